# The majority engine resizes label images. Each source pixel votes for its label with the area of
# the output that it covers, or in a smooth vote with its weight under the linear filter. The label
# with the most weight wins, and a tie goes to the smallest. A label is one sample, or a whole pixel
# if the channels vote together.
#
# There are three routes. An output whose taps all agree needs no vote. A few taps that differ only
# in their low byte are counted in a table of 256 scores. All others go into a hash table. Along an
# axis that grows, the outputs within one source pixel are copies of the first.

cimport cython
cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from cvgeom._core.compiled cimport Engine, Tile, interrupted, reserve, run_out_of_memory
from cvgeom._core.loops.image cimport Image, image_of, new_block, pixel_at, start_of
from cvgeom._resize.majority.ballot cimport SCORES_BYTES, Ballot, VoteBlock, label_t
from cvgeom._resize.majority.tally cimport Tally

from cvgeom._core.reading.arrays import allocate


@cython.final
cdef class KeptTally:
    """Owns the tally of one label of an output whose source comes in pieces."""

    cdef Tally tally

    def __dealloc__(self):
        free(self.tally.slots)


cdef inline bint repeats(Axis axis, int output) noexcept nogil:
    """Returns whether an output covers only the same source pixel as the one before it."""
    return (
        axis.counts[output] + axis.counts[output - 1] == 2
        and axis.first[output] == axis.first[output - 1]
    )


@cython.final
cdef class MajorityResize(ResizeEngine):
    cdef Voter voter
    cdef int channels, sample_bytes
    cdef Py_ssize_t changes_at

    def __init__(self, Axis x not None, Axis y not None, Voter voter not None):
        cdef double width = x.high - x.low, height = y.high - y.low
        self.x, self.y, self.voter = x, y, voter
        self.channels, self.sample_bytes = voter.channels, voter.sample_bytes
        # Repeats take no vote, but a tile begins with one. So it should span a few source pixels.
        cdef double voting = min(2 * width / x.count, 1.0) * min(2 * height / y.count, 1.0)
        self.cost = self.channels * (0.6 + voting * (3 + 0.5 * x.taps * y.taps))
        self.row_step, self.whole_rows = <int>(y.count / height), x.count > 2 * width
        reserve(self, voter.scratch_bytes)
        self.changes_at = reserve(self, <Py_ssize_t>width * self.channels * self.sample_bytes)

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef Tally tally = self.voter.empty_tally()
        cdef Py_ssize_t row_bytes = <Py_ssize_t>(tile.right - tile.left) * tile.dst.pixel_bytes
        cdef uint8_t* out
        cdef int y
        memset(tile.scratch, 0, SCORES_BYTES)
        for y in range(tile.top, tile.bottom):
            out = pixel_at(&tile.dst, tile.left, y)
            if y > tile.top and repeats(self.y, y):
                memcpy(out, out - tile.dst.stride, row_bytes)
            elif self.sample_bytes == 1:
                vote_row(self, tile, &tally, y, out)
            elif self.sample_bytes == 2:
                vote_row(self, tile, &tally, y, <uint16_t*>out)
            elif self.sample_bytes == 4:
                vote_row(self, tile, &tally, y, <uint32_t*>out)
            else:
                vote_row(self, tile, &tally, y, <uint64_t*>out)
        if not tally.slots:
            run_out_of_memory(tile)
        free(tally.slots)

    # An engine of one output can take its source in pieces. ResizePlan.fill_from_pieces calls
    # these three methods.

    def new_sums(self):
        sums = [KeptTally() for _ in range(self.channels // self.voter.ballot.samples)]
        for each in sums:
            (<KeptTally>each).tally = self.voter.empty_tally()
        return sums

    def add_piece(self, list sums, cnp.ndarray src not None, int left, int top):
        cdef Image piece = image_of(src)
        cdef VoteBlock block = VoteBlock(
            piece.stride, self.channels, piece.width, piece.height,
            <const int64_t*>self.x.weights + left - self.x.low,
            <const int64_t*>self.y.weights + top - self.y.low,
        )
        cdef bytes scratch = new_block(8 * <Py_ssize_t>self.voter.ballot.words)
        cdef uint64_t* words = <uint64_t*>start_of(scratch)
        cdef const uint8_t* corner = piece.data
        cdef const Ballot* ballot = &self.voter.ballot
        cdef Tally* tally
        for each in sums:
            tally = &(<KeptTally?>each).tally
            with nogil:
                if self.sample_bytes == 1:
                    count_votes(ballot, &block, corner, tally, words, NULL)
                elif self.sample_bytes == 2:
                    count_votes(ballot, &block, <const uint16_t*>corner, tally, words, NULL)
                elif self.sample_bytes == 4:
                    count_votes(ballot, &block, <const uint32_t*>corner, tally, words, NULL)
                else:
                    count_votes(ballot, &block, <const uint64_t*>corner, tally, words, NULL)
            if not tally.slots:
                raise MemoryError
            corner += self.sample_bytes

    def finish(self, list sums, cnp.ndarray dst not None):
        cdef uint8_t* out = <uint8_t*>cnp.PyArray_DATA(dst)
        cdef Tally* tally
        for each in sums:
            tally = &(<KeptTally?>each).tally
            if self.sample_bytes == 1:
                write_winner(&self.voter.ballot, tally, out)
            elif self.sample_bytes == 2:
                write_winner(&self.voter.ballot, tally, <uint16_t*>out)
            elif self.sample_bytes == 4:
                write_winner(&self.voter.ballot, tally, <uint32_t*>out)
            else:
                write_winner(&self.voter.ballot, tally, <uint64_t*>out)
            out += self.sample_bytes


cdef void vote_row(
    MajorityResize engine, Tile* tile, Tally* tally, int y, label_t* out
) noexcept nogil:
    """Fills the tile's part of output row y, which starts at `out`.

    Most outputs of a label image cover only one label. To find those cheaply, `changes` first
    collects the bits that vary within each source column.
    """
    cdef const int32_t* first = engine.x.first
    cdef const int32_t* counts = engine.x.counts
    cdef Py_ssize_t channels = engine.channels, begin = first[tile.left] * channels, i
    cdef Py_ssize_t end = (first[tile.right - 1] + counts[tile.right - 1]) * channels
    cdef const label_t* top = <const label_t*>pixel_at(&tile.src, 0, engine.y.first[y])
    cdef const label_t* row
    cdef label_t* changes = <label_t*>(tile.scratch + engine.changes_at)
    cdef int tap
    cdef VoteBlock block = VoteBlock(
        tile.src.stride, channels, 0, engine.y.counts[y], NULL,
        <const int64_t*>engine.y.weights + <Py_ssize_t>y * engine.y.taps,
    )
    memset(changes + begin, 0, (end - begin) * sizeof(label_t))
    for tap in range(1, block.height):
        row = <const label_t*>pixel_at(&tile.src, 0, engine.y.first[y] + tap)
        for i in range(begin, end):
            changes[i] |= row[i] ^ top[i]
        if tap & 63 == 63 and interrupted(tile):
            return
    if engine.voter.ballot.changes_labels:
        memset(changes + begin, 255, (end - begin) * sizeof(label_t))
    if channels == 1 and max(engine.x.taps, engine.y.taps) <= 2 and engine.x.count > end - begin:
        vote_enlarged(engine, tile, block, top, out)
    # With a literal count, the compiler drops the loops over a label's samples.
    elif engine.voter.ballot.samples == 1:
        vote_outputs(engine, tile, tally, block, top, 1, out)
    else:
        vote_outputs(engine, tile, tally, block, top, channels, out)


cdef inline void vote_outputs(
    MajorityResize engine, Tile* tile, Tally* tally, VoteBlock block, const label_t* top,
    Py_ssize_t samples, label_t* out,
) noexcept nogil:
    cdef const label_t* changes = <const label_t*>(tile.scratch + engine.changes_at)
    cdef const int32_t* first = engine.x.first
    cdef const int32_t* counts = engine.x.counts
    cdef Ballot ballot = engine.voter.ballot
    cdef Py_ssize_t channels = engine.channels, start, i, c, _label
    cdef bint grows = engine.whole_rows
    cdef label_t differences
    cdef int x, tap
    for x in range(tile.left, tile.right):
        if grows and x > tile.left and repeats(engine.x, x):
            for c in range(channels):
                out[c] = out[c - channels]
            out += channels
            continue
        start = first[x] * channels
        for _label in range(channels if samples == 1 else 1):
            differences = 0
            for i in range(start, start + samples):
                out[i - start] = top[i]
                differences |= changes[i]
                for tap in range(1, counts[x]):
                    differences |= changes[i + tap * channels] | (top[i + tap * channels] ^ top[i])
            if differences:
                block.width = counts[x]
                block.x_weights = <const int64_t*>engine.x.weights + <Py_ssize_t>x * engine.x.taps
                if not elect(
                    &ballot, &block, top + start, differences <= <label_t>255, tally, tile.scratch,
                    tile, out,
                ):
                    return
            start, out = start + samples, out + samples


cdef inline void vote_enlarged(
    MajorityResize engine, Tile* tile, VoteBlock block, const label_t* top, label_t* out
) noexcept nogil:
    """Does what `vote_outputs` does, for one channel and at most two taps along each axis."""
    cdef label_t* changes = <label_t*>(tile.scratch + engine.changes_at)
    cdef const int32_t* first = engine.x.first + tile.left
    cdef const int32_t* counts = engine.x.counts + tile.left
    cdef Py_ssize_t count = tile.right - tile.left, x, start, last
    cdef const label_t* bottom = <const label_t*>(
        <const uint8_t*>top + (block.height - 1) * block.stride
    )
    cdef int64_t upper = block.y_weights[0], lower = 0, left, right
    cdef int64_t weights[4]
    if block.height > 1:
        lower = block.y_weights[1]
    for x in range(first[0], first[count - 1] + counts[count - 1] - 1):
        changes[x] |= changes[x + 1] | (top[x] ^ top[x + 1])
    for x in range(count):
        start = first[x]
        out[x] = top[start]
        if not changes[start]:
            continue
        block.x_weights = <const int64_t*>engine.x.weights + (tile.left + x) * engine.x.taps
        last = counts[x] - 1
        left, right = block.x_weights[0], block.x_weights[last] * last
        weights = [left * upper, right * upper, left * lower, right * lower]
        out[x] = <label_t>vote_on_samples(
            &engine.voter.ballot, top[start], top[start + last], bottom[start],
            bottom[start + last], weights,
        )


def reduced_labels(
    Voter voter not None, bint threaded, cnp.ndarray labels not None, int x_steps, int y_steps,
    _is_source,
):
    """Returns the majority of each block of 2 ** x_steps by 2 ** y_steps, for a warp's pyramid."""
    cdef Image source = image_of(labels)
    cdef int width = ((source.width - 1) >> x_steps) + 1
    cdef int height = ((source.height - 1) >> y_steps) + 1
    cdef AxisScale x = axis_scale(source.width, width, 1.0 / (1 << x_steps))
    cdef AxisScale y = axis_scale(source.height, height, 1.0 / (1 << y_steps))
    cells = allocate((height, width, source.channels), labels.descr)
    cdef Image result = image_of(cells)
    cdef Engine engine = MajorityResize(
        plan_coverage(&x, CENTERS, 0, width), plan_coverage(&y, CENTERS, 0, height), voter
    )
    engine.run(&source, &result, threaded)
    return cells
