# Which taps each pixel of an antialiased warp has, and on which level of the pyramid.

from libc.string cimport memset

from cvgeom._core.loops.image cimport REPLICATE, Border
from cvgeom._warps.antialias.footprints cimport (
    LAST_LEVEL, Extent, Reach, Spot, Width, cells_of, downscales_at, extend, narrow_past_edge,
    no_extent, range_of, reach_of, settle_spot, width_of,
)


# All that decides a pixel's taps.
cdef struct WarpGeometry:
    double m[9]  # It goes from the result to the source.
    int width, height  # These are the whole source's.
    int support
    Border border
    Backdrop backdrop

# The taps of one pixel.
cdef struct PixelTaps:
    int level
    Reach x, y

# The filter that the last pixel had. Under an affine matrix all have the same.
cdef struct WidenedFilter:
    double across, down  # its squared stretches, or 0 at first
    int level
    Width x, y

cdef enum Kind:
    UNTOUCHED, OF_THE_BORDER, FILTERED


cdef inline WidenedFilter no_filter() noexcept nogil:
    cdef WidenedFilter none
    memset(&none, 0, sizeof(none))
    return none


cdef inline Kind find_pixel_taps(
    const WarpGeometry* warp, int x, int y, WidenedFilter* last, PixelTaps* taps
) noexcept nogil:
    cdef Spot spot
    if not downscales_at(warp.m, x, y, &spot):
        return UNTOUCHED
    if warp.backdrop == CUT_OUT:
        if not (0 <= spot.x < warp.width and 0 <= spot.y < warp.height):
            return UNTOUCHED
    if warp.border == REPLICATE:
        narrow_past_edge(spot.x, &spot.across, warp.support, warp.width)
        narrow_past_edge(spot.y, &spot.down, warp.support, warp.height)
    if spot.across != last.across or spot.down != last.down:
        last.across, last.down = spot.across, spot.down
        last.level = settle_spot(&spot)
        last.x = width_of(spot.across, warp.support, last.level)
        last.y = width_of(spot.down, warp.support, last.level)
    taps.level = last.level
    taps.x = reach_of(spot.x, &last.x, last.level, warp.width, warp.border)
    taps.y = reach_of(spot.y, &last.y, last.level, warp.height, warp.border)
    if taps.x.count and taps.y.count:
        return FILTERED
    return UNTOUCHED if warp.backdrop else OF_THE_BORDER


cdef dict survey_levels(const WarpGeometry* warp, int left, int top, int right, int bottom):
    """The rows and the columns of each level that these pixels of the result read."""
    cdef Extent extents[LAST_LEVEL + 1][2]
    cdef int level, x, y
    cdef WidenedFilter last = no_filter()
    cdef PixelTaps taps
    for level in range(LAST_LEVEL + 1):
        extents[level][0] = no_extent(cells_of(warp.width, level))
        extents[level][1] = no_extent(cells_of(warp.height, level))
    with nogil:
        for y in range(top, bottom):
            for x in range(left, right):
                if find_pixel_taps(warp, x, y, &last, &taps) == FILTERED:
                    extend(&extents[taps.level][0], &taps.x)
                    extend(&extents[taps.level][1], &taps.y)
    needs = {}
    for level in range(LAST_LEVEL + 1):
        if extents[level][0].stops[0]:
            needs[level] = range_of(&extents[level][1]), range_of(&extents[level][0])
    return needs
