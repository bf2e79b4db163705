# These functions compute the weights of one pixel of an antialiased warp along one axis, with the
# border folded in.

from libc.math cimport fabs, fabsf

from cvgeom._core.filters.spec cimport CUBIC, LINEAR, FilterSpec
from cvgeom._core.loops.image cimport CONSTANT, WRAP, Border, fused_float, real_t
from cvgeom._warps.antialias.ranges cimport TapRange, cell_of_tap, cells_of, share_of_last_cell
from cvgeom._warps.antialias.simd cimport Curve

cdef enum:
    # A table has this many entries to a distance of 1. Interpolating Lanczos linearly between them
    # errs by under 1e-6.
    TABLE_STEPS = 1024


cdef struct FilterCurve:
    FilterSpec filter
    const double* table  # Any filter but linear and cubic has a table.
    Curve floats  # This is for the kernels, and for the scalar loops that must agree with them.


cdef struct WeightTotals:
    # These are sums of weights. Their difference belongs to the constant border.
    double all, inside


cdef inline real_t magnitude(real_t value) noexcept nogil:
    if real_t is float:
        return fabsf(value)
    else:
        return fabs(value)


cdef inline real_t cubic_at(real_t distance, real_t a) noexcept nogil:
    cdef real_t one = 1, two = 2, d = min(magnitude(distance), two)
    cdef real_t inner = ((a + two) * d - one) * d - one, outer = a * (d - two) * (d - two)
    return (d - one) * (inner if d < one else outer)


cdef inline real_t linear_at(real_t distance) noexcept nogil:
    return max(<real_t>1 - magnitude(distance), <real_t>0)


cdef inline double tabled_at(const FilterCurve* curve, double distance) noexcept nogil:
    cdef double place = min(fabs(distance), <double>curve.filter.support) * <double>TABLE_STEPS
    cdef int row = <int>place
    return curve.table[row] + (curve.table[row + 1] - curve.table[row]) * (place - row)


cdef inline void weigh_taps(
    const FilterCurve* curve, const TapRange* tap_range, real_t* weights
) noexcept nogil:
    """Computes the weight of each tap. They add up to about a half, so that no sum overflows.

    Linear and cubic fill a multiple of four weights, so that the compiler's vectors leave no tail.
    """
    cdef real_t start = <real_t>tap_range.distance, step = <real_t>tap_range.step
    cdef real_t a = <real_t>curve.filter.parameter, gain = step * <real_t>0.5
    cdef int padded_taps = (tap_range.taps + 3) & ~3, tap
    cdef double distance
    if curve.filter.kind == LINEAR:
        for tap in range(padded_taps):
            weights[tap] = linear_at(<real_t>(start + <real_t>tap * step)) * gain
    elif curve.filter.kind == CUBIC:
        for tap in range(padded_taps):
            weights[tap] = cubic_at(<real_t>(start + <real_t>tap * step), a) * gain
    else:
        for tap in range(tap_range.taps):
            distance = tap_range.distance + tap * tap_range.step
            weights[tap] = <real_t>tabled_at(curve, distance) * gain


cdef inline real_t total_of(const real_t* weights, int count) noexcept nogil:
    cdef real_t total = 0
    cdef int i
    for i in range(count):
        total += weights[i]
    return total


cdef inline WeightTotals weigh_cells(
    const FilterCurve* curve, const TapRange* tap_range, int level, int size, Border border,
    real_t* weights, real_t* unfolded,
) noexcept nogil:
    """Computes a weight for each cell of the range, and returns their totals.

    `unfolded` is scratch for the taps' weights before the border folds them.
    """
    cdef int cells = cells_of(size, level), last = cells - 1 - tap_range.start, tap, cell
    cdef bint is_folded = tap_range.first < 0 or tap_range.first + tap_range.taps > cells
    cdef double share
    cdef WeightTotals totals
    weigh_taps(curve, tap_range, unfolded if is_folded else weights)
    totals.all = totals.inside = total_of(unfolded if is_folded else weights, tap_range.taps)
    if is_folded and border == CONSTANT:
        for cell in range(tap_range.count):
            weights[cell] = unfolded[tap_range.start - tap_range.first + cell]
        totals.inside = total_of(weights, tap_range.count)
    elif is_folded:
        for cell in range(tap_range.count):
            weights[cell] = 0
        for tap in range(tap_range.taps):
            cell = cell_of_tap(tap_range.first + tap, level, size, border) - tap_range.start
            weights[cell + (cells if border == WRAP and cell < 0 else 0)] += unfolded[tap]
    # The edge may cut the last cell, which then holds only a share.
    if level and last < tap_range.count:
        share = share_of_last_cell(size, level)
        if border == CONSTANT:
            totals.inside -= weights[last] * (1 - share)
        else:
            weights[last] = <real_t>(weights[last] / share)
    return totals


cdef inline float polynomial_product(const Curve* curve, float x, float y) noexcept nogil:
    """Returns the product of a polynomial curve at two distances."""
    cdef float u = linear_at(x * x * curve.per_square), v = linear_at(y * y * curve.per_square)
    cdef float first = curve.series[0], second = first, half = 0.5, both = u * v
    cdef int term
    for term in range(1, curve.terms):
        first = fused_float(first, u - half, curve.series[term])
        second = fused_float(second, v - half, curve.series[term])
    return (first * second) * (both * both)


cdef inline real_t slanted_weight(const FilterCurve* curve, real_t x, real_t y) noexcept nogil:
    cdef real_t a = <real_t>curve.filter.parameter
    if curve.filter.kind == LINEAR:
        return linear_at(x) * linear_at(y)
    if curve.filter.kind == CUBIC:
        return cubic_at(x, a) * cubic_at(y, a)
    if real_t is float and curve.floats.terms:
        return polynomial_product(&curve.floats, x, y)
    return <real_t>(tabled_at(curve, x) * tabled_at(curve, y))


cdef inline bint has_slanted_kernel(const FilterCurve* curve) noexcept nogil:
    return curve.table == NULL or curve.floats.terms
