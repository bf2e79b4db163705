# Where a warp has no matrix, its footprints come from the differences between its positions. A
# field holds those as two planes of float32, for a window of the result.
#
# A step is the central difference. At a seam, such as a panorama's at 360 degrees, or beside a
# position that is not finite, it is the shorter of the two one-sided differences instead. The
# pixels on an edge of the window have the steps of their inner neighbours.
#
# Every pixel has its own filter, so a run of them is widened at once, as footprints.pxd would widen
# each. The loops are in float32 and have no branches, so that the compiler vectorises them.

from libc.math cimport INFINITY, NAN, copysignf, fabsf, sqrtf
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport Image, clamp, pixel_at
from cvgeom._warps.antialias.footprints cimport MAX_AREA, MAX_SCALE, Jacobian, WidenedFilter
from cvgeom._warps.antialias.ranges cimport FilterWidth

cdef enum:
    FIELD_MARGIN = 2  # A pixel's steps depend on the positions up to this far away.
    FIELD_RUN = 32

# A footprint is LARGE if it reads a level of the pyramid. The run then has no filter for it.
cdef enum:
    NOT_DOWNSCALED, SEPARABLE, SLANTED, LARGE


cdef struct Field:
    Image x, y


# The first index of an array is the axis, or an entry of a Jacobian. The names are WidenedFilter's.
cdef struct FieldRun:
    int32_t kinds[FIELD_RUN]
    float positions[2][FIELD_RUN]
    float steps[4][FIELD_RUN]
    float limited[4][FIELD_RUN]
    float halves[2][FIELD_RUN]
    float tap_steps[2][FIELD_RUN]
    int32_t taps[2][FIELD_RUN]
    float back[4][FIELD_RUN]
    float slopes[FIELD_RUN]
    float half_spans[FIELD_RUN]
    float gains[FIELD_RUN]
    int32_t spans[FIELD_RUN]


cdef inline void find_steps(
    const Field* field, int x, int y, bint is_down, int count, float* x_steps, float* y_steps
) noexcept nogil:
    """Finds `count` steps to the right or down. The first one's three positions start at (x, y)."""
    cdef int size = field.x.height if is_down else field.x.width, i, k
    cdef float xs[3][FIELD_RUN]
    cdef float ys[3][FIELD_RUN]
    cdef float dx, dy, other_x, other_y, middle_x, middle_y, shorter, other, middle
    cdef bint swaps, is_smooth
    for k in range(3):
        if k < size:
            memcpy(xs[k], pixel_at(&field.x, x + k * (not is_down), y + k * is_down), 4 * count)
            memcpy(ys[k], pixel_at(&field.y, x + k * (not is_down), y + k * is_down), 4 * count)
        else:
            for i in range(count):
                xs[k][i] = ys[k][i] = NAN
    for i in range(count):
        dx, other_x, middle_x = xs[1][i] - xs[0][i], xs[2][i] - xs[1][i], xs[2][i] - xs[0][i]
        dy, other_y, middle_y = ys[1][i] - ys[0][i], ys[2][i] - ys[1][i], ys[2][i] - ys[0][i]
        shorter, other = dx * dx + dy * dy, other_x * other_x + other_y * other_y
        middle = middle_x * middle_x + middle_y * middle_y
        swaps = (other < shorter) | (shorter != shorter)
        dx, dy = other_x if swaps else dx, other_y if swaps else dy
        shorter = other if swaps else shorter
        is_smooth = middle <= <float>16 * shorter
        dx = middle_x * <float>0.5 if is_smooth else dx
        dy = middle_y * <float>0.5 if is_smooth else dy
        x_steps[i] = dx if shorter < <float>INFINITY else <float>0
        y_steps[i] = dy if shorter < <float>INFINITY else <float>0


cdef inline void find_jacobians(
    const Field* field, int x, int y, int count, FieldRun* run
) noexcept nogil:
    """Finds the positions and the steps of a run, which starts at (x, y) of the window."""
    cdef int last = max(field.x.width - 3, 0), i = 0, start, length
    memcpy(run.positions[0], pixel_at(&field.x, x, y), 4 * count)
    memcpy(run.positions[1], pixel_at(&field.y, x, y), 4 * count)
    while i < count:  # The first and the last column are on their own.
        start = <int>clamp(x + i - 1, 0, last)
        length = min(count - i, last + 1 - start) if start == x + i - 1 else 1
        find_steps(field, start, y, False, length, run.steps[0] + i, run.steps[2] + i)
        i += length
    start = <int>clamp(y - 1, 0, max(field.x.height - 3, 0))
    find_steps(field, x, start, True, count, run.steps[1], run.steps[3])


cdef inline bint limit_jacobians(int count, FieldRun* run) noexcept nogil:
    """Does what `within_limits` does, and returns whether any pixel downscales.

    A Jacobian is the sum of a scaled rotation and a scaled mirroring, and its singular values are
    the sum and the difference of their scales. The margin is wide, since a map has been rounded.
    """
    cdef float half = 0.5, one = 1, a, b, c, d, e, f, g, h, turn, mirror, length, width
    cdef bint is_thin, downscales, has_any = False
    cdef int i
    for i in range(count):
        a, b, c, d = run.steps[0][i], run.steps[1][i], run.steps[2][i], run.steps[3][i]
        e, f, g, h = (a + d) * half, (a - d) * half, (c + b) * half, (c - b) * half
        turn, mirror = sqrtf(e * e + h * h), sqrtf(f * f + g * g)
        length, is_thin = turn + mirror, fabsf(turn - mirror) < one
        width = copysignf(one, turn - mirror)
        turn, mirror = (length + width) * half / turn, (length - width) * half / mirror
        run.limited[0][i] = e * turn + f * mirror if is_thin else a
        run.limited[1][i] = g * mirror - h * turn if is_thin else b
        run.limited[2][i] = g * mirror + h * turn if is_thin else c
        run.limited[3][i] = e * turn - f * mirror if is_thin else d
        downscales = (length * length > <float>1.05) & (
            length + fabsf(run.positions[0][i]) + fabsf(run.positions[1][i]) < <float>INFINITY
        )
        run.kinds[i], has_any = downscales, has_any | downscales
    return has_any


cdef inline int32_t taps_within(float half) noexcept nogil:
    """Returns twice `half`, rounded up. It is harmless beyond the range of the source's filters."""
    cdef float width = half + half if half < <float>1e6 else <float>0
    cdef int32_t truncated = <int32_t>width
    return truncated + (<float>truncated < width)


cdef inline void widen_run(float support, int count, FieldRun* run) noexcept nogil:
    """Does what `widen` does, for the footprints that read the source itself."""
    cdef float one = 1, a, b, c, d, xx, yy, xy, area, x_scale, y_scale, x_half, y_half, share
    cdef float first, second, per_argument, half_span, most = <int>MAX_SCALE * <int>MAX_SCALE
    cdef bint is_slanted, is_small, swaps
    cdef int32_t kind
    cdef int i
    for i in range(count):
        a, b, c, d = run.limited[0][i], run.limited[1][i], run.limited[2][i], run.limited[3][i]
        xx, yy, xy, area = a * a + b * b, c * c + d * d, a * c + b * d, a * d - b * c
        is_small = (fabsf(area) <= <float><int>MAX_AREA) & (xx <= most) & (yy <= most)
        is_slanted = xy * xy > <float>0.04 * xx * yy
        kind = <int32_t>SEPARABLE + is_slanted if is_small else <int32_t>LARGE
        run.kinds[i] = kind & -run.kinds[i]
        x_scale = sqrtf(xx if xx > <float>1.000001 else one)
        y_scale = sqrtf(yy if yy > <float>1.000001 else one)
        x_half = support * (fabsf(a) + fabsf(b) if is_slanted else x_scale)
        y_half = support * (fabsf(c) + fabsf(d) if is_slanted else y_scale)
        run.halves[0][i], run.halves[1][i] = x_half, y_half
        run.taps[0][i], run.taps[1][i] = taps_within(x_half), taps_within(y_half)
        run.tap_steps[0][i] = one / (one if is_slanted else x_scale)
        run.tap_steps[1][i] = one / (one if is_slanted else y_scale)
        share, swaps = one / area, fabsf(d) < fabsf(c)
        first, second = (-c if swaps else d) * share, (a if swaps else -b) * share
        run.back[0][i], run.back[1][i] = first, second
        run.back[2][i], run.back[3][i] = (d if swaps else -c) * share, (-b if swaps else a) * share
        per_argument = one / first
        half_span = support * fabsf(per_argument)
        run.slopes[i], run.half_spans[i] = -second * per_argument, half_span
        run.spans[i] = taps_within(half_span if half_span < x_half else x_half)
        run.gains[i] = fabsf(share) * <float>0.25


cdef inline bint start_field_run(
    const Field* field, int support, int left, int y, int count, FieldRun* run
) noexcept nogil:
    """Fills a run of up to FIELD_RUN pixels, from (left, y) on. Returns whether any downscales."""
    find_jacobians(field, left - field.x.left, y - field.x.top, count, run)
    if not limit_jacobians(count, run):
        return False
    widen_run(<float>support, count, run)
    return True


cdef inline Jacobian jacobian_in(const float (*entries)[FIELD_RUN], int i) noexcept nogil:
    return Jacobian(entries[0][i], entries[1][i], entries[2][i], entries[3][i])


cdef inline FilterWidth width_in(const FieldRun* run, int axis, int i) noexcept nogil:
    return FilterWidth(0, 1, run.halves[axis][i], run.tap_steps[axis][i], run.taps[axis][i])


cdef inline void copy_filter(const FieldRun* run, int i, WidenedFilter* filter) noexcept nogil:
    filter.x, filter.y = width_in(run, 0, i), width_in(run, 1, i)
    filter.is_slanted, filter.back = run.kinds[i] == SLANTED, jacobian_in(run.back, i)
    filter.span, filter.slope, filter.half_span = run.spans[i], run.slopes[i], run.half_spans[i]
    filter.gain = run.gains[i]


cdef inline double longest_in_field(
    const Field* field, int left, int top, int right, int bottom
) noexcept nogil:
    """Returns an upper bound on these pixels' squared scales. A seam makes it large."""
    left = max(left - field.x.left - <int>FIELD_MARGIN, 0)
    right = min(right - field.x.left + <int>FIELD_MARGIN, field.x.width)
    top = max(top - field.x.top - <int>FIELD_MARGIN, 0)
    bottom = min(bottom - field.x.top + <int>FIELD_MARGIN, field.x.height)
    cdef const Image* plane
    cdef float largest[FIELD_RUN]  # With one for each column, the compiler can vectorise.
    cdef int count, x, y, i, k
    for i in range(FIELD_RUN):
        largest[i] = 0
    for k in range(2):
        plane = &field.y if k else &field.x
        for y in range(top, bottom):
            x = left
            while x < right:
                count = min(<int>FIELD_RUN, right - x)
                raise_to_differences(largest, plane, x, y, x, max(y - 1, top), count)
                raise_to_differences(largest, plane, x, y, x + 1, y, min(count, right - x - 1))
                x += count
    for i in range(1, FIELD_RUN):
        largest[0] = max(largest[0], largest[i])
    return 4.01 * largest[0] * largest[0]


cdef inline void raise_to_differences(
    float* largest, const Image* plane, int x, int y, int other_x, int other_y, int count
) noexcept nogil:
    """Raises each of `largest` to the difference of two runs there, unless that is NaN."""
    cdef const float* first = <const float*>pixel_at(plane, x, y)
    cdef const float* second = <const float*>pixel_at(plane, other_x, other_y)
    cdef float difference
    cdef int i
    for i in range(count):
        difference = fabsf(first[i] - second[i])
        largest[i] = difference if difference > largest[i] else largest[i]
