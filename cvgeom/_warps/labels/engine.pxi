# This is the engine for labels, where a warp downscales. A pixel has the taps that the antialiased
# linear filter would have, and each votes with its weight. A very large footprint reads a level of
# the pyramid, whose cells hold the majority of their blocks.
#
# Most footprints of a label image lie within one region, which a quick look at their box shows. Of
# the others, an upright one that crosses no edge votes in place, and the rest list their votes.

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy, memset

from cvgeom._core.compiled cimport Tile, interrupted_after, reserve, run_out_of_memory
from cvgeom._core.loops.image cimport PY_LITTLE_ENDIAN, Image, pixel_at, pixel_in_whole
from cvgeom._resize.compiled cimport Voter
from cvgeom._resize.majority.ballot cimport SCORES_BYTES, WEIGHT_UNIT, VoteBlock
from cvgeom._resize.majority.tally cimport Tally
from cvgeom._simd.basics cimport copy_few
from cvgeom._warps.antialias.fields.runs cimport FIELD_RUN, SEPARABLE, SLANTED, width_in
from cvgeom._warps.antialias.footprints cimport (
    MAX_AREA, MAX_SCALE, PixelFootprint, RowPositions, WidenedFilter, place_on, row_at,
)
from cvgeom._warps.antialias.ranges cimport FARTHEST, FilterWidth, TapRange, first_tap
from cvgeom._warps.antialias.weights cimport linear_at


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
        self.columns_at = reserve(self, taps * sizeof(int64_t))
        self.rows_at = reserve(self, taps * sizeof(int64_t))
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
        cdef RowPositions row = row_at(self.warp.m, 0, tile.dst.top + y)
        cdef int x, i
        for x in range(tile.left, tile.right):
            i, out = (x - tile.left) % <int>FIELD_RUN, pixel_at(&tile.dst, x, y)
            winner = NULL
            if not i:
                start_run(&self.warp, tile.dst.left + x, tile.dst.top + y, tile.right - x, &run)
            # Where the filter is known beforehand, the quick look needs no more than that.
            if run.has_filters and run.field.kinds[i] in (SEPARABLE, SLANTED):
                taps.at.x, taps.at.y = run.field.positions[0][i], run.field.positions[1][i]
                winner = self.only_label(
                    &tile.src, &taps.at, width_in(&run.field, 0, i), width_in(&run.field, 1, i)
                )
            elif self.warp.is_affine and last.whole.x.taps and not level_number(&last.whole):
                place_on(&row, tile.dst.left + x, &taps.at)
                winner = self.only_label(&tile.src, &taps.at, last.whole.x, last.whole.y)
            if not winner:
                outcome = find_pixel_taps(&self.warp, &run, i, &last, &taps)
                if outcome == UNTOUCHED:
                    continue
                winner = <const uint8_t*>out if self.warp.backdrop else self.colour_bytes
                if outcome == FILTERED:
                    winner = self.elected(tile, &taps, winner, tally)
            if not winner or interrupted_after(tile, self.cost):
                return False
            if self.canvas is None:
                copy_few(out, winner, size)
            else:
                self.canvas.paint(out, winner, size)
        return True

    cdef inline const uint8_t* box_in_place(
        self, const Image* src, const PixelFootprint* at, FilterWidth width, FilterWidth height
    ) noexcept nogil:
        """Returns the first tap, or NULL unless all lie in the source with room for a look."""
        if not fabs(at.x) + fabs(at.y) < <double>FARTHEST:
            return NULL
        cdef int left = first_tap(at.x, &width), top = first_tap(at.y, &height)
        cdef int columns = max(width.taps, 9 if src.pixel_bytes < 4 else 3)
        if not src.left <= left <= min(src.left + src.width, self.warp.width) - columns:
            return NULL
        if not src.top <= top <= self.warp.height - height.taps:
            return NULL
        return pixel_in_whole(src, left, top)

    cdef inline const uint8_t* only_label(
        self, const Image* src, const PixelFootprint* at, FilterWidth width, FilterWidth height
    ) noexcept nogil:
        """Returns the pixel that all the taps have, or NULL if that is not known."""
        cdef const uint8_t* corner = self.box_in_place(src, at, width, height)
        if not corner or self.voter.ballot.changes_labels:
            return NULL
        if not is_one_label(src, corner, width.taps, height.taps):
            return NULL
        return corner

    cdef const uint8_t* elected(
        self, Tile* tile, const PixelTaps* taps, const uint8_t* colour, Tally* tally
    ) noexcept nogil:
        """Returns the pixel that wins, or NULL if memory has run out."""
        cdef const WidenedFilter* filter = taps.filter
        cdef const uint8_t* corner = NULL
        if not level_number(filter):
            corner = self.box_in_place(&tile.src, &taps.at, filter.x, filter.y)
        if corner and not filter.is_slanted:
            return self.elected_in_place(tile, taps, corner, tally)
        if corner and self.only_label(&tile.src, &taps.at, filter.x, filter.y):
            return corner
        return self.elected_from_list(tile, taps, colour, tally)

    cdef inline const uint8_t* count_block(
        self, Tile* tile, const VoteBlock* block, const uint8_t* pixels, Tally* tally
    ) noexcept nogil:
        cdef uint8_t* winner = tile.scratch + self.winner_at
        if not self.voter.vote(block, pixels, tally, tile.scratch, winner):
            return NULL
        return winner

    cdef const uint8_t* elected_in_place(
        self, Tile* tile, const PixelTaps* taps, const uint8_t* corner, Tally* tally
    ) noexcept nogil:
        cdef int64_t* x_weights = <int64_t*>(tile.scratch + self.columns_at)
        cdef int64_t* y_weights = <int64_t*>(tile.scratch + self.rows_at)
        cdef VoteBlock block = VoteBlock(
            tile.src.stride, self.voter.channels, 0, 0, x_weights, y_weights
        )
        corner += weigh_votes(&taps.x, x_weights, &block.width) * tile.src.pixel_bytes
        corner += weigh_votes(&taps.y, y_weights, &block.height) * tile.src.stride
        return self.count_block(tile, &block, corner, tally)

    cdef const uint8_t* elected_from_list(
        self, Tile* tile, const PixelTaps* taps, const uint8_t* colour, Tally* tally
    ) noexcept nogil:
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
        cdef int64_t one = 1
        cdef VoteBlock block = VoteBlock(0, self.voter.channels, <int>count, 1, weights, &one)
        return self.count_block(tile, &block, labels, tally)


cdef inline int64_t vote_at(double distance) noexcept nogil:
    return <int64_t>(linear_at(distance) * <double>WEIGHT_UNIT + 0.5)


cdef inline Py_ssize_t weigh_votes(
    const TapRange* taps, int64_t* weights, int* count
) noexcept nogil:
    """Lists the weights that are not 0, and returns how many taps come before those."""
    cdef int skipped = vote_at(taps.distance) == 0, tap
    for tap in range(skipped, taps.taps):
        weights[tap - skipped] = vote_at(taps.distance + tap * taps.step)
    count[0] = taps.taps - skipped
    while count[0] > 1 and not weights[count[0] - 1]:
        count[0] -= 1
    return skipped


cdef inline bint is_one_label(
    const Image* src, const uint8_t* corner, int columns, int rows
) noexcept nogil:
    cdef Py_ssize_t size = src.pixel_bytes, row
    cdef uint64_t differences = differences_of(corner, corner + size, (columns - 1) * size)
    for row in range(1, rows):
        differences |= differences_of(corner, corner + row * src.stride, columns * size)
    return not differences


cdef inline bint are_same_pixels(
    const uint8_t* a, const uint8_t* b, Py_ssize_t size
) noexcept nogil:
    return a[0] == b[0] and (size == 1 or not memcmp(a, b, size))


cdef inline uint64_t differences_of(
    const uint8_t* a, const uint8_t* b, Py_ssize_t size
) noexcept nogil:
    """Returns 0 if two runs are the same. It reads at least 8 bytes of each."""
    cdef uint64_t differences = 0, first, second, kept = ~<uint64_t>0
    cdef Py_ssize_t last = max(size - 8, 0), at
    if size < 8:
        kept = ~(kept << 8 * size) if PY_LITTLE_ENDIAN else ~(kept >> 8 * size)
    for at in range(0, size, 8):
        memcpy(&first, a + min(at, last), 8)
        memcpy(&second, b + min(at, last), 8)
        differences |= first ^ second
    return differences & kept
