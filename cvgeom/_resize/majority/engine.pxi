# The resize engine for labels: each source pixel votes with the area that it covers.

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
    FEW_VOTES = 64  # with more, a second pass over them costs as much as hashing
    SCORES_BYTES = 256 * 8  # at the start of the scratch: the weight of each low byte of a label


# A rectangle of one channel's labels, and the weights of its columns and rows.
cdef struct Ballot:
    const uint8_t* corner
    Py_ssize_t stride, step
    int width, height
    const int64_t* across
    const int64_t* down


@cython.final
cdef class KeptTally:
    """Of one channel of an output whose source comes in pieces."""

    cdef Tally tally

    def __cinit__(self):
        self.tally = new_tally(TALLY_BITS)

    def __dealloc__(self):
        free(self.tally.slots)


@cython.final
cdef class MajorityResize(ResizeEngine):
    cdef int channels, sample_bytes
    cdef uint64_t sign  # flipped, it makes signed labels compare as unsigned ones do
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
                vote_along(self, tile, &tally, y, out)
            elif self.sample_bytes == 2:
                vote_along(self, tile, &tally, y, <uint16_t*>out)
            elif self.sample_bytes == 4:
                vote_along(self, tile, &tally, y, <uint32_t*>out)
            else:
                vote_along(self, tile, &tally, y, <uint64_t*>out)
        if not tally.slots:
            run_out_of_memory(tile)
        free(tally.slots)

    cdef inline uint64_t winner(self, Tally* tally) noexcept nogil:
        """It empties the tally."""
        cdef uint64_t best = 0, label
        cdef int64_t most = 0, valid = 0, total = 0, weight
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
            wins = (weight > most) | ((weight == most) & (label < best))
            best, most = best ^ ((best ^ label) & -<uint64_t>wins), max(most, weight)  # no branch
        tally.count = 0
        return self.nodata if self.is_missing(valid, total) else best ^ self.sign

    cdef inline bint is_missing(self, int64_t valid, int64_t total) noexcept nogil:
        return self.has_nodata and not (valid and <double>valid / total >= self.min_valid)

    # For an engine of one output, as AreaResize has them.

    def new_sums(self):
        return [KeptTally() for _ in range(self.channels)]

    def add_piece(self, list sums, cnp.ndarray src not None, int left, int top):
        cdef Image piece = image_of(src)
        cdef Ballot ballot = Ballot(
            piece.data, piece.stride, self.channels, piece.width, piece.height,
            <const int64_t*>self.x.weights + left - self.x.low,
            <const int64_t*>self.y.weights + top - self.y.low,
        )
        cdef Tally* tally
        for each in sums:
            tally = &(<KeptTally?>each).tally
            with nogil:
                if self.sample_bytes == 1:
                    count_votes(&ballot, <const uint8_t*>ballot.corner, tally, NULL)
                elif self.sample_bytes == 2:
                    count_votes(&ballot, <const uint16_t*>ballot.corner, tally, NULL)
                elif self.sample_bytes == 4:
                    count_votes(&ballot, <const uint32_t*>ballot.corner, tally, NULL)
                else:
                    count_votes(&ballot, <const uint64_t*>ballot.corner, tally, NULL)
            if not tally.slots:
                raise MemoryError
            ballot.corner += self.sample_bytes

    def finish(self, list sums, cnp.ndarray dst not None):
        labels = [self.winner(&(<KeptTally?>each).tally) for each in sums]
        dst.view(f"u{self.sample_bytes}").flat = labels


cdef inline bint count_votes(
    const Ballot* ballot, const label_t* labels, Tally* tally, Tile* tile
) noexcept nogil:
    """False if memory has run out, or the call is interrupted."""
    cdef Ballot own = ballot[0]
    cdef Tally near  # a copy that stays in registers
    cdef int x, y, start, stop
    if <double>own.width * own.height <= <double>VOTES_AT_ONCE and reserve(tally, VOTES_AT_ONCE):
        near = tally[0]
        for y in range(own.height):
            for x in range(own.width):
                add_to(&near, labels[x * own.step], own.across[x] * own.down[y])
            labels = <const label_t*>(<const uint8_t*>labels + own.stride)
        tally.count = near.count
        return True
    for y in range(ballot.height):
        start = 0
        while start < ballot.width:
            stop = min(start + <int>VOTES_AT_ONCE, ballot.width)
            if not reserve(tally, stop - start):
                return False
            for x in range(start, stop):
                add_to(tally, labels[x * ballot.step], ballot.across[x] * ballot.down[y])
            start = stop
        labels = <const label_t*>(<const uint8_t*>labels + ballot.stride)
        if y & 63 == 63 and tile and interrupted(tile):
            return False
    return True


cdef inline label_t near_winner(
    MajorityResize engine, const Ballot* ballot, const label_t* labels, int64_t* scores
) noexcept nogil:
    """Of labels that differ only in their low byte. The scores are 0 before and after."""
    cdef Ballot own = ballot[0]
    cdef const label_t* row = labels
    cdef label_t high = labels[0] & ~<label_t>255
    cdef bint may_miss = engine.has_nodata and engine.nodata >> 8 == <uint64_t>high >> 8
    cdef size_t sign = engine.sign & 255, best = 256, low, x, y, _y
    cdef int64_t most = 0, total = 0, missing = 0, weight
    if may_miss:
        scores[engine.nodata & 255] = INT64_MIN  # so that it never has most
    for y in range(<size_t>own.height):
        for x in range(<size_t>own.width):
            low, weight = row[x * own.step] & 255, own.across[x] * own.down[y]
            scores[low] += weight
            most, total = max(most, scores[low]), total + weight
        row = <const label_t*>(<const uint8_t*>row + own.stride)
    if may_miss:
        missing, scores[engine.nodata & 255] = scores[engine.nodata & 255] - INT64_MIN, 0
    for _y in range(<size_t>own.height):
        for x in range(<size_t>own.width):
            low = labels[x * own.step] & 255
            best, scores[low] = min(best, (low ^ sign) + (<size_t>(scores[low] != most) << 8)), 0
        labels = <const label_t*>(<const uint8_t*>labels + own.stride)
    if engine.is_missing(total - missing, total):
        return <label_t>engine.nodata
    return <label_t>(high | best ^ sign)


cdef void vote_along(MajorityResize engine, Tile* tile, Tally* tally, int y, label_t* out) noexcept nogil:
    """Most pixels of a map of labels have only one, which a look down the columns shows."""
    cdef const int32_t* first = engine.x.first
    cdef const int32_t* counts = engine.x.counts
    cdef Py_ssize_t channels = engine.channels, begin = first[tile.left] * channels, i, c
    cdef Py_ssize_t end = (first[tile.right - 1] + counts[tile.right - 1]) * channels
    cdef const label_t* top = <const label_t*>pixel_at(&tile.src, 0, engine.y.first[y])
    cdef const label_t* row
    cdef label_t* changes = <label_t*>(tile.scratch + SCORES_BYTES)
    cdef label_t label, others
    cdef int x, tap
    cdef bint is_few = <double>engine.x.taps * engine.y.taps <= <double>FEW_VOTES
    cdef Ballot ballot = Ballot(
        NULL, tile.src.stride, channels, 0, engine.y.counts[y], NULL,
        <const int64_t*>engine.y.weights + <Py_ssize_t>y * engine.y.taps,
    )
    memset(changes + begin, 0, (end - begin) * sizeof(label_t))
    for tap in range(1, ballot.height):
        row = <const label_t*>pixel_at(&tile.src, 0, engine.y.first[y] + tap)
        for i in range(begin, end):
            changes[i] |= row[i] ^ top[i]
        if tap & 63 == 63 and interrupted(tile):
            return
    for x in range(tile.left, tile.right):
        for c in range(channels):
            i = first[x] * channels + c
            label, others = top[i], changes[i]
            for tap in range(1, counts[x]):
                others |= changes[i + tap * channels] | (top[i + tap * channels] ^ label)
            if others:
                ballot.width = counts[x]
                ballot.across = <const int64_t*>engine.x.weights + <Py_ssize_t>x * engine.x.taps
                if is_few and others <= <label_t>255:
                    label = near_winner(engine, &ballot, top + i, <int64_t*>tile.scratch)
                elif count_votes(&ballot, top + i, tally, tile):
                    label = <label_t>engine.winner(tally)
                else:
                    return
            out[x * channels + c] = label
