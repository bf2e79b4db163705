# The majority engine resizes label images. Each source pixel votes for its label with the area of
# the output that it covers. The label with the most weight wins, and a tie goes to the smallest.
#
# There are three routes. An output whose taps all agree needs no vote. A few taps that differ only
# in their low byte are counted in a table of 256 scores. All others go into a hash table.

cimport cython
cimport numpy as cnp
from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memset

from cvgeom._core.compiled cimport Tile, interrupted, run_out_of_memory
from cvgeom._core.loops.image cimport Image, image_of, pixel_at
from cvgeom._resize.majority.tally cimport Slot, Tally, add_to, new_tally, reserve

ctypedef fused label_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t

cdef enum:
    TALLY_BITS = 10
    VOTES_AT_ONCE = 256
    FEW_VOTES = 64  # With more votes, the table's second pass costs as much as hashing.
    SCORES_BYTES = 256 * 8  # The scratch starts with an int64 score for each low byte of a label.


# This is a rectangle of one channel's labels, with the weights of its columns and rows.
cdef struct VoteBlock:
    const uint8_t* corner
    Py_ssize_t stride, step
    int width, height
    const int64_t* x_weights
    const int64_t* y_weights


@cython.final
cdef class KeptTally:
    """Owns the tally of one channel of an output whose source comes in pieces."""

    cdef Tally tally

    def __cinit__(self):
        self.tally = new_tally(TALLY_BITS)

    def __dealloc__(self):
        free(self.tally.slots)


@cython.final
cdef class MajorityResize(ResizeEngine):
    cdef int channels, sample_bytes
    cdef uint64_t sign  # Flipping this bit lets signed labels be compared as unsigned ones.
    cdef bint has_nodata
    cdef uint64_t nodata
    cdef double min_valid

    def __init__(self, Axis x not None, Axis y not None, cnp.dtype dtype, int channels, options):
        self.x, self.y = x, y
        self.channels, self.sample_bytes = channels, <int>dtype.itemsize
        self.sign = <uint64_t>(dtype.kind == c"i") << (8 * self.sample_bytes - 1)
        self.cost = channels * (3 + 0.5 * x.taps * y.taps)
        self.scratch_bytes = SCORES_BYTES
        self.scratch_bytes += <Py_ssize_t>(x.high - x.low) * channels * self.sample_bytes
        if options is not None:
            self.has_nodata, self.min_valid = True, options.min_valid
            self.nodata = options.nodata % (1 << 8 * <object>self.sample_bytes)

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef Tally tally = new_tally(TALLY_BITS)
        cdef uint8_t* out
        cdef int y
        memset(tile.scratch, 0, SCORES_BYTES)
        for y in range(tile.top, tile.bottom):
            out = pixel_at(&tile.dst, 0, y)
            if self.sample_bytes == 1:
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

    cdef inline uint64_t winner(self, Tally* tally) noexcept nogil:
        """Returns the winning label, or nodata, and empties the tally."""
        cdef uint64_t best = 0, label
        cdef int64_t top_weight = 0, valid = 0, total = 0, weight
        cdef bint wins
        cdef size_t i
        cdef Slot* slot
        for i in range(tally.count):
            slot = tally.slots + tally.used[i]
            label, weight, slot.weight = slot.label ^ self.sign, slot.weight, 0
            if self.has_nodata:
                total += weight
                if slot.label == self.nodata:
                    continue
                valid += weight
            wins = (weight > top_weight) | ((weight == top_weight) & (label < best))
            # This selects without a branch.
            best, top_weight = best ^ ((best ^ label) & -<uint64_t>wins), max(top_weight, weight)
        tally.count = 0
        return self.nodata if self.is_nodata(valid, total) else best ^ self.sign

    cdef inline bint is_nodata(self, int64_t valid, int64_t total) noexcept nogil:
        return self.has_nodata and not (valid and <double>valid / total >= self.min_valid)

    # An engine of one output can take its source in pieces. ResizePlan.fill_from_pieces calls
    # these three methods.

    def new_sums(self):
        return [KeptTally() for _ in range(self.channels)]

    def add_piece(self, list sums, cnp.ndarray src not None, int left, int top):
        cdef Image piece = image_of(src)
        cdef VoteBlock block = VoteBlock(
            piece.data, piece.stride, self.channels, piece.width, piece.height,
            <const int64_t*>self.x.weights + left - self.x.low,
            <const int64_t*>self.y.weights + top - self.y.low,
        )
        cdef Tally* tally
        for each in sums:
            tally = &(<KeptTally?>each).tally
            with nogil:
                if self.sample_bytes == 1:
                    count_votes(&block, <const uint8_t*>block.corner, tally, NULL)
                elif self.sample_bytes == 2:
                    count_votes(&block, <const uint16_t*>block.corner, tally, NULL)
                elif self.sample_bytes == 4:
                    count_votes(&block, <const uint32_t*>block.corner, tally, NULL)
                else:
                    count_votes(&block, <const uint64_t*>block.corner, tally, NULL)
            if not tally.slots:
                raise MemoryError
            block.corner += self.sample_bytes

    def finish(self, list sums, cnp.ndarray dst not None):
        labels = [self.winner(&(<KeptTally?>each).tally) for each in sums]
        dst.view(f"u{self.sample_bytes}").flat = labels


cdef inline bint count_votes(
    const VoteBlock* block, const label_t* labels, Tally* tally, Tile* tile
) noexcept nogil:
    """Adds a block's votes to the tally. Returns False if out of memory or interrupted."""
    cdef VoteBlock local = block[0]
    cdef Tally local_tally  # A local copy can stay in registers.
    cdef int x, y, start, stop
    if (
        <double>local.width * local.height <= <double>VOTES_AT_ONCE
        and reserve(tally, VOTES_AT_ONCE)
    ):
        local_tally = tally[0]
        for y in range(local.height):
            for x in range(local.width):
                add_to(
                    &local_tally, labels[x * local.step], local.x_weights[x] * local.y_weights[y]
                )
            labels = <const label_t*>(<const uint8_t*>labels + local.stride)
        tally.count = local_tally.count
        return True
    for y in range(block.height):
        start = 0
        while start < block.width:
            stop = min(start + <int>VOTES_AT_ONCE, block.width)
            if not reserve(tally, stop - start):
                return False
            for x in range(start, stop):
                add_to(tally, labels[x * block.step], block.x_weights[x] * block.y_weights[y])
            start = stop
        labels = <const label_t*>(<const uint8_t*>labels + block.stride)
        if y & 63 == 63 and tile and interrupted(tile):
            return False
    return True


cdef inline label_t low_byte_winner(
    MajorityResize engine, const VoteBlock* block, const label_t* labels, int64_t* scores
) noexcept nogil:
    """Returns the winner among labels that differ only in their low byte.

    The first pass adds up the scores. The second finds the winner and clears them, so that they are
    all 0 before and after.
    """
    cdef VoteBlock local = block[0]
    cdef const label_t* row = labels
    cdef label_t high = labels[0] & ~<label_t>255
    cdef bint may_be_nodata = engine.has_nodata and engine.nodata >> 8 == <uint64_t>high >> 8
    cdef size_t sign = engine.sign & 255, best = 256, low, x, y, _y
    cdef int64_t top_weight = 0, total = 0, nodata_weight = 0, weight
    if may_be_nodata:
        scores[engine.nodata & 255] = INT64_MIN  # Thus nodata never has the top score.
    for y in range(<size_t>local.height):
        for x in range(<size_t>local.width):
            low, weight = row[x * local.step] & 255, local.x_weights[x] * local.y_weights[y]
            scores[low] += weight
            top_weight, total = max(top_weight, scores[low]), total + weight
        row = <const label_t*>(<const uint8_t*>row + local.stride)
    if may_be_nodata:
        nodata_weight, scores[engine.nodata & 255] = scores[engine.nodata & 255] - INT64_MIN, 0
    for _y in range(<size_t>local.height):
        for x in range(<size_t>local.width):
            low = labels[x * local.step] & 255
            best = min(best, (low ^ sign) + (<size_t>(scores[low] != top_weight) << 8))
            scores[low] = 0
        labels = <const label_t*>(<const uint8_t*>labels + local.stride)
    if engine.is_nodata(total - nodata_weight, total):
        return <label_t>engine.nodata
    return <label_t>(high | best ^ sign)


cdef void vote_row(
    MajorityResize engine, Tile* tile, Tally* tally, int y, label_t* out
) noexcept nogil:
    """Fills the tile's part of output row y.

    Most outputs of a label image cover only one label. To find those cheaply, `changes` first
    collects the bits that vary within each source column.
    """
    cdef const int32_t* first = engine.x.first
    cdef const int32_t* counts = engine.x.counts
    cdef Py_ssize_t channels = engine.channels, begin = first[tile.left] * channels, i, c
    cdef Py_ssize_t end = (first[tile.right - 1] + counts[tile.right - 1]) * channels
    cdef const label_t* top = <const label_t*>pixel_at(&tile.src, 0, engine.y.first[y])
    cdef const label_t* row
    cdef label_t* changes = <label_t*>(tile.scratch + SCORES_BYTES)
    cdef label_t label, differences
    cdef int x, tap
    cdef bint is_few = <double>engine.x.taps * engine.y.taps <= <double>FEW_VOTES
    cdef VoteBlock block = VoteBlock(
        NULL, tile.src.stride, channels, 0, engine.y.counts[y], NULL,
        <const int64_t*>engine.y.weights + <Py_ssize_t>y * engine.y.taps,
    )
    memset(changes + begin, 0, (end - begin) * sizeof(label_t))
    for tap in range(1, block.height):
        row = <const label_t*>pixel_at(&tile.src, 0, engine.y.first[y] + tap)
        for i in range(begin, end):
            changes[i] |= row[i] ^ top[i]
        if tap & 63 == 63 and interrupted(tile):
            return
    for x in range(tile.left, tile.right):
        for c in range(channels):
            i = first[x] * channels + c
            label, differences = top[i], changes[i]
            for tap in range(1, counts[x]):
                differences |= changes[i + tap * channels] | (top[i + tap * channels] ^ label)
            if differences:
                block.width = counts[x]
                block.x_weights = <const int64_t*>engine.x.weights + <Py_ssize_t>x * engine.x.taps
                if is_few and differences <= <label_t>255:
                    label = low_byte_winner(engine, &block, top + i, <int64_t*>tile.scratch)
                elif count_votes(&block, top + i, tally, tile):
                    label = <label_t>engine.winner(tally)
                else:
                    return
            out[x * channels + c] = label
