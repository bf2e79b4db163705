# How much of the source one pixel of a homography's result stands for, and which taps that takes.

from libc.math cimport INFINITY, fabs, floor, sqrt

from cvgeom._core.loops.image cimport (
    CONSTANT, REPLICATE, WRAP, Border, border_index, border_period, clamp,
)

cdef enum:
    # A pixel that would read more than these reads a level of the pyramid, whose cells are
    # 1 << level pixels wide.
    MOST_AREA = 1024  # the product of the two stretches, on the source itself
    MOST_STRETCH = 256
    MOST_CELLS = 64  # the same product, on a level
    FIRST_LEVEL = 3
    LAST_LEVEL = 24
    FARTHEST = 1 << 29  # a position, so that the widest filter about it fits an int


# A position in the source, and the factors by which the filter widens along the source's axes.
cdef struct Spot:
    double x, y, across, down

# A widened filter along one axis, in the cells of its level. It has as many taps wherever it lies.
cdef struct Width:
    double shrink  # cells to a pixel
    double half, step
    int taps

# The cells that a pixel reads along one axis. Under WRAP they may run past the last and start over.
cdef struct Reach:
    int start, count
    # Its taps, before the border folds them: the first one's cell, and that tap's distance, which
    # grows by `step` with each, in widths of the filter.
    int first, taps
    double distance, step


cdef inline double place_spot(const double* m, double x, double y, Spot* spot) noexcept nogil:
    """Its position alone. Returns one over the homography's divisor."""
    cdef double shrink = 1 / (m[6] * x + (m[7] * y + m[8]))
    spot.x = (m[0] * x + (m[1] * y + m[2])) * shrink
    spot.y = (m[3] * x + (m[4] * y + m[5])) * shrink
    return shrink


cdef inline bint downscales_at(const double* m, double x, double y, Spot* spot) noexcept nogil:
    """Leaves the squares of the stretches, which are the lengths of the gradients of x and y."""
    cdef double shrink = place_spot(m, x, y, spot), u = spot.x, v = spot.y
    cdef double a = (m[0] - u * m[6]) * shrink, b = (m[1] - u * m[7]) * shrink
    cdef double c = (m[3] - v * m[6]) * shrink, d = (m[4] - v * m[7]) * shrink
    spot[0] = Spot(u, v, a * a + b * b, c * c + d * d)
    return is_downscaling(max(spot.across, spot.down)) & (spot.across + spot.down < INFINITY)


cdef inline bint is_downscaling(double squared_stretch) noexcept nogil:
    """A plain turn must not count, even with its matrix rounded to float32."""
    return squared_stretch > 1.00002


cdef inline void narrow_past_edge(
    double position, double* squared_stretch, int radius, int size
) noexcept nogil:
    """Where all taps repeat one pixel of the edge, the narrowest filter will do."""
    cdef double past = max(-position, position - (size - 1))
    if past > 0 and past * past >= radius * radius * max(squared_stretch[0], 1.0):
        squared_stretch[0] = 1


cdef inline int settle_spot(Spot* spot) noexcept nogil:
    """Takes the roots of the stretches, and returns the level to read."""
    spot.across = sqrt(min(max(spot.across, 1.0), 2.0 ** (2 * LAST_LEVEL)))
    spot.down = sqrt(min(max(spot.down, 1.0), 2.0 ** (2 * LAST_LEVEL)))
    cdef double across = spot.across, down = spot.down, cell = 1 << FIRST_LEVEL
    cdef int level = FIRST_LEVEL
    if across * down <= <double>MOST_AREA and max(across, down) <= <double>MOST_STRETCH:
        return 0
    while max(across, cell) * max(down, cell) > <double>MOST_CELLS * cell * cell:
        level, cell = level + 1, 2 * cell
    return level


cdef inline int cells_of(int size, int level) noexcept nogil:
    return ((size - 1) >> level) + 1


cdef inline int floor_to_int(double value) noexcept nogil:
    cdef int whole = <int>value
    return whole - (whole > value)


cdef inline int cell_of_tap(int tap, int level, int size, Border border) noexcept nogil:
    """Past an edge, it is the cell that the tap's middle shows. Not for the constant border."""
    if 0 <= tap < cells_of(size, level):
        return tap
    return border_index(tap * (1 << level) + (1 << level >> 1), size, border) >> level


cdef inline Width width_of(double stretch, int radius, int level) noexcept nogil:
    cdef double shrink = 1.0 / (1 << level)
    stretch = max(stretch * shrink, 1.0)
    return Width(shrink, radius * stretch, 1 / stretch, -floor_to_int(-2 * radius * stretch))


cdef inline int first_tap(double position, const Width* width) noexcept nogil:
    return floor_to_int(position - width.half) + 1


cdef inline Reach reach_of(
    double position, const Width* width, int level, int size, Border border
) noexcept nogil:
    cdef Reach reach
    if not fabs(position) < <double>FARTHEST:
        position = brought_near(position, size, border)
    if level:
        position = (position + 0.5) * width.shrink - 0.5
    reach.start = reach.first = first_tap(position, width)
    reach.count = reach.taps = width.taps
    reach.distance, reach.step = (reach.first - position) * width.step, width.step
    if reach.first < 0 or reach.first + reach.taps > cells_of(size, level):
        fold_reach(&reach, level, size, border)
    return reach


cdef inline double brought_near(double position, int size, Border border) noexcept nogil:
    cdef double period = border_period(size, border)
    if border != CONSTANT and border != REPLICATE:
        position -= floor(position / period) * period
    return max(-<double>FARTHEST, min(position, <double>FARTHEST))


cdef inline void fold_reach(Reach* reach, int level, int size, Border border) noexcept nogil:
    cdef int cells = cells_of(size, level), tap, cell
    cdef int low = reach.first, high = low + reach.taps - 1
    if border == CONSTANT:
        low, high = max(low, 0), min(high, cells - 1)
    elif border == REPLICATE:
        low, high = <int>clamp(low, 0, cells - 1), <int>clamp(high, 0, cells - 1)
    else:
        low = high = cell_of_tap(reach.first, level, size, border)
        for tap in range(reach.first + 1, reach.first + reach.taps):
            cell = cell_of_tap(tap, level, size, border)
            cell += cells if border == WRAP and cell < low else 0
            low, high = min(low, cell), max(high, cell)
    reach.start, reach.count = low, max(high + 1 - low, 0)


# The cells that many pixels read along an axis. It is kept twice, the second time counted from the
# axis's middle, which is the shorter for cells on both sides of the edge.
cdef struct Extent:
    int cells
    int starts[2]
    int stops[2]


cdef inline Extent no_extent(int cells) noexcept nogil:
    cdef Extent extent
    extent.cells = extent.starts[0] = extent.starts[1] = cells
    extent.stops[0] = extent.stops[1] = 0
    return extent


cdef inline void extend(Extent* extent, const Reach* reach) noexcept nogil:
    cdef int start, i
    for i in range(2):
        start = reach.start - i * (extent.cells // 2)
        start += extent.cells if start < 0 else 0
        extent.starts[i] = min(extent.starts[i], 0 if start + reach.count > extent.cells else start)
        extent.stops[i] = max(extent.stops[i], min(start + reach.count, extent.cells))


cdef inline object range_of(const Extent* extent):
    """It may run past the last cell, and start over."""
    cdef int i = extent.stops[1] - extent.starts[1] < extent.stops[0] - extent.starts[0]
    cdef int start = (extent.starts[i] + i * (extent.cells // 2)) % extent.cells
    return range(start, start + extent.stops[i] - extent.starts[i])
