# These functions compute the weights of one pixel of an antialiased warp along one axis, with the
# border folded in.

from libc.math cimport fabs, fabsf

from cvgeom._core.filters.spec cimport CUBIC, LINEAR, FilterSpec
from cvgeom._core.loops.image cimport CONSTANT, WRAP, Border, real_t
from cvgeom._warps.antialias.footprints cimport TapRange, cell_of_tap, cells_of

cdef enum:
    # A table has this many entries to a distance of 1. Interpolating Lanczos linearly between them
    # errs by under 1e-6.
    TABLE_STEPS = 1024


cdef struct FilterCurve:
    FilterSpec filter
    const double* table  # Any filter but linear and cubic has a table.


cdef struct WeightTotals:
    # These are sums of weights. Their difference belongs to the constant border.
    double all, inside


cdef inline real_t magnitude(real_t value) noexcept nogil:
    if real_t is float:
        return fabsf(value)
    else:
        return fabs(value)


cdef inline void weigh_taps(
    const FilterCurve* curve, const TapRange* tap_range, real_t* weights
) noexcept nogil:
    """Computes the weight of each tap.

    Linear and cubic fill a multiple of four weights, so that the compiler's vectors leave no tail.
    """
    cdef real_t start = <real_t>tap_range.distance, step = <real_t>tap_range.step
    cdef real_t one = 1, two = 2, d
    cdef real_t a = <real_t>curve.filter.parameter, inner, outer
    cdef int padded_taps = (tap_range.taps + 3) & ~3, tap, row
    cdef double place
    if curve.filter.kind == LINEAR:
        for tap in range(padded_taps):
            weights[tap] = max(one - magnitude(<real_t>(start + <real_t>tap * step)), <real_t>0)
    elif curve.filter.kind == CUBIC:
        for tap in range(padded_taps):
            d = min(magnitude(<real_t>(start + <real_t>tap * step)), two)
            inner, outer = (a + two) * d * d - d - one, a * (d - two) * (d - two)
            weights[tap] = (d - one) * (inner if d < one else outer)
    else:
        for tap in range(tap_range.taps):
            place = fabs(tap_range.distance + tap * tap_range.step) * <double>TABLE_STEPS
            place = min(place, curve.filter.support * <double>TABLE_STEPS)
            row = <int>place
            weights[tap] = <real_t>(
                curve.table[row] + (curve.table[row + 1] - curve.table[row]) * (place - row)
            )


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
        share = <double>(size - ((cells - 1) << level)) / (1 << level)
        if border == CONSTANT:
            totals.inside -= weights[last] * (1 - share)
        else:
            weights[last] = <real_t>(weights[last] / share)
    return totals
