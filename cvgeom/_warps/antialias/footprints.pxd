# A pixel's footprint is the part of the source that it stands for. These functions find it from the
# homography's Jacobian, and then choose the pixel's level of the pyramid and its taps.

from libc.math cimport INFINITY, fabs, floor, sqrt

from cvgeom._core.loops.image cimport (
    CONSTANT, REPLICATE, WRAP, Border, border_index, border_period, clamp,
)

cdef enum:
    # A pixel that would read more than these reads a level of the pyramid, whose cells are
    # 1 << level pixels wide.
    MAX_AREA = 1024  # This limits the product of the two scales, on the source itself.
    MAX_SCALE = 256
    MAX_CELLS = 64  # This limits the same product on a level, counted in cells.
    FIRST_LEVEL = 3
    LAST_LEVEL = 24
    FARTHEST = 1 << 29  # This limits a position, so that the widest filter about it fits an int.


# This is a position in the source, with the factors by which the filter widens along the source's
# axes. The scales are squared until `choose_level` takes their roots.
cdef struct PixelFootprint:
    double x, y, x_scale, y_scale


# This is a widened filter along one axis, measured in the cells of its level. It has the same
# number of taps wherever it lies.
cdef struct FilterWidth:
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


cdef inline double place_footprint(
    const double* m, double x, double y, PixelFootprint* footprint
) noexcept nogil:
    """Sets only the footprint's position, and returns the reciprocal of the homography's divisor.
    """
    cdef double reciprocal = 1 / (m[6] * x + (m[7] * y + m[8]))
    footprint.x = (m[0] * x + (m[1] * y + m[2])) * reciprocal
    footprint.y = (m[3] * x + (m[4] * y + m[5])) * reciprocal
    return reciprocal


cdef inline bint downscales_at(
    const double* m, double x, double y, PixelFootprint* footprint
) noexcept nogil:
    """Finds the footprint of pixel (x, y), and returns whether the pixel downscales the source.

    The scales are the lengths of the rows of the Jacobian, and are left squared.
    """
    cdef double reciprocal = place_footprint(m, x, y, footprint)
    cdef double u = footprint.x, v = footprint.y
    cdef double a = (m[0] - u * m[6]) * reciprocal, b = (m[1] - u * m[7]) * reciprocal
    cdef double c = (m[3] - v * m[6]) * reciprocal, d = (m[4] - v * m[7]) * reciprocal
    footprint[0] = PixelFootprint(u, v, a * a + b * b, c * c + d * d)
    cdef bint is_finite = footprint.x_scale + footprint.y_scale < INFINITY
    return is_downscaling(max(footprint.x_scale, footprint.y_scale)) & is_finite


cdef inline bint is_downscaling(double squared_scale) noexcept nogil:
    """Tests for a scale over 1, with a margin so that a rotation in float32 does not count."""
    return squared_scale > 1.00002


cdef inline void narrow_past_edge(
    double position, double* squared_scale, int radius, int size
) noexcept nogil:
    """Resets the scale to 1 where all taps repeat one pixel of the edge, as any filter will do."""
    cdef double past = max(-position, position - (size - 1))
    if past > 0 and past * past >= radius * radius * max(squared_scale[0], 1.0):
        squared_scale[0] = 1


cdef inline int choose_level(PixelFootprint* footprint) noexcept nogil:
    """Takes the square roots of the footprint's scales, and returns the level to read."""
    footprint.x_scale = sqrt(min(max(footprint.x_scale, 1.0), 2.0 ** (2 * LAST_LEVEL)))
    footprint.y_scale = sqrt(min(max(footprint.y_scale, 1.0), 2.0 ** (2 * LAST_LEVEL)))
    cdef double x_scale = footprint.x_scale, y_scale = footprint.y_scale, cell = 1 << FIRST_LEVEL
    cdef int level = FIRST_LEVEL
    if x_scale * y_scale <= <double>MAX_AREA and max(x_scale, y_scale) <= <double>MAX_SCALE:
        return 0
    while max(x_scale, cell) * max(y_scale, cell) > <double>MAX_CELLS * cell * cell:
        level, cell = level + 1, 2 * cell
    return level


cdef inline int cells_of(int size, int level) noexcept nogil:
    return ((size - 1) >> level) + 1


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


cdef inline FilterWidth width_of(double scale, int radius, int level) noexcept nogil:
    cdef double cells_per_pixel = 1.0 / (1 << level)
    scale = max(scale * cells_per_pixel, 1.0)
    return FilterWidth(
        cells_per_pixel, radius * scale, 1 / scale, -floor_to_int(-2 * radius * scale)
    )


cdef inline int first_tap(double position, const FilterWidth* width) noexcept nogil:
    return floor_to_int(position - width.half) + 1


cdef inline TapRange tap_range_of(
    double position, const FilterWidth* width, int level, int size, Border border
) noexcept nogil:
    cdef TapRange tap_range
    if not fabs(position) < <double>FARTHEST:
        position = brought_into_range(position, size, border)
    if level:
        position = (position + 0.5) * width.cells_per_pixel - 0.5
    tap_range.start = tap_range.first = first_tap(position, width)
    tap_range.count = tap_range.taps = width.taps
    tap_range.distance, tap_range.step = (tap_range.first - position) * width.step, width.step
    if tap_range.first < 0 or tap_range.first + tap_range.taps > cells_of(size, level):
        fold_tap_range(&tap_range, level, size, border)
    return tap_range


cdef inline double brought_into_range(double position, int size, Border border) noexcept nogil:
    """Reduces a distant position by whole periods of the border, or clamps it to FARTHEST."""
    cdef double period = border_period(size, border)
    if border != CONSTANT and border != REPLICATE:
        position -= floor(position / period) * period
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
