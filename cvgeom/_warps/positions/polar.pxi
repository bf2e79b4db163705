# Sources of positions between an image and its polar form, which has a row for each angle.
#
# Like OpenCV's maps they are float32, unless `wide` says that the image is too large for that.

cimport cython
from libc.math cimport M_PI, fabs, sqrt
from libc.string cimport memcpy

from cvgeom._core.loops.elementary cimport exponential, logarithm, sin_pi
from cvgeom._core.loops.image cimport real_t, to_float32
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Points, kSpanCapacity, kSpanPixels


def natural_log(double x):
    return logarithm(x)


cdef class Polar(Positions):
    """A column is `step` of the radius, or of log(radius + 1). `angles` rows make a turn."""

    cdef double x, y, step
    cdef int angles
    cdef bint is_log, wide

    def __init__(self, centre, double step, bint is_log, int angles, bint wide):
        self.x, self.y = centre
        self.step, self.is_log, self.angles, self.wide = step, is_log, angles, wide
        self.cost = 2


@cython.final
cdef class Spokes(Polar):
    """For each pixel of the polar form, where it lies in the image."""

    cdef void start_columns(self, const Run* run) noexcept nogil:
        cdef double radii[kSpanPixels]
        cdef int i
        for i in range(run.count):
            radii[i] = (run.left + i) * self.step
            if self.is_log:
                radii[i] = exponential(radii[i]) - 1
            if not self.wide:
                radii[i] = to_float32(radii[i])
        memcpy(run.columns, radii, run.count * sizeof(double))

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef double radii[kSpanPixels]
        cdef double half_turns = 2.0 * run.y / self.angles, x = self.x, y = self.y
        cdef double cos = sin_pi(half_turns + 0.5), sin = sin_pi(half_turns)
        cdef double wide[2][kSpanCapacity]
        cdef float singles[2][kSpanPixels]
        cdef int count = run.count, i
        memcpy(radii, run.columns, count * sizeof(double))
        if self.wide:
            for i in range(count):
                wide[0][i], wide[1][i] = radii[i] * cos + x, radii[i] * sin + y
            place_doubles(run, wide[0], wide[1], out)
        else:
            for i in range(count):
                singles[0][i] = <float>(radii[i] * cos + x)
                singles[1][i] = <float>(radii[i] * sin + y)
            place_floats(run, singles[0], singles[1], 1, out)


@cython.final
cdef class Rings(Polar):
    """For each pixel of the image, where it lies in a polar form with `margin` more rows above."""

    cdef int margin

    def __init__(self, centre, double step, bint is_log, int angles, bint wide, int margin):
        Polar.__init__(self, centre, step, is_log, angles, wide)
        self.margin = margin

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef double wide[2][kSpanCapacity]
        cdef float singles[2][kSpanPixels]
        if self.wide:
            measure(self, run, &wide[0][0], &wide[1][0])
            place_doubles(run, wide[0], wide[1], out)
        else:
            measure(self, run, &singles[0][0], &singles[1][0])
            place_floats(run, singles[0], singles[1], 1, out)


cdef inline void measure(Rings rings, const Run* run, real_t* xs, real_t* ys) noexcept nogil:
    cdef real_t centre = <real_t>rings.x, dy = <real_t>run.y - <real_t>rings.y, dx
    cdef real_t columns = <real_t>(1 / rings.step), rows = <real_t>(rings.angles / (2 * M_PI))
    cdef real_t margin = rings.margin, square
    cdef int left = run.left, count = run.count, i
    for i in range(count):
        dx = <real_t>(left + i) - centre
        square = dx * dx + dy * dy
        xs[i] = <real_t>sqrt(square)
        ys[i] = angle_of(dx, dy) * rows + margin
    if rings.is_log:
        for i in range(count):
            xs[i] = logarithm(<real_t>(xs[i] + <real_t>1))
    for i in range(count):
        xs[i] *= columns


cdef inline real_t angle_of(real_t x, real_t y) noexcept nogil:
    """From 0 to 2 pi. OpenCV's pixels depend on its polynomial, off by up to 0.01 degree."""
    cdef real_t across = <real_t>fabs(x), down = <real_t>fabs(y)
    cdef real_t t = min(across, down) / (max(across, down) + <real_t>1e-30), square = t * t
    cdef real_t angle = <real_t>0.15557852 - <real_t>0.04432646 * square
    angle = ((angle * square - <real_t>0.32580835) * square + <real_t>0.99978788) * t
    angle = <real_t>(M_PI / 2) - angle if down > across else angle
    angle = <real_t>M_PI - angle if x < 0 else angle
    return <real_t>(2 * M_PI) - angle if y < 0 else angle
