# These functions prepare a filter's weight function for the antialiased warp.

from libc.math cimport sqrt

from cvgeom._core.filters.spec cimport CUBIC, LANCZOS, LINEAR, FilterSpec, weight_at
from cvgeom._core.loops.cache cimport keep
from cvgeom._core.loops.elementary cimport sin_pi
from cvgeom._core.loops.image cimport new_block, start_of
from cvgeom._warps.antialias.simd cimport Curve, kMostTerms
from cvgeom._warps.antialias.weights cimport TABLE_STEPS, FilterCurve

cdef dict distance_tables = {}


cdef bytes table_by_distance(FilterSpec filter):
    """Returns the filter's weights by distance, with TABLE_STEPS entries to a pixel."""
    cdef int rows = filter.support * <int>TABLE_STEPS + 2, row
    key = <size_t>filter.weight, filter.parameter
    cdef bytes table = distance_tables.get(key)
    if table is None:
        table = new_block(rows * sizeof(double))
        for row in range(rows):
            (<double*>start_of(table))[row] = weight_at(filter, <double>row / <double>TABLE_STEPS)
        keep(distance_tables, key, table)
    return table


cdef void fit_polynomial(FilterSpec filter, Curve* curve) noexcept:
    """Fits a Lanczos filter to about 1e-6, or 1e-5 with the most lobes, as simd.h describes.

    The series passes through the filter at Chebyshev's nodes, by Newton's divided differences.
    """
    cdef double nodes[kMostTerms]
    cdef double differences[kMostTerms]
    cdef double series[kMostTerms]
    cdef int count = 3 * filter.support // 2 + 6, i, k
    cdef double w
    for i in range(count):
        nodes[i] = sin_pi((i + 0.5) / count + 0.5) / 2
        w = nodes[i] + 0.5
        differences[i] = weight_at(filter, filter.support * sqrt(1 - w)) / (w * w)
    for k in range(1, count):
        for i in range(count - 1, k - 1, -1):
            differences[i] = (differences[i] - differences[i - 1]) / (nodes[i] - nodes[i - k])
    for k in range(count):  # Each step multiplies by (s - node), and adds the next difference.
        series[k] = differences[count - 1 - k]
        for i in range(k, 0, -1):
            series[i] -= series[i - 1] * nodes[count - 1 - k]
    for i in range(count):
        curve.series[i] = <float>series[i]
    curve.terms, curve.per_square = count, <float>(1.0 / (filter.support * filter.support))


cdef bytes prepare_curve(FilterSpec filter, FilterCurve* curve):
    """Fills in a zeroed curve, and returns the memory of its table, or None."""
    curve.filter = filter
    curve.floats.is_cubic, curve.floats.a = filter.kind == CUBIC, <float>filter.parameter
    if filter.kind in (LINEAR, CUBIC):
        return None
    if filter.kind == LANCZOS:
        fit_polynomial(filter, &curve.floats)
    cdef bytes table = table_by_distance(filter)
    curve.table = <const double*>start_of(table)
    return table
