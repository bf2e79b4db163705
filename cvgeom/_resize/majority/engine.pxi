# The majority engine resizes label images. Each source pixel votes for its label with the area of
# the output that it covers. The label with the most weight wins, and a tie goes to the smallest. A
# label is one sample, or a whole pixel if the channels vote together.
#
# There are three routes. An output whose taps all agree needs no vote. A few taps that differ only
# in their low byte are counted in a table of 256 scores. All others go into a hash table. Along an
# axis that grows, the outputs within one source pixel are copies of the first.

cimport cython
cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from cvgeom._core.compiled cimport Tile, interrupted, reserve, run_out_of_memory
from cvgeom._core.loops.image cimport Image, image_of, new_block, pixel_at, start_of
from cvgeom._resize.majority.tally cimport Tally, new_tally

from os import urandom

cdef enum:
    TALLY_BITS = 10  # A tally of one-word labels starts with this many bits.
    FEW_VOTES = 64  # With more votes, the table's second pass costs as much as hashing.
    SCORES_BYTES = 256 * 8  # The scratch starts with an int64 score for each low byte of a label.

cdef uint64_t HASH_SEED = int.from_bytes(urandom(8), "little")


cdef inline Tally tally_for(const Ballot* ballot) noexcept nogil:
    return new_tally(TALLY_BITS if ballot.words == 1 else 4, ballot.words, HASH_SEED)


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
    cdef Ballot ballot
    cdef int channels, sample_bytes
    cdef bytes nodata
    cdef Py_ssize_t label_at, changes_at

    def __init__(
        self, Axis x not None, Axis y not None, cnp.dtype dtype, int channels, bint is_together,
        options,
    ):
        cdef Ballot* ballot = &self.ballot
        cdef double width = x.high - x.low, height = y.high - y.low
        self.x, self.y = x, y
        self.channels, self.sample_bytes = channels, <int>dtype.itemsize
        ballot.sign = <uint64_t>(dtype.kind == c"i") << (8 * self.sample_bytes - 1)
        ballot.samples = channels if is_together else 1
        ballot.words = (ballot.samples * self.sample_bytes + 7) // 8
        # Repeats take no vote, but a tile begins with one. So it should span a few source pixels.
        cdef double voting = min(2 * width / x.count, 1.0) * min(2 * height / y.count, 1.0)
        self.cost = channels * (0.2 + voting * (3 + 0.5 * x.taps * y.taps))
        self.row_step, self.whole_rows = <int>(y.count / height), x.count > 2 * width
        reserve(self, SCORES_BYTES)
        self.label_at = reserve(self, 8 * <Py_ssize_t>ballot.words)
        self.changes_at = reserve(self, <Py_ssize_t>width * channels * self.sample_bytes)
        if options is not None:
            self.take_nodata(options.missing_pixel(channels * self.sample_bytes))
            ballot.min_valid = options.min_valid

    cdef int take_nodata(self, bytes pixel) except -1:
        self.nodata = new_block(8 * <Py_ssize_t>self.ballot.words)
        cdef uint64_t* words = <uint64_t*>start_of(self.nodata)
        if self.sample_bytes == 1:
            pack_label(start_of(pixel), self.ballot.samples, words)
        elif self.sample_bytes == 2:
            pack_label(<uint16_t*>start_of(pixel), self.ballot.samples, words)
        elif self.sample_bytes == 4:
            pack_label(<uint32_t*>start_of(pixel), self.ballot.samples, words)
        else:
            pack_label(<uint64_t*>start_of(pixel), self.ballot.samples, words)
        self.ballot.nodata = words
        return 0

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef Tally tally = tally_for(&self.ballot)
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
        sums = [KeptTally() for _ in range(self.channels // self.ballot.samples)]
        for each in sums:
            (<KeptTally>each).tally = tally_for(&self.ballot)
        return sums

    def add_piece(self, list sums, cnp.ndarray src not None, int left, int top):
        cdef Image piece = image_of(src)
        cdef VoteBlock block = VoteBlock(
            piece.stride, self.channels, piece.width, piece.height,
            <const int64_t*>self.x.weights + left - self.x.low,
            <const int64_t*>self.y.weights + top - self.y.low,
        )
        cdef bytes scratch = new_block(8 * <Py_ssize_t>self.ballot.words)
        cdef uint64_t* words = <uint64_t*>start_of(scratch)
        cdef const uint8_t* corner = piece.data
        cdef const Ballot* ballot = &self.ballot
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
                write_winner(&self.ballot, tally, out)
            elif self.sample_bytes == 2:
                write_winner(&self.ballot, tally, <uint16_t*>out)
            elif self.sample_bytes == 4:
                write_winner(&self.ballot, tally, <uint32_t*>out)
            else:
                write_winner(&self.ballot, tally, <uint64_t*>out)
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
    # With a literal count, the compiler drops the loops over a label's samples.
    if engine.ballot.samples == 1:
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
    cdef Ballot ballot = engine.ballot
    cdef uint64_t* words = <uint64_t*>(tile.scratch + engine.label_at)
    cdef Py_ssize_t channels = engine.channels, start, i, c, _label
    cdef bint is_few = <double>engine.x.taps * engine.y.taps <= <double>FEW_VOTES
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
                if is_few and samples == 1 and differences <= <label_t>255:
                    out[0] = low_byte_winner(&ballot, &block, top + start, <int64_t*>tile.scratch)
                elif count_votes(&ballot, &block, top + start, tally, words, tile):
                    write_winner(&ballot, tally, out)
                else:
                    return
            start, out = start + samples, out + samples
