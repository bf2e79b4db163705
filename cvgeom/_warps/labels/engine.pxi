# This is the engine for labels, where a warp downscales. A pixel has the taps that the antialiased
# linear filter would have, and each votes with its weight. A very large footprint reads a level of
# the pyramid, whose cells hold the majority of their blocks.
#
# Most footprints of a label image lie within one region, which a quick look at their box shows.

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy, memset

from cvgeom._core.compiled cimport Tile, interrupted_after, reserve, run_out_of_memory
from cvgeom._core.loops.image cimport Image, pixel_at, pixel_in_whole
from cvgeom._resize.compiled cimport Voter
from cvgeom._resize.majority.ballot cimport SCORES_BYTES, WEIGHT_UNIT
from cvgeom._resize.majority.tally cimport Tally
from cvgeom._simd.basics cimport copy_few
from cvgeom._warps.antialias.fields.runs cimport FIELD_RUN
from cvgeom._warps.antialias.footprints cimport (
    MAX_AREA, MAX_SCALE, PixelFootprint, Spread, WidenedFilter, spread_of,
)
from cvgeom._warps.antialias.ranges cimport floor_to_int
from cvgeom._warps.antialias.weights cimport linear_at

cdef enum:
    LONGEST_QUICK_LOOK = 12  # This is the radius of a box, in pixels.


@cython.final
cdef class VotingWarper(FootprintEngine):
    cdef Voter voter
    cdef int most_votes
    cdef Py_ssize_t columns_at, rows_at, weights_at, labels_at, winner_at

    cdef int configure(self, Voter voter, double longest) except -1:
        """Completes an engine that has its geometry. `longest` bounds its pixels' squared scale."""
        cdef Py_ssize_t size = voter.channels * voter.sample_bytes
        cdef int taps = <int>(3 * min(sqrt(longest) + 1, <double>MAX_SCALE + 1)) + 8
        self.voter, self.most_votes = voter, min(taps * taps, 8 * <int>MAX_AREA)
        self.cost = 15 + min(longest, <double>MAX_AREA) * size
        reserve(self, voter.scratch_bytes)
        self.columns_at = reserve(self, taps * sizeof(int))
        self.rows_at = reserve(self, taps * sizeof(int))
        self.weights_at = reserve(self, self.most_votes * sizeof(int64_t))
        self.labels_at, self.winner_at = reserve(self, self.most_votes * size), reserve(self, size)
        return 0

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tally tally = self.voter.empty_tally()
        cdef int y
        memset(tile.scratch, 0, SCORES_BYTES)
        for y in range(tile.top, tile.bottom):
            if not self.fill_row(tile, y, &tally):
                break
        if not tally.slots:
            run_out_of_memory(tile)
        free(tally.slots)

    cdef bint fill_row(self, Tile* tile, int y, Tally* tally) noexcept nogil:
        """Returns False if out of memory or interrupted."""
        cdef Py_ssize_t size = tile.dst.pixel_bytes
        cdef LastFilter last = no_filter()
        cdef PixelOutcome outcome
        cdef PixelTaps taps
        cdef const uint8_t* winner
        cdef uint8_t* out
        cdef FootprintRun run
        cdef int x, i
        for x in range(tile.left, tile.right):
            i = (x - tile.left) % <int>FIELD_RUN
            if not i:
                start_run(&self.warp, tile.dst.left + x, tile.dst.top + y, tile.right - x, &run)
            if not find_footprint(&self.warp, &run, i, &taps.at):
                continue
            out, winner = pixel_at(&tile.dst, x, y), self.only_label(&tile.src, &taps.at)
            if not winner:
                outcome = find_taps_under(&self.warp, &run, i, &last, &taps)
                if outcome == UNTOUCHED:
                    continue
                winner = <const uint8_t*>out if self.warp.backdrop else self.colour_bytes
                if outcome == FILTERED:
                    winner = self.elected(tile, &taps, winner, tally)
                    if not winner or interrupted_after(tile, taps.x.taps * taps.y.taps * size):
                        return False
            if self.canvas is None:
                copy_few(out, winner, size)
            else:
                self.canvas.paint(out, winner, size)
        return not interrupted_after(tile, self.cost * (tile.right - tile.left))

    cdef inline const uint8_t* only_label(
        self, const Image* src, const PixelFootprint* at
    ) noexcept nogil:
        """Returns the pixel that fills a box around a footprint, or NULL if that is not known."""
        cdef Spread spread = spread_of(at.steps)
        cdef double radius = sqrt(2 * (spread.xx + spread.yy))
        if radius > <double>LONGEST_QUICK_LOOK or self.voter.ballot.changes_labels:
            return NULL
        if not fabs(at.x) + fabs(at.y) < 1 << 29:
            return NULL
        cdef Py_ssize_t size = src.pixel_bytes, row
        cdef int left = floor_to_int(at.x - radius) + 1, top = floor_to_int(at.y - radius) + 1
        cdef int rows = <int>(2 * radius) + 1, columns = max(rows, 9 if size < 4 else 3)
        if not (src.left <= left <= min(src.left + src.width, self.warp.width) - columns):
            return NULL
        if not (src.top <= top <= min(src.top + src.height, self.warp.height) - rows):
            return NULL
        cdef const uint8_t* corner = pixel_in_whole(src, left, top)
        cdef uint64_t differences = differences_of(corner, corner + size, (columns - 1) * size)
        for row in range(1, rows):
            differences |= differences_of(corner, corner + row * src.stride, columns * size)
        if differences:
            return NULL
        return corner

    cdef const uint8_t* elected(
        self, Tile* tile, const PixelTaps* taps, const uint8_t* colour, Tally* tally
    ) noexcept nogil:
        """Lists a pixel's votes, and returns the winner. It is NULL if memory has run out."""
        cdef const WidenedFilter* filter = taps.filter
        cdef const Image* cells = self.level_of(tile, level_number(filter))
        cdef BoxAxis columns = box_axis(
            &taps.x, filter.x.level, self.warp.width, cells.left, self.warp.borders.x,
            <int*>(tile.scratch + self.columns_at),
        )
        cdef BoxAxis rows = box_axis(
            &taps.y, filter.y.level, self.warp.height, cells.top, self.warp.borders.y,
            <int*>(tile.scratch + self.rows_at),
        )
        cdef int64_t* weights = <int64_t*>(tile.scratch + self.weights_at)
        cdef uint8_t* labels = tile.scratch + self.labels_at
        cdef const uint8_t* label
        cdef Py_ssize_t size = tile.dst.pixel_bytes, count = 0
        cdef int span = taps.x.taps, start = 0, row, tap, x, y
        cdef double u = taps.x.distance, u_step = taps.x.step, v, v_step = 0
        cdef int64_t weight
        if filter.is_slanted:
            span, u_step, v_step = filter.span, filter.back.a, filter.back.c
        for row in range(taps.y.taps):
            v, y = taps.y.distance + row * taps.y.step, index_on(&rows, row)
            if filter.is_slanted:
                start = place_span(taps, row, &u, &v)
            for tap in range(span):
                weight = vote_at(u + tap * u_step) * vote_at(v + tap * v_step)
                if not weight:
                    continue
                x = index_on(&columns, start + tap)
                label = colour if (x | y) < 0 else pixel_at(cells, x, y)
                if count and are_same_pixels(label, labels + (count - 1) * size, size):
                    weights[count - 1] += weight
                elif count < self.most_votes:
                    copy_few(labels + count * size, label, size)
                    weights[count], count = weight, count + 1
        cdef uint8_t* winner = tile.scratch + self.winner_at
        if not self.voter.vote(labels, weights, <int>count, tally, tile.scratch, winner):
            return NULL
        return winner


cdef inline int64_t vote_at(double distance) noexcept nogil:
    return <int64_t>(linear_at(distance) * <double>WEIGHT_UNIT + 0.5)


cdef inline bint are_same_pixels(
    const uint8_t* a, const uint8_t* b, Py_ssize_t size
) noexcept nogil:
    return a[0] == b[0] and (size == 1 or not memcmp(a, b, size))


cdef inline uint64_t differences_of(
    const uint8_t* a, const uint8_t* b, Py_ssize_t size
) noexcept nogil:
    """Returns 0 if two runs of at least 8 bytes are the same."""
    cdef uint64_t differences = 0, first, second
    cdef Py_ssize_t at
    for at in range(0, size, 8):
        memcpy(&first, a + min(at, size - 8), 8)
        memcpy(&second, b + min(at, size - 8), 8)
        differences |= first ^ second
    return differences
