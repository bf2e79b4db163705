# These sources of positions map between an image and its polar form, which has a row for each angle
# and a column for each radius.
#
# Positions are float32, as OpenCV's maps are, unless `in_float64` says that the image is too large
# for that.

cimport cython
from libc.math cimport M_PI, fabs, sqrt
from libc.string cimport memcpy

from cvgeom._core.loops.elementary cimport exponential, logarithm, sin_pi
from cvgeom._core.loops.image cimport real_t, to_float32
from cvgeom._core.reading.compiled cimport Point
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Points, kSpanCapacity, kSpanPixels


cdef class Polar(Positions):
    """The base class of both directions.

    A column is `radius_step` of the radius, or of log(radius + 1). `angles` rows make a full
    circle.
    """

    cdef double x, y, radius_step
    cdef int angles
    cdef bint is_log, in_float64

    cdef void configure(
        self, Point centre, double radius_step, bint is_log, int angles, bint in_float64
    ) noexcept:
        self.x, self.y = centre.x, centre.y
        self.radius_step, self.is_log = radius_step, is_log
        self.angles, self.in_float64 = angles, in_float64
        self.cost, self.longest_short_row = 2, 64


@cython.final
cdef class ForwardPolar(Polar):
    """The position in the image of each pixel of the polar form."""

    cdef void start_columns(self, const Run* run) noexcept nogil:
        cdef double radii[kSpanPixels]
        cdef int i
        for i in range(run.count):
            radii[i] = (run.left + i) * self.radius_step
            if self.is_log:
                radii[i] = exponential(radii[i]) - 1
            if not self.in_float64:
                radii[i] = to_float32(radii[i])
        memcpy(run.columns, radii, run.count * sizeof(double))

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef double radii[kSpanPixels]
        cdef double angle_over_pi = 2.0 * run.y / self.angles, x = self.x, y = self.y
        cdef double cos = sin_pi(angle_over_pi + 0.5), sin = sin_pi(angle_over_pi)
        cdef double doubles[2][kSpanCapacity]
        cdef float floats[2][kSpanPixels]
        cdef int count = run.count, i
        memcpy(radii, run.columns, count * sizeof(double))
        if self.in_float64:
            for i in range(count):
                doubles[0][i], doubles[1][i] = radii[i] * cos + x, radii[i] * sin + y
            place_doubles(run, doubles[0], doubles[1], out)
        else:
            for i in range(count):
                floats[0][i] = <float>(radii[i] * cos + x)
                floats[1][i] = <float>(radii[i] * sin + y)
            place_floats(run, floats[0], floats[1], 1, out)


@cython.final
cdef class InversePolar(Polar):
    """The position in the polar form of each pixel of the image.

    The polar form has been padded with `margin` rows above.
    """

    cdef int margin

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef double doubles[2][kSpanCapacity]
        cdef float floats[2][kSpanPixels]
        if self.in_float64:
            to_polar(self, run, &doubles[0][0], &doubles[1][0])
            place_doubles(run, doubles[0], doubles[1], out)
        else:
            to_polar(self, run, &floats[0][0], &floats[1][0])
            place_floats(run, floats[0], floats[1], 1, out)


cdef inline void to_polar(
    InversePolar polar, const Run* run, real_t* xs, real_t* ys
) noexcept nogil:
    """Computes the column and the row in the polar form of each pixel of a run."""
    cdef real_t centre = <real_t>polar.x, dy = <real_t>run.y - <real_t>polar.y, dx
    cdef real_t columns = <real_t>(1 / polar.radius_step)
    cdef real_t rows = <real_t>(polar.angles / (2 * M_PI))
    cdef real_t margin = polar.margin, square
    cdef int left = run.left, count = run.count, i
    for i in range(count):
        dx = <real_t>(left + i) - centre
        square = dx * dx + dy * dy
        xs[i] = <real_t>sqrt(square)
        ys[i] = angle_of(dx, dy) * rows + margin
    if polar.is_log:
        for i in range(count):
            xs[i] = logarithm(<real_t>(xs[i] + <real_t>1))
    for i in range(count):
        xs[i] *= columns


cdef inline real_t angle_of(real_t x, real_t y) noexcept nogil:
    """Returns the angle of (x, y), from 0 to 2 pi.

    This is OpenCV's polynomial, which is off by up to 0.01 degree, because its pixels depend on it.
    """
    cdef real_t abs_x = <real_t>fabs(x), abs_y = <real_t>fabs(y)
    cdef real_t t = min(abs_x, abs_y) / (max(abs_x, abs_y) + <real_t>1e-30), square = t * t
    cdef real_t angle = <real_t>0.15557852 - <real_t>0.04432646 * square
    angle = ((angle * square - <real_t>0.32580835) * square + <real_t>0.99978788) * t
    angle = <real_t>(M_PI / 2) - angle if abs_y > abs_x else angle
    angle = <real_t>M_PI - angle if x < 0 else angle
    return <real_t>(2 * M_PI) - angle if y < 0 else angle
