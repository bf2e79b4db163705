# twins: rows.cpp
"""OpenCV's model of a lens: as a source of positions, as maps, and undone for points."""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.float cimport DBL_MAX
from libc.math cimport isnan, sqrt
from libc.stdint cimport int16_t, uint16_t

from .._core.bands cimport Engine, Tile
from .._core.image cimport Image, image_of, kFloat32, pixel_at
from .._warps.fixed_maps cimport fraction_code, to_int16
from .._warps.positions cimport Positions, Run, place_doubles, round_position
from .._warps.spans cimport (
    Frame, Points, Rounding, kFractionBits, kSpanPixels, kSpanRoom, kUnfolded,
)

cnp.import_array()


cdef extern from "_lens/rows.h" namespace "cvgeom" nogil:
    struct Lens:
        double radial[6]
        double tangential[2]
        double prism[2][2]
        double tilt[9]
        double focal[2]
        double centre[2]
        int is_rational, is_tilted

    struct LensRows:
        void (*distort)(
            const Lens*, const double*, const double*, int, int, double*, double*) noexcept nogil

    const LensRows* lens_rows(int instruction_set)


cdef inline double series(const double* k, double r2) noexcept nogil:
    return 1 + ((k[2] * r2 + k[1]) * r2 + k[0]) * r2


cdef inline double tangential_gain(const Lens* lens, double x, double y) noexcept nogil:
    return 2 * lens.tangential[0] * x + 2 * lens.tangential[1] * y


cdef inline double drift(const Lens* lens, int axis, double r2) noexcept nogil:
    """The part of the distortion that is no multiple of the coordinate."""
    return (lens.prism[axis][1] * r2 + (lens.prism[axis][0] + lens.tangential[axis])) * r2


cdef inline double sideways(
    const Lens* lens, int axis, double x, double y, double r2
) noexcept nogil:
    """All of the distortion that is not radial, term by term as the textbook has it.

    That rounds as OpenCV does, which shows: a valid region's edge lies on a whole pixel by design.
    """
    cdef double own = y if axis else x
    cdef double along = lens.tangential[axis] * (r2 + 2 * own * own)
    cdef double across = 2 * lens.tangential[1 - axis] * x * y
    return along + across + lens.prism[axis][0] * r2 + lens.prism[axis][1] * r2 * r2


cdef inline void project(const double* m, double* x, double* y) noexcept nogil:
    cdef double u = x[0], v = y[0], scale = 1 / (m[6] * u + m[7] * v + m[8])
    x[0], y[0] = (m[0] * u + m[1] * v + m[2]) * scale, (m[3] * u + m[4] * v + m[5]) * scale


cdef inline void distort(const Lens* lens, double x, double y, double* u, double* v) noexcept nogil:
    """From a point of the plane at distance 1 to the pixel that shows it."""
    cdef double r2 = x * x + y * y, gain = series(lens.radial, r2)
    if lens.is_rational:
        gain /= series(lens.radial + 3, r2)
    gain += tangential_gain(lens, x, y)
    x, y = x * gain + drift(lens, 0, r2), y * gain + drift(lens, 1, r2)
    if lens.is_tilted:
        project(lens.tilt, &x, &y)
    u[0], v[0] = lens.focal[0] * x + lens.centre[0], lens.focal[1] * y + lens.centre[1]


cdef inline double distance_to(
    const double* pixel, const Lens* lens, double x, double y
) noexcept nogil:
    cdef double u, v
    distort(lens, x, y, &u, &v)
    return sqrt((u - pixel[0]) * (u - pixel[0]) + (v - pixel[1]) * (v - pixel[1]))


cdef struct Search:
    int rounds  # at most, for one point
    bint measures
    double enough
    size_t work  # the rounds of all points so far


cdef inline int count_round(Search* search) except -1 nogil:
    """Lets Ctrl-C in now and then."""
    search.work += 1
    if not search.work & 0xFFFFF:
        with gil:
            PyErr_CheckSignals()
    return 0


@cython.final
cdef class Camera:
    """A 3x3 matrix, 12 coefficients in OpenCV's order, and a sensor's tilt and its inverse."""

    cdef Lens lens
    cdef double untilt[9]

    def __init__(self, matrix, k, tilt, untilt):
        cdef Lens* lens = &self.lens
        lens.focal, lens.centre = [matrix[0], matrix[4]], [matrix[2], matrix[5]]
        lens.radial, lens.tangential = [k[0], k[1], k[4], k[5], k[6], k[7]], [k[3], k[2]]
        lens.prism[0], lens.prism[1] = [k[8], k[9]], [k[10], k[11]]
        lens.is_rational, lens.is_tilted = any(k[5:8]), tilt is not None
        if lens.is_tilted:
            lens.tilt, self.untilt = tilt, untilt

    def undistort(self, cnp.ndarray points not None, view, int rounds, enough):
        """Turns contiguous float64 pixels (x, y), in place, into their rays as seen by `view`.

        Unless `enough` is None, each round measures how many pixels a ray lands from where it was
        seen. That damps the steps, and ends the search once it is under `enough`.
        """
        cdef double* point = <double*>cnp.PyArray_DATA(points)
        cdef Search search = Search(rounds, enough is not None, enough or 0, 0)
        cdef double matrix[9]
        cdef Py_ssize_t i
        matrix = view
        with nogil:
            for i in range(0, cnp.PyArray_SIZE(points), 2):
                self.find_ray(point + i, &search)
                project(matrix, point + i, point + i + 1)

    cdef int find_ray(self, double* point, Search* search) except -1 nogil:
        cdef const Lens* lens = &self.lens
        cdef double plain_x = (point[0] - lens.centre[0]) * (1 / lens.focal[0]), seen_x = plain_x
        cdef double plain_y = (point[1] - lens.centre[1]) * (1 / lens.focal[1]), seen_y = plain_y
        if lens.is_tilted:
            project(self.untilt, &seen_x, &seen_y)
        cdef double x = seen_x, y = seen_y, pace = 1, miss = DBL_MAX
        cdef double r2, shrink, next_x, next_y, last_miss
        cdef int _number
        for _number in range(search.rounds):
            if isnan(x + y) or (search.measures and miss < search.enough):
                break
            count_round(search)
            r2 = x * x + y * y
            shrink = series(lens.radial + 3, r2) / series(lens.radial, r2)
            if shrink < 0:  # past where the model folds over, OpenCV leaves a point uncorrected
                x, y = plain_x, plain_y
                break
            next_x = (1 - pace) * x + pace * (seen_x - sideways(lens, 0, x, y, r2)) * shrink
            next_y = (1 - pace) * y + pace * (seen_y - sideways(lens, 1, x, y, r2)) * shrink
            last_miss = miss
            if search.measures:
                miss = distance_to(point, lens, next_x, next_y)
            # OpenCV compares with the round before, even if that one's step was not taken.
            if miss > last_miss:
                pace /= 2
            else:
                x, y = next_x, next_y
        point[0], point[1] = x, y
        return 0


@cython.final
cdef class Rays(Positions):
    """Where a camera sees the ray of each pixel. `matrix` takes a pixel (x, y, 1) to its ray."""

    cdef Lens lens
    cdef double m[9]

    def __init__(self, Camera camera not None, matrix):
        self.lens, self.m, self.cost, self.follows_rows = camera.lens, matrix, 2, True

    cdef void trace(self, const Run* run, double* us, double* vs) noexcept nogil:
        cdef double slopes[3]
        cdef double row[3]
        cdef double y = self.top + run.y, x, shrink
        cdef int left = self.left + run.left, i
        for i in range(3):
            slopes[i], row[i] = self.m[3 * i], self.m[3 * i + 1] * y + self.m[3 * i + 2]
        if run.instruction_set:
            lens_rows(run.instruction_set).distort(&self.lens, slopes, row, left, run.count, us, vs)
            return
        for i in range(run.count):
            x = left + i
            shrink = 1 / (slopes[2] * x + row[2])
            distort(
                &self.lens, (slopes[0] * x + row[0]) * shrink, (slopes[1] * x + row[1]) * shrink,
                us + i, vs + i,
            )

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef double us[kSpanRoom]
        cdef double vs[kSpanRoom]
        self.trace(run, us, vs)
        place_doubles(run, us, vs, out)


@cython.final
cdef class Mapper(Engine):
    """Writes the positions of rays as a map, in the form that the arrays have."""

    cdef Rays rays
    cdef Image second

    def __init__(self, Rays rays not None):
        self.rays, self.cost = rays, 3

    def write(self, cnp.ndarray first not None, cnp.ndarray second):
        self.second = image_of(first if second is None else second)
        self.run_on(image_of(first), image_of(first), True)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Frame frame
        cdef Run run
        cdef int y
        frame.fold, run.frame, run.instruction_set = kUnfolded, &frame, tile.instruction_set
        for y in range(tile.top, tile.bottom):
            run.left, run.y = tile.left, y
            while run.left < tile.right:
                run.count = min(<int>kSpanPixels, tile.right - run.left)
                if tile.dst.depth == kFloat32:
                    self.write_floats(&run, &tile.dst)
                else:
                    self.write_fixed(&run, &tile.dst)
                run.left += run.count

    cdef void write_floats(self, const Run* run, const Image* first) noexcept nogil:
        cdef float* xs = <float*>pixel_at(first, run.left, run.y)
        cdef float* ys = <float*>pixel_at(&self.second, run.left, run.y)
        cdef double us[kSpanRoom]
        cdef double vs[kSpanRoom]
        cdef int i
        self.rays.trace(run, us, vs)
        if first.channels == 1:
            for i in range(run.count):
                xs[i], ys[i] = <float>us[i], <float>vs[i]
        else:
            for i in range(run.count):
                xs[2 * i], xs[2 * i + 1] = <float>us[i], <float>vs[i]

    cdef void write_fixed(self, const Run* run, const Image* first) noexcept nogil:
        cdef int16_t* pairs = <int16_t*>pixel_at(first, run.left, run.y)
        cdef uint16_t* codes = <uint16_t*>pixel_at(&self.second, run.left, run.y)
        cdef int shift = kFractionBits - 5, count = run.count, i
        cdef Rounding to_32nds = Rounding(shift, (1 << (shift - 1)) - 1, 1)
        cdef Points at
        self.rays.place(run, &at)
        for i in range(count):
            round_position(&to_32nds, &at.x[i], &at.x_fraction[i])
            round_position(&to_32nds, &at.y[i], &at.y_fraction[i])
            pairs[2 * i], pairs[2 * i + 1] = to_int16(at.x[i]), to_int16(at.y[i])
            codes[i] = fraction_code(at.x_fraction[i] >> shift, at.y_fraction[i] >> shift)
