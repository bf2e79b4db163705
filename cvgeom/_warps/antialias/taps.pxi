# These functions find the taps of each pixel of an antialiased warp, and their level of the
# pyramid.

from libc.string cimport memset

from cvgeom._core.loops.image cimport REPLICATE, Border
from cvgeom._warps.antialias.footprints cimport (
    LAST_LEVEL, CellExtent, FilterWidth, PixelFootprint, TapRange, cells_of, choose_level,
    downscales_at, extend, narrow_past_edge, no_extent, range_of, tap_range_of, width_of,
)


# This holds all that decides a pixel's taps.
cdef struct WarpGeometry:
    double m[9]  # It goes from the result to the source.
    int width, height  # These are the whole source's.
    int support
    Border border
    Backdrop backdrop


cdef struct PixelTaps:
    int level
    TapRange x, y


# This remembers the previous pixel's filter. Under an affine matrix, all pixels have the same one.
cdef struct WidenedFilter:
    double x_scale, y_scale  # These are squared, and are 0 before the first pixel.
    int level
    FilterWidth x, y


cdef enum PixelOutcome:
    UNTOUCHED, BORDER_COLOUR, FILTERED


cdef inline WidenedFilter no_filter() noexcept nogil:
    cdef WidenedFilter none
    memset(&none, 0, sizeof(none))
    return none


cdef inline PixelOutcome find_pixel_taps(
    const WarpGeometry* warp, int x, int y, WidenedFilter* last, PixelTaps* taps
) noexcept nogil:
    """Returns what becomes of pixel (x, y) of the result, and sets `taps` if it is FILTERED."""
    cdef PixelFootprint footprint
    if not downscales_at(warp.m, x, y, &footprint):
        return UNTOUCHED
    if warp.backdrop == CUT_OUT:
        if not (0 <= footprint.x < warp.width and 0 <= footprint.y < warp.height):
            return UNTOUCHED
    if warp.border == REPLICATE:
        narrow_past_edge(footprint.x, &footprint.x_scale, warp.support, warp.width)
        narrow_past_edge(footprint.y, &footprint.y_scale, warp.support, warp.height)
    if footprint.x_scale != last.x_scale or footprint.y_scale != last.y_scale:
        last.x_scale, last.y_scale = footprint.x_scale, footprint.y_scale
        last.level = choose_level(&footprint)
        last.x = width_of(footprint.x_scale, warp.support, last.level)
        last.y = width_of(footprint.y_scale, warp.support, last.level)
    taps.level = last.level
    taps.x = tap_range_of(footprint.x, &last.x, last.level, warp.width, warp.border)
    taps.y = tap_range_of(footprint.y, &last.y, last.level, warp.height, warp.border)
    if taps.x.count and taps.y.count:
        return FILTERED
    return UNTOUCHED if warp.backdrop else BORDER_COLOUR


cdef dict survey_levels(const WarpGeometry* warp, int left, int top, int right, int bottom):
    """Returns the rows and columns of each level that these pixels of the result read."""
    cdef CellExtent extents[LAST_LEVEL + 1][2]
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
