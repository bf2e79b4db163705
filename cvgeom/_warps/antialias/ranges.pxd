# These functions find the cells that a widened filter reads along one axis, with the border folded
# in. On level 0 of the pyramid, a cell is a pixel.

from libc.math cimport fabs, floor

from cvgeom._core.loops.image cimport (
    CONSTANT, REPLICATE, WRAP, Border, border_index, border_period, clamp, modulo,
)

cdef enum:
    FARTHEST = 1 << 29  # This limits a position, so that the widest filter about it fits an int.


# This is a widened filter along one axis, measured in the cells of its level. It has the same
# number of taps wherever it lies.
cdef struct FilterWidth:
    int level
    double cells_per_pixel
    double half, step  # These are its radius in cells, and the reciprocal of its scale.
    int taps


# These are the cells that a pixel reads along one axis. Under WRAP they may run past the last cell
# and start over.
cdef struct TapRange:
    int start, count
    # These describe the taps before the border folds them. `first` is the first tap's cell, and
    # `distance` is the filter's argument there, which grows by `step` with each tap.
    int first, taps
    double distance, step


cdef inline int cells_of(int size, int level) noexcept nogil:
    return ((size - 1) >> level) + 1


cdef inline double share_of_last_cell(int size, int level) noexcept nogil:
    return <double>(size - ((cells_of(size, level) - 1) << level)) / (1 << level)


cdef inline int floor_to_int(double value) noexcept nogil:
    cdef int truncated = <int>value
    return truncated - (truncated > value)


cdef inline int cell_of_tap(int tap, int level, int size, Border border) noexcept nogil:
    """Returns the cell that a tap reads, under any border but the constant.

    Past an edge, that is the cell that the tap's middle shows.
    """
    if 0 <= tap < cells_of(size, level):
        return tap
    return border_index(tap * (1 << level) + (1 << level >> 1), size, border) >> level


cdef inline int first_tap(double position, const FilterWidth* width) noexcept nogil:
    return floor_to_int(position - width.half) + 1


cdef inline int in_first_period(int tap, int size, Border border) noexcept nogil:
    """Moves a tap by whole periods of the border, so that its range more often needs no folding."""
    if border == CONSTANT or border == REPLICATE:
        return tap
    return modulo(tap, border_period(size, border))


cdef inline TapRange tap_range_of(
    double position, const FilterWidth* width, int size, Border border
) noexcept nogil:
    cdef TapRange tap_range
    cdef int level = width.level
    # Cells line up best with the border near the source, and there they more often need no folding.
    cdef bint is_on_small_cells = level and 4 * width.half < cells_of(size, level)
    if is_on_small_cells or not fabs(position) < <double>FARTHEST:
        position = brought_into_range(position, size, border)
    if level:
        position = (position + 0.5) * width.cells_per_pixel - 0.5
    tap_range.first = first_tap(position, width)
    tap_range.count = tap_range.taps = width.taps
    tap_range.distance, tap_range.step = (tap_range.first - position) * width.step, width.step
    if not level:
        tap_range.first = in_first_period(tap_range.first, size, border)
    tap_range.start = tap_range.first
    if tap_range.first < 0 or tap_range.first + tap_range.taps > cells_of(size, level):
        fold_tap_range(&tap_range, level, size, border)
    return tap_range


cdef inline double brought_into_range(double position, int size, Border border) noexcept nogil:
    """Reduces a position by whole periods of the border, or clamps it to FARTHEST."""
    cdef double period = border_period(size, border)
    if border != CONSTANT and border != REPLICATE:
        position -= floor(position / period + (0 if border == WRAP else 0.5)) * period
    return max(-<double>FARTHEST, min(position, <double>FARTHEST))


cdef inline void fold_tap_range(
    TapRange* tap_range, int level, int size, Border border
) noexcept nogil:
    """Sets `start` and `count` to the cells that the taps read once the border has folded them."""
    cdef int cells = cells_of(size, level), tap, cell
    cdef int low = tap_range.first, high = low + tap_range.taps - 1
    if border == CONSTANT:
        low, high = max(low, 0), min(high, cells - 1)
    elif border == REPLICATE:
        low, high = <int>clamp(low, 0, cells - 1), <int>clamp(high, 0, cells - 1)
    else:
        low = high = cell_of_tap(tap_range.first, level, size, border)
        for tap in range(tap_range.first + 1, tap_range.first + tap_range.taps):
            cell = cell_of_tap(tap, level, size, border)
            cell += cells if border == WRAP and cell < low else 0
            low, high = min(low, cell), max(high, cell)
    tap_range.start, tap_range.count = low, max(high + 1 - low, 0)


# This is the range of cells that many pixels read along an axis. It is kept twice. The second copy
# counts from the axis's middle, and is the shorter one if the cells lie on both sides of the edge.
cdef struct CellExtent:
    int cells
    int starts[2]
    int stops[2]


cdef inline CellExtent no_extent(int cells) noexcept nogil:
    cdef CellExtent extent
    extent.cells = extent.starts[0] = extent.starts[1] = cells
    extent.stops[0] = extent.stops[1] = 0
    return extent


cdef inline void extend(CellExtent* extent, const TapRange* tap_range) noexcept nogil:
    cdef int start, i
    for i in range(2):
        start = tap_range.start - i * (extent.cells // 2)
        start += extent.cells if start < 0 else 0
        extent.starts[i] = min(
            extent.starts[i], 0 if start + tap_range.count > extent.cells else start
        )
        extent.stops[i] = max(extent.stops[i], min(start + tap_range.count, extent.cells))


cdef inline object range_of(const CellExtent* extent):
    """Returns the shorter of the two ranges. It may run past the last cell and start over."""
    cdef int i = extent.stops[1] - extent.starts[1] < extent.stops[0] - extent.starts[0]
    cdef int start = (extent.starts[i] + i * (extent.cells // 2)) % extent.cells
    return range(start, start + extent.stops[i] - extent.starts[i])
