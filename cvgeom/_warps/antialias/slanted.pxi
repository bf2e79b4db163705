# These functions filter a pixel whose footprint is slanted.
#
# Each row of its bounding box has a span of taps that covers the parallelogram. The spans are added
# up as if they lay straight below one another, into a sum and a total weight for each place in the
# span. Rows are read in place where they can be, and otherwise gathered by the border and decoded.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t

from cvgeom._core.compiled cimport Tile
from cvgeom._core.filters.spec cimport may_overshoot
from cvgeom._core.loops.image cimport CONSTANT, Border, Image, clamp, has_border, pixel_at, real_t
from cvgeom._simd.basics cimport Depth, copy_few, saturated
from cvgeom._warps.antialias.footprints cimport WidenedFilter
from cvgeom._warps.antialias.ranges cimport (
    TapRange, cell_of_tap, cells_of, share_of_last_cell,
)
from cvgeom._warps.antialias.simd cimport SlantedRows, kColumnsOverrun, kMaxSlantedRows
from cvgeom._warps.antialias.slanted_sums cimport sum_slanted


# This is one axis of a footprint's bounding box.
cdef struct BoxAxis:
    # This has each tap's index in the level's window, or -1 for the constant border. If it is NULL,
    # the indices count up from `start`.
    int* indices
    int start
    int cut  # This is the index of the cell that the edge cuts, or -2 if no tap reads that.
    double share  # That cell has this share inside the source.


cdef inline int index_on(const BoxAxis* axis, int tap) noexcept nogil:
    return axis.indices[tap] if axis.indices else axis.start + tap


cdef inline BoxAxis box_axis(
    const TapRange* taps, int level, int size, int window_start, Border border, int* indices
) noexcept nogil:
    """Returns an axis, which may use `indices` as its memory."""
    cdef int cells = cells_of(size, level), tap, cell
    cdef BoxAxis axis = BoxAxis(NULL, taps.first - window_start, -2, 1)
    if 0 <= taps.first and taps.first + taps.taps <= cells - (level > 0):
        axis.start += cells if axis.start < 0 else 0
        return axis
    for tap in range(taps.taps):
        cell, indices[tap] = taps.first + tap, -1
        if border != CONSTANT or 0 <= cell < cells:
            cell = cell_of_tap(cell, level, size, border)
            indices[tap] = cell - window_start + (cells if cell < window_start else 0)
            if cell == cells - 1 and size & ((1 << level) - 1):
                axis.cut, axis.share = indices[tap], share_of_last_cell(size, level)
        if indices[tap] < 0 or indices[tap] != indices[0] + tap:
            axis.indices = indices
    axis.start = indices[0]
    return axis


# This is all that is needed to read one pixel's rows of taps.
cdef struct SlantedBox:
    const PixelTaps* taps
    const Image* image
    BoxAxis x, y
    const uint8_t* colour  # The constant border has this pixel, in the format of `image`.
    bint is_source


cdef inline int place_span(
    const PixelTaps* taps, int row, real_t* first, real_t* second
) noexcept nogil:
    """Returns the first tap of a row's span, and stores the filter's two arguments there."""
    cdef const WidenedFilter* filter = taps.filter
    cdef real_t x = <real_t>taps.x.distance, y = <real_t>taps.y.distance
    cdef real_t slope = <real_t>filter.slope, one = 1
    cdef real_t free = (slope * y - <real_t>filter.half_span - x + one) + <real_t>row * slope
    cdef int start = <int>min(max(free, <real_t>0), <real_t>(taps.x.taps - filter.span))
    x, y = x + <real_t>start, y + <real_t>row
    first[0] = <real_t>filter.back.a * x + <real_t>filter.back.b * y
    second[0] = <real_t>filter.back.c * x + <real_t>filter.back.d * y
    return start


cdef bint gather_span(
    AntialiasedWarper engine, Tile* tile, const SlantedBox* box, int row, int start, real_t* out
) noexcept nogil:
    """Writes a span of taps as decoded floats, and returns whether any lies in the source."""
    cdef uint8_t* gathered = tile.scratch + engine.gathered_at if box.is_source else <uint8_t*>out
    cdef const real_t* border = <const real_t*>box.colour
    cdef Py_ssize_t size = box.image.pixel_bytes, channels = engine.weighting.channels, c
    cdef int span = box.taps.filter.span, y = index_on(&box.y, row), x, tap
    cdef bint is_inside = False
    cdef double shares[2]
    if box.is_source and y >= 0 and box.x.indices == NULL:
        engine.weighting.decode(
            tile.instruction_set, pixel_at(box.image, box.x.start + start, y), <uint8_t*>out, span
        )
        return True
    for tap in range(span):
        x = index_on(&box.x, start + tap)
        if (x | y) < 0:
            copy_few(gathered + tap * size, box.colour, size)
            continue
        copy_few(gathered + tap * size, pixel_at(box.image, x, y), size)
        is_inside = True
        if x == box.x.cut or y == box.y.cut:  # The border, or else the cell itself, fills the rest.
            shares[0] = shares[1] = 1
            shares[<int>(engine.warp.borders.x == CONSTANT)] *= box.x.share if x == box.x.cut else 1
            shares[<int>(engine.warp.borders.y == CONSTANT)] *= box.y.share if y == box.y.cut else 1
            for c in range(channels):
                out[tap * channels + c] /= <real_t>shares[0]
                if shares[1] < 1:
                    out[tap * channels + c] += border[c] * (1 - <real_t>shares[1])
    if box.is_source:
        engine.weighting.decode(tile.instruction_set, gathered, <uint8_t*>out, span)
    return is_inside


cdef inline void start_box(
    AntialiasedWarper engine, Tile* tile, const PixelTaps* taps, const uint8_t* colour,
    SlantedBox* box,
) noexcept nogil:
    cdef const WarpGeometry* warp = &engine.warp
    box.taps, box.image = taps, engine.level_of(tile, level_number(taps.filter))
    box.is_source, box.colour = not level_number(taps.filter), colour
    box.x = box_axis(
        &taps.x, taps.filter.x.level, warp.width, box.image.left, warp.borders.x,
        <int*>tile.scratch,
    )
    box.y = box_axis(
        &taps.y, taps.filter.y.level, warp.height, box.image.top, warp.borders.y,
        <int*>(tile.scratch + engine.weights_bytes),
    )
    if not box.is_source and has_border(warp.borders, CONSTANT):
        box.colour = tile.scratch + engine.border_at
        engine.weighting.decode(0, colour, <uint8_t*>box.colour, 1)


cdef inline bint is_in_place(AntialiasedWarper engine, const SlantedBox* box) noexcept nogil:
    if box.x.indices or box.x.cut >= 0 or box.y.cut >= 0:
        return False
    cdef Py_ssize_t spare = box.image.width - box.x.start - box.taps.x.taps
    if spare * box.image.channels < kColumnsOverrun:
        return False
    if box.y.indices and engine.warp.borders.y == CONSTANT:
        return False
    return not box.is_source or engine.weighting.is_plain


cdef PixelOutcome filter_slanted(
    AntialiasedWarper engine, Tile* tile, const PixelTaps* taps, const uint8_t* colour,
    real_t* result,
) noexcept nogil:
    cdef SlantedBox box
    start_box(engine, tile, taps, colour, &box)
    cdef SlantedRows rows
    cdef ptrdiff_t offsets[kMaxSlantedRows]
    cdef real_t firsts[2][kMaxSlantedRows]
    cdef Py_ssize_t channels = engine.weighting.channels, span = taps.filter.span, c, i
    cdef bint in_place = is_in_place(engine, &box), is_inside = in_place
    cdef Depth depth = box.image.depth if in_place else engine.weighting.depth
    cdef int most = kMaxSlantedRows, done = 0, start, row
    cdef uint8_t* decoded = tile.scratch + engine.decoded_at
    cdef Py_ssize_t span_bytes = span * engine.weighting.pixel_bytes
    if not in_place:
        most = <int>clamp(DECODED_BYTES // span_bytes, 1, most)
    rows.span, rows.channels, rows.gain = <int>span, <int>channels, taps.filter.gain
    rows.per_channel = <float>1 / <float>channels
    rows.corner, rows.offsets = box.image.data if in_place else decoded, &offsets[0]
    rows.firsts[0], rows.firsts[1] = firsts[0], firsts[1]
    rows.steps[0], rows.steps[1] = taps.filter.back.a, taps.filter.back.c
    rows.sums, rows.totals = tile.scratch + engine.sums_at, tile.scratch + engine.totals_at
    while done < taps.y.taps:
        rows.count, rows.resumes = min(most, taps.y.taps - done), done
        for row in range(rows.count):
            start = place_span(taps, done + row, &firsts[0][row], &firsts[1][row])
            if in_place:
                offsets[row] = index_on(&box.y, done + row) * box.image.stride
                offsets[row] += <Py_ssize_t>(box.x.start + start) * box.image.pixel_bytes
            else:
                offsets[row] = row * span_bytes
                is_inside |= gather_span(
                    engine, tile, &box, done + row, start, <real_t*>(decoded + offsets[row])
                )
        sum_slanted(tile.instruction_set, depth, &engine.curve, &rows)
        done += rows.count
    if not is_inside:
        return outside_of(&engine.warp)
    cdef real_t weight = 0, total
    for i in range(span):
        weight += (<real_t*>rows.totals)[i]
    weight = <real_t>1 / weight
    for c in range(channels):
        total = 0
        for i in range(span):
            total += (<real_t*>rows.sums)[i * channels + c]
        result[c] = saturated(<real_t>(total * weight), total)
    if may_overshoot(engine.curve.filter) and not engine.weighting.is_plain:
        if engine.weighting.next_weak(0, <uint8_t*>result, 0, 1) == 0:
            clamp_slanted(engine, tile, &box, result)
    return FILTERED


cdef void clamp_slanted(
    AntialiasedWarper engine, Tile* tile, const SlantedBox* box, real_t* result
) noexcept nogil:
    """Does what AntialiasedWarper.clamp_overshoot does, over the spans of a slanted footprint."""
    cdef double* ranges = <double*>(tile.scratch + engine.ranges_at)
    cdef real_t* decoded = <real_t*>(tile.scratch + engine.decoded_at)
    cdef int rows = box.taps.y.taps, row, i
    cdef real_t unused
    engine.weighting.clear_ranges(ranges)
    for i in range(rows):
        row = (rows // 2 + i) % rows
        gather_span(engine, tile, box, row, place_span(box.taps, row, &unused, &unused), decoded)
        engine.weighting.widen_ranges(ranges, <uint8_t*>decoded, box.taps.filter.span)
        if engine.weighting.clamp_overshoot(<uint8_t*>result, ranges, i == rows - 1):
            return
