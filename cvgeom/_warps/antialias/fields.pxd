# Where a warp has no matrix, its footprints come from the differences between its positions. A
# field holds those as two maps of float32, for a window of the result.
#
# A step is the central difference. At a seam, such as a panorama's at 360 degrees, or beside a
# position that is not finite, it is the shorter of the two one-sided differences instead. The
# pixels on an edge of the window have the steps of their inner neighbours.

from libc.math cimport INFINITY, NAN, fabs, fabsf
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport Image, clamp, pixel_at
from cvgeom._warps.antialias.footprints cimport Jacobian, PixelFootprint, is_longer_than

cdef enum:
    FIELD_MARGIN = 2  # A pixel's steps depend on the positions up to this far away.


# For a map of pairs, both images have the pixel_bytes of a pair.
cdef struct Field:
    Image x, y


cdef struct Step:
    float x, y


cdef inline float entry(const uint8_t* at) noexcept nogil:
    return (<const float*>at)[0]


cdef inline Step step_along(
    const uint8_t* xs, Py_ssize_t x_stride, const uint8_t* ys, Py_ssize_t y_stride, int at, int size
) noexcept nogil:
    """Returns the step at the pixel that `xs` and `ys` point to, which is number `at` of `size`."""
    cdef Py_ssize_t shift = clamp(at - 1, 0, max(size - 3, 0)) - at
    cdef Step before = Step(0, 0), after = Step(NAN, NAN), central = after
    xs, ys = xs + shift * x_stride, ys + shift * y_stride
    if size > 1:
        before = Step(entry(xs + x_stride) - entry(xs), entry(ys + y_stride) - entry(ys))
    if size > 2:
        after.x = entry(xs + 2 * x_stride) - entry(xs + x_stride)
        after.y = entry(ys + 2 * y_stride) - entry(ys + y_stride)
        central.x = (entry(xs + 2 * x_stride) - entry(xs)) * <float>0.5
        central.y = (entry(ys + 2 * y_stride) - entry(ys)) * <float>0.5
    cdef float shorter = squared(before), other = squared(after)
    if other < shorter or shorter != shorter:
        before, shorter = after, other
    if squared(central) <= <float>4 * shorter < <float>INFINITY:
        return central
    return before if shorter < <float>INFINITY else Step(0, 0)


cdef inline float squared(Step step) noexcept nogil:
    return step.x * step.x + step.y * step.y


cdef inline bint field_downscales_at(
    const Field* field, int x, int y, PixelFootprint* footprint
) noexcept nogil:
    """Does what `downscales_at` does. The margin is wider, since a map's positions are rounded."""
    x, y = x - field.x.left, y - field.x.top
    cdef const uint8_t* xs = pixel_at(&field.x, x, y)
    cdef const uint8_t* ys = pixel_at(&field.y, x, y)
    cdef Py_ssize_t size = field.x.pixel_bytes
    cdef Step right = step_along(xs, size, ys, size, x, field.x.width)
    cdef Step down = step_along(xs, field.x.stride, ys, field.y.stride, y, field.x.height)
    footprint.x, footprint.y = entry(xs), entry(ys)
    footprint.steps = Jacobian(right.x, down.x, right.y, down.y)
    return is_longer_than(footprint.steps, 1.05) & (fabs(footprint.x + footprint.y) < INFINITY)


cdef inline double longest_in_field(
    const Field* field, int left, int top, int right, int bottom
) noexcept nogil:
    """Returns an upper bound on these pixels' squared scales. A seam makes it large."""
    left = max(left - field.x.left - <int>FIELD_MARGIN, 0)
    right = min(right - field.x.left + <int>FIELD_MARGIN, field.x.width)
    top = max(top - field.x.top - <int>FIELD_MARGIN, 0)
    bottom = min(bottom - field.x.top + <int>FIELD_MARGIN, field.x.height)
    cdef Py_ssize_t step = field.x.pixel_bytes // 4, count = (right - left) * step
    cdef const Image* plane
    cdef const float* row
    cdef float largest = 0
    cdef int y, k
    for y in range(top, bottom):
        for k in range(3 - step):  # One pass over pairs takes in both coordinates.
            plane = &field.y if k else &field.x
            row = <const float*>pixel_at(plane, left, y)
            largest = largest_difference(row, row + step, count - step, largest)
            if y > top:
                largest = largest_difference(
                    row, <const float*>pixel_at(plane, left, y - 1), count, largest
                )
    return 4.01 * largest * largest


cdef inline float largest_difference(
    const float* a, const float* b, Py_ssize_t count, float largest
) noexcept nogil:
    """Raises `largest`, and skips NaN. It compares bits, which the compiler can vectorise."""
    cdef int32_t most, bits
    cdef float difference
    cdef Py_ssize_t i
    memcpy(&most, &largest, 4)
    for i in range(count):
        difference = fabsf(a[i] - b[i])
        memcpy(&bits, &difference, 4)
        most = max(most, bits & -<int32_t>(bits <= 0x7F800000))
    memcpy(&largest, &most, 4)
    return largest
