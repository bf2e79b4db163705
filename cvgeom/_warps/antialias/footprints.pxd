# A pixel's footprint is the part of the source that it stands for: the image of its square under
# the Jacobian, which is a parallelogram. These functions find it, and choose the filter for it.
#
# A tap's weight is the filter of its offset in the result's coordinates. If the footprint is near
# enough to a rectangle along the source's axes, the filter is separable along those instead, which
# is faster. Any other footprint is called slanted.

from libc.math cimport INFINITY, fabs, sqrt

from cvgeom._warps.antialias.ranges cimport FilterWidth, floor_to_int

cdef enum:
    # A footprint beyond these limits reads a level of the pyramid, whose cells are 1 << level
    # pixels long. Each axis has its own level.
    MAX_AREA = 1024  # in pixels of the source
    MAX_SCALE = 256  # This limits its length along an axis, in pixels or in cells.
    USUAL_CELLS = 64  # A level is chosen to leave this area, unless that would blur it sideways.
    LAST_LEVEL = 24


# A step along the result's x axis moves a position by (a, c), and one along its y axis by (b, d).
cdef struct Jacobian:
    double a, b, c, d


cdef struct PixelFootprint:
    double x, y
    Jacobian steps


# These are the squared lengths of a footprint along the source's axes, and their covariance.
cdef struct Spread:
    double xx, yy, xy


cdef struct WidenedFilter:
    FilterWidth x, y  # If it is slanted, these describe its bounding box.
    bint is_slanted
    # The rest is only for a slanted one. `back` takes an offset in cells to the filter's two
    # arguments, of which the first changes faster along a row. So no row has more than `span` taps.
    Jacobian back
    int span
    double slope, half_span  # A row's taps lie about its offset times `slope`, within `half_span`.
    double gain  # This makes the weights add up to about a quarter, so that no sum overflows.


# This gives the positions along a row of the result, as far as the homography's divisor stays the
# same. That is one pixel, or all if it is affine.
cdef struct RowPositions:
    double x_slope, x_start, y_slope, y_start, reciprocal


cdef inline RowPositions row_at(const double* m, double x, double y) noexcept nogil:
    return RowPositions(
        m[0], m[1] * y + m[2], m[3], m[4] * y + m[5], 1 / (m[6] * x + (m[7] * y + m[8]))
    )


cdef inline void place_on(
    const RowPositions* row, double x, PixelFootprint* footprint
) noexcept nogil:
    """Sets only the footprint's position."""
    footprint.x = (row.x_slope * x + row.x_start) * row.reciprocal
    footprint.y = (row.y_slope * x + row.y_start) * row.reciprocal


cdef inline Spread spread_of(Jacobian j) noexcept nogil:
    return Spread(j.a * j.a + j.b * j.b, j.c * j.c + j.d * j.d, j.a * j.c + j.b * j.d)


cdef inline double determinant(Jacobian j) noexcept nogil:
    return j.a * j.d - j.b * j.c


cdef inline double squared_length(Spread s) noexcept nogil:
    """Returns the square of the largest scale in any direction."""
    cdef double half = (s.xx - s.yy) / 2
    return (s.xx + s.yy) / 2 + sqrt(half * half + s.xy * s.xy)


cdef inline bint downscales_at(
    const double* m, double x, double y, PixelFootprint* footprint
) noexcept nogil:
    """Finds the footprint of pixel (x, y), and returns whether it is over 1 long in any direction.

    There is a margin, so that a rotation in float32 does not count.
    """
    cdef RowPositions row = row_at(m, x, y)
    place_on(&row, x, footprint)
    cdef double u = footprint.x, v = footprint.y, reciprocal = row.reciprocal, most = 1.00002
    footprint.steps = Jacobian(
        (m[0] - u * m[6]) * reciprocal, (m[1] - u * m[7]) * reciprocal,
        (m[3] - v * m[6]) * reciprocal, (m[4] - v * m[7]) * reciprocal,
    )
    cdef Spread s = spread_of(footprint.steps)
    cdef bint is_long = (max(s.xx, s.yy) > most) | ((most - s.xx) * (most - s.yy) < s.xy * s.xy)
    return is_long & (s.xx + s.yy < INFINITY)


cdef inline Jacobian within_limits(Jacobian j) noexcept nogil:
    """Raises a Jacobian's singular values to 1, so that a direction that grows is interpolated.

    It also lowers them to the last level's cell, and keeps their directions.
    """
    cdef Spread s = spread_of(j)
    cdef double limit = 1 << LAST_LEVEL
    if s.xx >= 1 and s.yy >= 1 and s.xx + s.yy < limit * limit:
        if (s.xx - 1) * (s.yy - 1) >= s.xy * s.xy:
            return j
    # The long axis lies along (ux, uy) in the source, and along (vx, vy) in the result.
    cdef double total = s.xx + s.yy, half = (s.xx - s.yy) / 2 / total, xy = s.xy / total
    cdef double radius = sqrt(half * half + xy * xy)
    cdef double ux = radius + half if half >= 0 else xy, uy = xy if half >= 0 else radius - half
    cdef double norm = sqrt(ux * ux + uy * uy), length = sqrt((0.5 + radius) * total)
    ux, uy = ux / norm if norm else 1.0, uy / norm if norm else 0.0
    cdef double vx = (j.a * ux + j.c * uy) / length, vy = (j.b * ux + j.d * uy) / length
    cdef double width = determinant(j) / length  # It is negative in a mirror image.
    length = min(max(length, 1.0), limit)
    width = min(max(fabs(width), 1.0), limit) * (-1 if width < 0 else 1)
    return Jacobian(
        length * ux * vx + width * uy * vy, length * ux * vy - width * uy * vx,
        length * uy * vx - width * ux * vy, length * uy * vy + width * ux * vx,
    )


cdef inline bint is_slanted(Spread s) noexcept nogil:
    """Returns whether a separable filter would err in some direction's width by over a tenth."""
    return s.xy * s.xy > 0.04 * s.xx * s.yy


cdef inline bint reads_the_source(Jacobian j) noexcept nogil:
    cdef Spread s = spread_of(j)
    return (
        fabs(determinant(j)) <= <double>MAX_AREA
        and max(s.xx, s.yy) <= <double>MAX_SCALE * <double>MAX_SCALE
    )


cdef inline Jacobian choose_levels(Jacobian j, int* x_level, int* y_level) noexcept nogil:
    """Counts the levels for a footprint, and returns its Jacobian in their cells.

    Each step doubles the cells along the longer axis. That blurs little while the footprint is
    still two cells thick along it. A thin slanted one is blurred only to bring it within MAX_SCALE.
    """
    cdef Spread s
    cdef double longest, area, thickness  # All three are squared.
    while True:
        s, area = spread_of(j), determinant(j) * determinant(j)
        longest, thickness = max(s.xx, s.yy), area / min(s.xx, s.yy)
        if thickness < 16 * 16 and max(area, longest) <= <double>MAX_SCALE * <double>MAX_SCALE:
            if thickness < 4 or area <= <double>USUAL_CELLS * <double>USUAL_CELLS:
                return within_limits(j)
        if 2 * s.xx > longest:
            j.a, j.b, x_level[0] = j.a / 2, j.b / 2, x_level[0] + 1
        if 2 * s.yy > longest:
            j.c, j.d, y_level[0] = j.c / 2, j.d / 2, y_level[0] + 1


cdef inline void set_width(FilterWidth* width, double half, double step) noexcept nogil:
    width.cells_per_pixel = 1.0 / (1 << width.level) if width.level else 1.0
    width.half, width.step, width.taps = half, step, -floor_to_int(-2 * half)


cdef inline void widen(Jacobian j, int support, WidenedFilter* filter) noexcept nogil:
    """Chooses the levels and the filter for a footprint that is within its limits."""
    filter.x.level = filter.y.level = 0
    if not reads_the_source(j):
        j = choose_levels(j, &filter.x.level, &filter.y.level)
    cdef Spread s = spread_of(j)
    filter.is_slanted = is_slanted(s)
    if not filter.is_slanted:
        set_width(&filter.x, support * scale_of(s.xx), 1 / scale_of(s.xx))
        set_width(&filter.y, support * scale_of(s.yy), 1 / scale_of(s.yy))
        return
    set_width(&filter.x, support * (fabs(j.a) + fabs(j.b)), 1)
    set_width(&filter.y, support * (fabs(j.c) + fabs(j.d)), 1)
    cdef double share = 1 / determinant(j)
    filter.back = Jacobian(j.d * share, -j.b * share, -j.c * share, j.a * share)
    if fabs(j.d) < fabs(j.c):
        filter.back = Jacobian(filter.back.c, filter.back.d, filter.back.a, filter.back.b)
    cdef double per_argument = 1 / filter.back.a
    filter.slope, filter.half_span = -filter.back.b * per_argument, support * fabs(per_argument)
    filter.span = -floor_to_int(-2 * min(filter.half_span, filter.x.half))
    filter.gain = fabs(share) / 4


cdef inline double scale_of(double square) noexcept nogil:
    """Returns the root, but 1 for what only rounding has moved from it, which would add a tap."""
    return sqrt(square) if square > 1 + 1e-12 else 1
