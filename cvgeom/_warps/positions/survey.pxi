# A survey finds which parts of the source a warp will read, without reading any. Dask uses it to
# fetch only those.

cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.loops.image cimport Border, Image, border_index, image_of, pixel_at
from cvgeom._simd.choice cimport active_instruction_set
from cvgeom._simd.sampling.samplers cimport kMaxTaps
from cvgeom._warps.positions.frames cimport frame_of, is_visible, locate, taps_before
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Frame, Points, Span, kSpanPixels


# This finds the cells that a position's taps fall in, along one axis of the source.
cdef struct CellFinder:
    const int32_t* edges  # These are the start of each cell, followed by the axis's size.
    int cells, taps
    Border border
    # An integer part in [low, high) has all its taps in the one cell that was found last.
    int low, high
    int count
    int found[kMaxTaps]


cdef CellFinder cell_finder(cnp.ndarray edges, int taps, Border border) noexcept:
    cdef CellFinder finder
    finder.edges, finder.cells = <int32_t*>cnp.PyArray_DATA(edges), <int>cnp.PyArray_SIZE(edges) - 1
    finder.taps, finder.border, finder.low, finder.high, finder.count = taps, border, 0, 0, 0
    return finder


cdef inline bint find_cells(CellFinder* finder, int integer) noexcept nogil:
    """Lists the cells of a position's taps, and returns whether the list may have changed."""
    cdef int before = taps_before(finder.taps), tap, pixel, cell = 0, end, middle
    if finder.low <= integer < finder.high:
        return False
    finder.count = 0
    for tap in range(finder.taps):
        pixel = border_index(integer - before + tap, finder.edges[finder.cells], finder.border)
        if pixel < 0 or (finder.count and finder.edges[cell] <= pixel < finder.edges[cell + 1]):
            continue
        cell, end = 0, finder.cells
        while end - cell > 1:
            middle = (cell + end) // 2
            cell, end = (middle, end) if finder.edges[middle] <= pixel else (cell, middle)
        finder.found[finder.count] = cell
        finder.count += 1
    finder.low = finder.edges[cell] + before
    finder.high = finder.edges[cell + 1] + before + 1 - finder.taps if finder.count == 1 else 0
    return True


cdef survey_positions(
    Sampling sampling, Positions positions, rows, columns,
    cnp.ndarray x_edges, cnp.ndarray y_edges, cnp.ndarray touched,
):
    """Marks in `touched` each cell that these ranges of the result read. The edges are int32."""
    cdef int top = rows.start, bottom = rows.stop, right = columns.stop
    cdef int taps = sampling.taps, y, i, j, k
    cdef CellFinder x_cells = cell_finder(x_edges, taps, sampling.borders.x)
    cdef CellFinder y_cells = cell_finder(y_edges, taps, sampling.borders.y)
    cdef Frame frame = frame_of(
        sampling.rounding, taps, sampling.borders, x_cells.edges[x_cells.cells],
        y_cells.edges[y_cells.cells], False, True,
    )
    cdef Image marks = image_of(touched)
    cdef Points column_terms
    cdef Span span
    cdef Run run
    run.frame, run.columns, run.left = &frame, &column_terms, columns.start
    run.instruction_set = active_instruction_set()
    with nogil:
        while run.left < right:
            run.count = min(<int>kSpanPixels, right - run.left)
            positions.start_columns(&run)
            for y in range(top, bottom):
                run.y = y
                positions.place(&run, &span.points)
                locate(&frame, run.count, &span)
                for i in range(span.begin, span.end):
                    if is_visible(&frame, span.points.x[i], span.points.y[i]) and (
                        find_cells(&x_cells, span.points.x[i])
                        | find_cells(&y_cells, span.points.y[i])
                    ):
                        for j in range(y_cells.count):
                            for k in range(x_cells.count):
                                pixel_at(&marks, x_cells.found[k], y_cells.found[j])[0] = <uint8_t>1
            run.left += run.count
