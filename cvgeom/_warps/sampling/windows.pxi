# The general warp engine may copy the window of the source that a block of the result reads, and
# sample from the copy. That has two uses.
#
# The copy can include the border, so that a small source has no edge pixels. And its rows lie an
# odd number of cache lines apart. At a stride such as 4096 bytes, the source's rows all share a few
# sets of the cache, and a steep turn evicts what it is about to read.
#
# A window is only an estimate. A pixel whose taps it lacks is an edge pixel, and reads the source.

from libc.math cimport floor, hypot
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from cvgeom._core.compiled cimport Engine, Tile, reserve
from cvgeom._core.loops.image cimport (
    CONSTANT, REPLICATE, WRAP, Border, Borders, Image, border_index, clamp, fill_pixels, has_border,
    in_cache_lines, move_window, pixel_at, prefetch_bytes, shares_cache_sets,
)
from cvgeom._simd.basics cimport copy_few
from cvgeom._simd.sampling.samplers cimport kLargeOverread
from cvgeom._warps.positions.frames cimport taps_before
from cvgeom._warps.positions.spans cimport Fold, kUnfolded

cdef enum:
    COPIED_BYTES = 5 << 16  # A copy is at most this large.


# This is what an engine knows of its windows before it has a tile.
cdef struct Windows:
    int width, height  # of the whole source
    int taps, pixel_bytes
    int margin  # A window may reach this many pixels into the border.
    Borders borders
    bint is_folded  # No position far outside the source is read where it lies.
    bint hides_outside
    bint has_edges  # The taps of some positions cross the border, even after folding.
    Py_ssize_t at, capacity  # The copy lies here in scratch, and may have this many bytes.


cdef Windows plan_windows(
    Engine engine, Sampling sampling, Fold fold, int pixel_bytes, int width, int height
) noexcept:
    """Plans the windows of an engine that is being made, and reserves their scratch."""
    cdef Windows made
    made.width, made.height, made.borders = width, height, sampling.borders
    made.taps, made.pixel_bytes = sampling.interpolator.sampler.taps, pixel_bytes
    made.margin = 0 if sampling.backdrop == BLENDED else made.taps - 1
    made.is_folded = fold != kUnfolded or sampling.backdrop != OVERWRITTEN
    made.hides_outside = has_border(made.borders, CONSTANT) or sampling.backdrop != OVERWRITTEN
    made.has_edges = made.margin > 1 or (
        made.margin == 1 and (fold == kUnfolded or has_border(made.borders, WRAP))
    )
    cdef int margins = 4 * made.taps + (width + height) * has_border(made.borders, REPLICATE)
    cdef double row_bytes = window_stride(<Py_ssize_t>(width + margins) * pixel_bytes)
    made.capacity = <Py_ssize_t>min(row_bytes * (height + margins), <double>COPIED_BYTES)
    made.at = reserve(engine, made.capacity)
    return made


cdef inline Image block_of(const Tile* tile) noexcept nogil:
    """Returns the window of the result that a tile fills."""
    cdef Image block = tile.dst
    move_window(
        &block, block.left + tile.left, block.top + tile.top, tile.right - tile.left,
        tile.bottom - tile.top,
    )
    return block


cdef inline bint has_whole_source(const Windows* plan, const Tile* tile) noexcept nogil:
    cdef const Image* src = &tile.src
    return not (src.left or src.top) and src.width == plan.width and src.height == plan.height


cdef bint evicts_itself(const Windows* plan, Positions positions, const Tile* tile) noexcept nogil:
    """Returns whether a row of the tile crosses many source rows that share cache sets."""
    cdef Image row = block_of(tile)
    cdef double low[2]
    cdef double high[2]
    if not (shares_cache_sets(tile.src.stride, 1024) and has_whole_source(plan, tile)):
        return False
    row.top, row.height = row.top + row.height // 2, 1
    if row.width < 128 or not positions.find_bounds(&row, True, low, high):
        return False
    cdef double rows = high[1] - low[1], columns = high[0] - low[0]
    # A copy costs too much for a downscale, or for large pixels that are only picked.
    if hypot(rows, columns) > 1.6 * row.width or (plan.taps == 1 and plan.pixel_bytes > 4):
        return False
    return rows > max(64, 10 * columns * plan.pixel_bytes / 64)


cdef bint choose_window(
    const Windows* plan, Positions positions, const Tile* tile, bint prefers_copy, Image* window
) noexcept nogil:
    """Finds the tile's window, and returns whether to copy it.

    Without `prefers_copy`, that must take less time than the edge pixels that it saves.
    """
    if not ((prefers_copy or plan.has_edges) and has_whole_source(plan, tile)):
        return False
    cdef double share = find_window(plan, positions, tile, prefers_copy, window)
    if prefers_copy or not share:
        return share > 0
    cdef double width = window.width, height = window.height, pixels = width * height
    cdef double outside = pixels - (
        (min(window.left + width, <double>plan.width) - max(window.left, 0))
        * (min(window.top + height, <double>plan.height) - max(window.top, 0))
    )
    cdef double made = share * (tile.right - tile.left) * (tile.bottom - tile.top)
    # Both sides are in nanoseconds.
    return made * outside / pixels * (6 + 2 * plan.taps * plan.taps) > (
        10 * height + 0.04 * pixels * plan.pixel_bytes + 4 * outside
    )


cdef double find_window(
    const Windows* plan, Positions positions, const Tile* tile, bint may_guess, Image* window
) noexcept nogil:
    """Finds the window that the tile reads, and places it in scratch.

    It returns about what share of the tile's pixels read the window, or 0 if it is too large.
    """
    cdef Image block = block_of(tile)
    cdef double low[2]
    cdef double high[2]
    if not positions.find_bounds(&block, may_guess, low, high):
        low[0] = low[1] = -plan.taps
        high[0], high[1] = plan.width + plan.taps, plan.height + plan.taps
    window[0] = tile.src
    find_range(plan, plan.borders.x, low[0], high[0], plan.width, &window.left, &window.width)
    find_range(plan, plan.borders.y, low[1], high[1], plan.height, &window.top, &window.height)
    window.data = tile.scratch + plan.at
    window.stride = window_stride(<Py_ssize_t>window.width * plan.pixel_bytes)
    if window.stride * window.height > plan.capacity:
        return 0
    cdef double box = (high[0] - low[0] + 1) * (high[1] - low[1] + 1)
    return min(2.0 * window.width * window.height / box, 1.0) if plan.hides_outside else 1


cdef inline void find_range(
    const Windows* plan, Border border, double low, double high, int size, int* start, int* length
) noexcept nogil:
    """Finds the pixels along one axis that positions from `low` to `high` read.

    The range reaches the margin beyond the source, or farther if REPLICATE is not folded.
    """
    cdef int taps = plan.taps, margin = plan.margin
    cdef Py_ssize_t begin = <Py_ssize_t>floor(low) - taps_before(taps) - 1
    cdef Py_ssize_t end = <Py_ssize_t>floor(high) - taps_before(taps) + taps + 2
    if border == REPLICATE and not plan.is_folded and margin:
        margin = size + 64
    elif border == WRAP and (begin < 0 or end > size):
        begin, end = -margin, size + margin
    elif border != CONSTANT and border != REPLICATE:
        begin, end = min(begin, 2 * size - end - 2), max(end, 2 - begin)
    start[0] = <int>clamp(begin, -margin, max(size - taps, 0))
    length[0] = <int>clamp(end, min(taps, size), size + margin) - start[0]


cdef inline Py_ssize_t window_stride(Py_ssize_t row_bytes) noexcept nogil:
    """Returns a stride that leaves space for a sampler to read past each row."""
    return in_cache_lines(row_bytes + kLargeOverread) | 64


cdef inline void copy_window(
    const Image* src, Borders borders, const uint8_t* colour, const Image* window
) noexcept nogil:
    """Fills a window from the whole source, and where it reaches past that from the border."""
    cdef Py_ssize_t size = src.pixel_bytes, row_bytes = window.width * size
    cdef int begin = <int>clamp(-window.left, 0, window.width), x, y, row
    cdef int end = <int>clamp(src.width - window.left, begin, window.width)
    cdef Border border = borders.x
    cdef const uint8_t* line
    cdef uint8_t* out
    for y in range(window.height):
        out, row = pixel_at(window, 0, y), border_index(window.top + y, src.height, borders.y)
        memset(out + row_bytes, 0, kLargeOverread)  # A leftover denormal would be slow.
        if row < 0:
            fill_pixels(out, colour, size, window.width)
            continue
        line = pixel_at(src, window.left + begin, row)
        if window.width < src.width:
            prefetch_bytes(line + 8 * src.stride, (end - begin) * size + 63)
        memcpy(out + begin * size, line, (end - begin) * size)
        line = pixel_at(src, 0, row)
        for x in range(begin):
            copy_few(out + x * size, pixel_for(src, line, window.left + x, border, colour), size)
        for x in range(end, window.width):
            copy_few(out + x * size, pixel_for(src, line, window.left + x, border, colour), size)


cdef inline const uint8_t* pixel_for(
    const Image* src, const uint8_t* row, int x, Border border, const uint8_t* colour
) noexcept nogil:
    x = border_index(x, src.width, border)
    return colour if x < 0 else row + <Py_ssize_t>x * src.pixel_bytes
