# These functions find the taps of each pixel of an antialiased warp, and their level of the
# pyramid.

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.string cimport memset

from cvgeom._core.loops.image cimport REPLICATE, Borders, has_border
from cvgeom._warps.antialias.fields.runs cimport (
    FIELD_RUN, LARGE, Field, FieldRun, copy_filter, jacobian_in, longest_in_field, start_field_run,
)
from cvgeom._warps.antialias.footprints cimport (
    LAST_LEVEL, MAX_AREA, Jacobian, PixelFootprint, Spread, WidenedFilter, downscales_at,
    spread_of, squared_length, widen, within_limits,
)
from cvgeom._warps.antialias.ranges cimport (
    CellExtent, TapRange, cells_of, extend, no_extent, range_of, tap_range_of,
)

cdef enum:
    LEVELS = LAST_LEVEL + 1  # Each axis has this many.
    # A survey takes blocks of this size, each without the GIL.
    SURVEYED_COLUMNS = 1024
    SURVEYED_ROWS = 32


# This holds all that decides a pixel's taps.
cdef struct WarpGeometry:
    double m[9]  # It goes from the result to the source.
    Field field  # This takes the place of the matrix, if its data is not NULL.
    bint is_affine
    int width, height  # These are the whole source's.
    int support
    Borders borders
    Backdrop backdrop


# These are up to FIELD_RUN pixels of the result, from (left, y) on.
cdef struct FootprintRun:
    int left, y
    bint has_filters  # It has a field, in which some pixel downscales.
    FieldRun field  # A warp by a matrix does not use it.


cdef struct PixelTaps:
    PixelFootprint at
    const WidenedFilter* filter
    TapRange x, y


# This remembers the previous pixel's filter. Under an affine matrix, all pixels have the same one.
cdef struct LastFilter:
    Jacobian steps  # They are 0 before the first pixel.
    Jacobian limited
    WidenedFilter whole, narrowed
    int narrowed_axes  # `narrowed` was made for these: 1 for x, 2 for y, 3 for both, or 0.


cdef enum PixelOutcome:
    UNTOUCHED, BORDER_COLOUR, FILTERED


cdef inline LastFilter no_filter() noexcept nogil:
    cdef LastFilter none
    memset(&none, 0, sizeof(none))
    return none


cdef inline int level_number(const WidenedFilter* filter) noexcept nogil:
    """Returns one number for the levels of both axes. It is 0 for the source."""
    return filter.x.level * <int>LEVELS + filter.y.level


cdef inline PixelOutcome outside_of(const WarpGeometry* warp) noexcept nogil:
    return UNTOUCHED if warp.backdrop else BORDER_COLOUR


cdef inline const WidenedFilter* narrowed_past_edges(
    const WarpGeometry* warp, double x, double y, LastFilter* last
) noexcept nogil:
    """Returns the filter under REPLICATE, which is narrow along an axis where it is past an edge.

    All its taps repeat one pixel there, so any filter will do. A cell would be a block of pixels.
    """
    cdef const WidenedFilter* whole = &last.whole
    cdef int axes = 0
    if warp.borders.x == REPLICATE:
        axes += max(-x, x - (warp.width - 1)) * whole.x.cells_per_pixel >= whole.x.half
    if warp.borders.y == REPLICATE:
        axes += 2 * (max(-y, y - (warp.height - 1)) * whole.y.cells_per_pixel >= whole.y.half)
    if not axes or (whole.is_slanted and axes != 3 and not level_number(whole)):
        return whole
    cdef Spread s = spread_of(last.limited)
    if axes != last.narrowed_axes:
        last.narrowed_axes = axes
        widen(
            Jacobian(1 if axes & 1 else sqrt(s.xx), 0, 0, 1 if axes & 2 else sqrt(s.yy)),
            warp.support, &last.narrowed,
        )
    return &last.narrowed


cdef void start_run(
    const WarpGeometry* warp, int left, int y, int most, FootprintRun* run
) noexcept nogil:
    run.left, run.y = left, y
    run.has_filters = warp.field.x.data != NULL and start_field_run(
        &warp.field, warp.support, left, y, min(most, <int>FIELD_RUN), &run.field
    )


cdef inline bint find_footprint(
    const WarpGeometry* warp, const FootprintRun* run, int i, PixelFootprint* footprint
) noexcept nogil:
    """Finds the footprint of a run's pixel, and returns whether it downscales."""
    if not warp.field.x.data:
        return downscales_at(warp.m, run.left + i, run.y, footprint)
    footprint.x, footprint.y = run.field.positions[0][i], run.field.positions[1][i]
    footprint.steps = jacobian_in(run.field.steps, i)
    return run.field.kinds[i] != 0


cdef PixelOutcome find_pixel_taps(
    const WarpGeometry* warp, const FootprintRun* run, int i, LastFilter* last, PixelTaps* taps
) noexcept nogil:
    """Returns what becomes of a run's pixel, and sets `taps` if it is FILTERED."""
    if not find_footprint(warp, run, i, &taps.at):
        return UNTOUCHED
    cdef const PixelFootprint* footprint = &taps.at
    if warp.backdrop == CUT_OUT:
        if not (0 <= footprint.x < warp.width and 0 <= footprint.y < warp.height):
            return UNTOUCHED
    cdef Jacobian now = footprint.steps, then = last.steps
    if warp.field.x.data and run.field.kinds[i] != LARGE:
        last.steps, last.limited, last.narrowed_axes = now, jacobian_in(run.field.limited, i), 0
        copy_filter(&run.field, i, &last.whole)
    elif now.a != then.a or now.b != then.b or now.c != then.c or now.d != then.d:
        last.steps, last.limited, last.narrowed_axes = now, within_limits(now), 0
        widen(last.limited, warp.support, &last.whole)
    taps.filter = &last.whole
    if has_border(warp.borders, REPLICATE):
        taps.filter = narrowed_past_edges(warp, footprint.x, footprint.y, last)
    taps.x = tap_range_of(footprint.x, &taps.filter.x, warp.width, warp.borders.x)
    taps.y = tap_range_of(footprint.y, &taps.filter.y, warp.height, warp.borders.y)
    return FILTERED if taps.x.count and taps.y.count else outside_of(warp)


cdef double longest_in(const WarpGeometry* warp, int left, int top, int right, int bottom) noexcept:
    """Returns an upper bound on the squared scales of these pixels of the result."""
    if not warp.field.x.data:
        return longest_footprint(warp.m, left, top, right, bottom)
    with nogil:
        return longest_in_field(&warp.field, left, top, right, bottom)


cdef double longest_footprint(const double* m, int left, int top, int right, int bottom) noexcept:
    """Returns an upper bound on these pixels' squared scales, which is infinite at a horizon.

    A scale is the norm of a linear function over the square of another. So the numerator is largest
    in a corner, and the denominator is least in one.
    """
    cdef PixelFootprint footprint
    cdef double divisors[4]
    cdef double squares[4]
    cdef double least = INFINITY, bound = 0, x, y, factor
    cdef int corner
    for corner in range(4):
        x, y = right - 1 if corner & 1 else left, bottom - 1 if corner & 2 else top
        divisors[corner] = m[6] * x + (m[7] * y + m[8])
        downscales_at(m, x, y, &footprint)
        squares[corner] = squared_length(spread_of(footprint.steps))
        least = min(least, fabs(divisors[corner]))
    for corner in range(4):
        factor = divisors[corner] / least
        if not (factor * divisors[0] > 0 and isfinite(squares[corner])):
            return INFINITY
        bound = max(bound, squares[corner] * factor * factor * factor * factor)
    return bound


cdef inline bint may_need_levels(double longest) noexcept:
    """The bound gets a margin, since a pixel's own scales are rounded in another way."""
    return longest * 1.001 > <double>MAX_AREA


cdef dict survey_levels(
    const WarpGeometry* warp, int left, int top, int right, int bottom, bint with_source
):
    """Returns the rows and columns that these pixels of the result read, for each (x, y) level.

    Without `with_source`, it leaves out level (0, 0), and so skips most pixels.
    """
    cdef CellExtent extents[LEVELS * LEVELS][2]
    # A seam has the blocks that it crosses surveyed, so those of a field are narrow.
    cdef int columns = <int>FIELD_RUN if warp.field.x.data else <int>SURVEYED_COLUMNS
    cdef int number, x, y, x_end, y_end
    for number in range(LEVELS * LEVELS):
        extents[number][0] = no_extent(cells_of(warp.width, number // <int>LEVELS))
        extents[number][1] = no_extent(cells_of(warp.height, number % <int>LEVELS))
    y = top
    while y < bottom:
        x, y_end = left, min(y + <int>SURVEYED_ROWS, bottom)
        while x < right:
            x_end = min(x + columns, right)
            if with_source or may_need_levels(longest_in(warp, x, y, x_end, y_end)):
                with nogil:
                    survey_block(warp, x, y, x_end, y_end, &extents[0][0])
            PyErr_CheckSignals()
            x = x_end
        y = y_end
    needs = {}
    for number in range(not with_source, LEVELS * LEVELS):
        if extents[number][0].stops[0]:
            level = number // <int>LEVELS, number % <int>LEVELS
            needs[level] = range_of(&extents[number][1]), range_of(&extents[number][0])
    return needs


cdef void survey_block(
    const WarpGeometry* warp, int left, int top, int right, int bottom, CellExtent* extents
) noexcept nogil:
    cdef LastFilter last = no_filter()
    cdef PixelTaps taps
    cdef FootprintRun run
    cdef int x, y
    for y in range(top, bottom):
        for x in range(left, right):
            if (x - left) % <int>FIELD_RUN == 0:
                start_run(warp, x, y, right - x, &run)
            if find_pixel_taps(warp, &run, x - run.left, &last, &taps) == FILTERED:
                extend(extents + 2 * level_number(taps.filter), &taps.x)
                extend(extents + 2 * level_number(taps.filter) + 1, &taps.y)
