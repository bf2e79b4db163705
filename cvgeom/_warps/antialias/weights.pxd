# The weights of one pixel of an antialiased warp along one axis, with its border folded in.

from libc.math cimport fabs, fabsf

from cvgeom._core.filters.spec cimport CUBIC, LINEAR, FilterSpec
from cvgeom._core.loops.image cimport CONSTANT, WRAP, Border, real_t
from cvgeom._warps.antialias.footprints cimport Reach, cell_of_tap, cells_of

cdef enum:
    TABLE_STEPS = 1024  # in a distance of 1. Between them, Lanczos is straight to within 1e-6


cdef struct Curve:
    FilterSpec filter
    const double* table  # of any filter but linear and cubic

cdef struct Totals:
    double all, inside  # of the weights. The rest is the constant border's


cdef inline real_t size_of(real_t value) noexcept nogil:
    if real_t is float:
        return fabsf(value)
    else:
        return fabs(value)


cdef inline void weigh_taps(const Curve* curve, const Reach* reach, real_t* weights) noexcept nogil:
    """It fills whole fours, so that the compiler's vectors leave no tail."""
    cdef real_t start = <real_t>reach.distance, step = <real_t>reach.step, one = 1, two = 2, d
    cdef real_t a = <real_t>curve.filter.parameter, near, far
    cdef int room = (reach.taps + 3) & ~3, tap, row
    cdef double place
    if curve.filter.kind == LINEAR:
        for tap in range(room):
            weights[tap] = max(one - size_of(<real_t>(start + <real_t>tap * step)), <real_t>0)
    elif curve.filter.kind == CUBIC:
        for tap in range(room):
            d = min(size_of(<real_t>(start + <real_t>tap * step)), two)
            near, far = (a + two) * d * d - d - one, a * (d - two) * (d - two)
            weights[tap] = (d - one) * (near if d < one else far)
    else:
        for tap in range(reach.taps):
            place = fabs(reach.distance + tap * reach.step) * <double>TABLE_STEPS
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


cdef inline Totals weigh_reach(
    const Curve* curve, const Reach* reach, int level, int size, Border border, real_t* weights,
    real_t* spare,
) noexcept nogil:
    """A weight for each of its cells."""
    cdef int cells = cells_of(size, level), last = cells - 1 - reach.start, tap, cell
    cdef bint is_folded = reach.first < 0 or reach.first + reach.taps > cells
    cdef double share
    cdef Totals totals
    weigh_taps(curve, reach, spare if is_folded else weights)
    totals.all = totals.inside = total_of(spare if is_folded else weights, reach.taps)
    if is_folded and border == CONSTANT:
        for cell in range(reach.count):
            weights[cell] = spare[reach.start - reach.first + cell]
        totals.inside = total_of(weights, reach.count)
    elif is_folded:
        for cell in range(reach.count):
            weights[cell] = 0
        for tap in range(reach.taps):
            cell = cell_of_tap(reach.first + tap, level, size, border) - reach.start
            weights[cell + (cells if border == WRAP and cell < 0 else 0)] += spare[tap]
    if level and last < reach.count:  # the edge may cut this cell, which then holds only a share
        share = <double>(size - ((cells - 1) << level)) / (1 << level)
        if border == CONSTANT:
            totals.inside -= weights[last] * (1 - share)
        else:
            weights[last] = <real_t>(weights[last] / share)
    return totals
