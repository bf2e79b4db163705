# OpenCV's model of a lens: as a source of positions, as maps, and undone for points.

cimport cython
cimport numpy as cnp
from libc.float cimport DBL_MAX
from libc.math cimport isnan, sqrt

from cvgeom._warps.positions.points cimport Run


cdef extern from "_lens/pinhole/simd.h" namespace "cvgeom" nogil:
    struct Lens:
        double radial[6]
        double tangential[2]
        double prism[2][2]
        double tilt[9]
        double focal[2]
        double centre[2]
        int is_rational, is_tilted

    struct PinholeKernels:
        void (*distort)(
            const Lens*, const double*, const double*, int, int, double*, double*) noexcept nogil

    const PinholeKernels* pinhole_kernels(int instruction_set)


# The search for one pixel's ray, on the plane at distance 1.
cdef struct Guess:
    double x, y, seen_x, seen_y
    double pace, miss  # the share of a step that is taken, and the last distance in pixels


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


cdef inline void see(const Lens* lens, double x, double y, double* u, double* v) noexcept nogil:
    """From a point of the plane at distance 1 to the pixel that shows it."""
    cdef double r2 = x * x + y * y, gain = series(lens.radial, r2)
    if lens.is_rational:
        gain /= series(lens.radial + 3, r2)
    gain += tangential_gain(lens, x, y)
    x, y = x * gain + drift(lens, 0, r2), y * gain + drift(lens, 1, r2)
    if lens.is_tilted:
        project(lens.tilt, &x, &y)
    u[0], v[0] = lens.focal[0] * x + lens.centre[0], lens.focal[1] * y + lens.centre[1]


cdef inline double on_plane(const Lens* lens, int axis, double pixel) noexcept nogil:
    return (pixel - lens.centre[axis]) * (1 / lens.focal[axis])


cdef inline double distance_to(
    double seen_u, double seen_v, const Lens* lens, double x, double y
) noexcept nogil:
    cdef double u, v
    see(lens, x, y, &u, &v)
    return sqrt((u - seen_u) * (u - seen_u) + (v - seen_v) * (v - seen_v))


@cython.final
cdef class Camera(PointMover):
    """A 3x3 matrix, 12 coefficients in OpenCV's order, and a sensor's tilt and its inverse.

    It moves pixels to their rays, as seen by `view`. If the search measures, each round finds how
    many pixels a ray lands from where it was seen. That damps the steps, and may end them early.
    """

    cdef Lens lens
    cdef double untilt[9]
    cdef double view[9]
    cdef Search search

    def __init__(self, matrix, k, tilt, untilt):
        cdef double entries[9]
        cdef double coefficients[12]
        entries, coefficients = matrix, k
        self.hold(entries, coefficients)
        if tilt is not None:
            self.lens.is_tilted, self.lens.tilt, self.untilt = True, tilt, untilt

    cdef void hold(self, const double* matrix, const double* k) noexcept:
        cdef Lens* lens = &self.lens
        lens.focal, lens.centre = [matrix[0], matrix[4]], [matrix[2], matrix[5]]
        lens.radial, lens.tangential = [k[0], k[1], k[4], k[5], k[6], k[7]], [k[3], k[2]]
        lens.prism[0], lens.prism[1] = [k[8], k[9]], [k[10], k[11]]
        lens.is_rational = k[5] != 0 or k[6] != 0 or k[7] != 0

    def undistorted(self, cnp.ndarray points not None, view, int rounds):
        """For contiguous float64 pixels (x, y)."""
        self.view, self.search = view, Search(rounds, False, 0, 0)
        return moved(self, points)

    cdef int move(self, double* xs, double* ys, int count) except -1 nogil:
        """The points take each round together, so that their work overlaps."""
        cdef Guess guesses[BLOCK]
        cdef int open_points[BLOCK]
        cdef int still_open = count, _round, before, place, i
        for i in range(count):
            guesses[i], open_points[i] = self.first_guess(xs[i], ys[i]), i
        for _round in range(self.search.rounds):
            count_rounds(&self.search, still_open)
            before, still_open = still_open, 0
            for place in range(before):
                i = open_points[still_open] = open_points[place]
                still_open += self.improve(&guesses[i], xs[i], ys[i])
            if not still_open:
                break
        for i in range(count):
            xs[i], ys[i] = guesses[i].x, guesses[i].y
            project(self.view, xs + i, ys + i)
        return 0

    cdef inline Guess first_guess(self, double u, double v) noexcept nogil:
        cdef double x = on_plane(&self.lens, 0, u), y = on_plane(&self.lens, 1, v)
        if self.lens.is_tilted:
            project(self.untilt, &x, &y)
        return Guess(x, y, x, y, 1, DBL_MAX)

    cdef inline bint improve(self, Guess* guess, double u, double v) noexcept nogil:
        """One round for the pixel (u, v). False if its search is over."""
        cdef const Lens* lens = &self.lens
        cdef double x = guess.x, y = guess.y, pace = guess.pace, last_miss = guess.miss
        if isnan(x + y) or (self.search.measures and last_miss < self.search.enough):
            return False
        cdef double r2 = x * x + y * y
        cdef double shrink = series(lens.radial + 3, r2) / series(lens.radial, r2)
        if shrink < 0:  # past where the model folds over, OpenCV leaves a point uncorrected
            guess.x, guess.y = on_plane(lens, 0, u), on_plane(lens, 1, v)
            return False
        x, y = (
            (1 - pace) * x + pace * (guess.seen_x - sideways(lens, 0, x, y, r2)) * shrink,
            (1 - pace) * y + pace * (guess.seen_y - sideways(lens, 1, x, y, r2)) * shrink,
        )
        if self.search.measures:
            guess.miss = distance_to(u, v, lens, x, y)
        # OpenCV compares with the round before, even if that one's step was not taken.
        if guess.miss > last_miss:
            guess.pace /= 2
        else:
            guess.x, guess.y = x, y
        return True


@cython.final
cdef class PinholeRays(Rays):
    cdef Lens lens

    def __init__(self, Camera camera not None, matrix):
        self.lens, self.m, self.cost, self.follows_rows = camera.lens, matrix, 2, True

    cdef void trace_row(
        self, const Run* run, const double* slopes, const double* row, double* us, double* vs
    ) noexcept nogil:
        cdef double x, shrink
        cdef int left = run.left, i
        if run.instruction_set:
            pinhole_kernels(run.instruction_set).distort(&self.lens, slopes, row, left, run.count, us, vs)
            return
        for i in range(run.count):
            x = left + i
            shrink = 1 / (slopes[2] * x + row[2])
            see(
                &self.lens, (slopes[0] * x + row[0]) * shrink, (slopes[1] * x + row[1]) * shrink,
                us + i, vs + i,
            )
