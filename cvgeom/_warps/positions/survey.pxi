# Finds which parts of a source a warp will read, without reading any.

cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.loops.image cimport Border, Image, border_index, image_of, pixel_at
from cvgeom._simd.choice cimport active_instruction_set
from cvgeom._simd.sampling.samplers cimport kMostTaps
from cvgeom._warps.positions.frames cimport frame_of, is_visible, locate, taps_before
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Frame, Points, Span, kSpanPixels


# One axis of the source, cut into cells.
cdef struct CellFinder:
    const int32_t* edges  # where each cell starts, and last the size
    int cells, taps
    Border border
    int low, high  # a whole number in [low, high) has all its taps in the one cell found last
    int count
    int found[kMostTaps]


cdef CellFinder cell_finder(cnp.ndarray edges, int taps, Border border) noexcept:
    cdef CellFinder finder
    finder.edges, finder.cells = <int32_t*>cnp.PyArray_DATA(edges), <int>cnp.PyArray_SIZE(edges) - 1
    finder.taps, finder.border, finder.low, finder.high, finder.count = taps, border, 0, 0, 0
    return finder


cdef inline bint find_cells(CellFinder* finder, int whole) noexcept nogil:
    """Lists the cells of a position's taps, and tells if they may differ from the last list."""
    cdef int before = taps_before(finder.taps), tap, pixel, cell = 0, end, middle
    if finder.low <= whole < finder.high:
        return False
    finder.count = 0
    for tap in range(finder.taps):
        pixel = border_index(whole - before + tap, finder.edges[finder.cells], finder.border)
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
    """Marks in `touched` each cell that these ranges of the result read. Edges are int32."""
    cdef int top = rows.start, bottom = rows.stop, right = columns.stop
    cdef int taps = sampling.taps, y, i, j, k
    cdef CellFinder across = cell_finder(x_edges, taps, sampling.border)
    cdef CellFinder down = cell_finder(y_edges, taps, sampling.border)
    cdef Frame frame = frame_of(
        sampling.rounding, taps, sampling.border, across.edges[across.cells],
        down.edges[down.cells], False, True,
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
                        find_cells(&across, span.points.x[i]) | find_cells(&down, span.points.y[i])
                    ):
                        for j in range(down.count):
                            for k in range(across.count):
                                pixel_at(&marks, across.found[k], down.found[j])[0] = <uint8_t>1
            run.left += run.count
