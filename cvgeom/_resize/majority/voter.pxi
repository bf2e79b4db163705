# A voter holds the rules of a call's votes. The majority engine and the warps both have one.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint16_t, uint32_t, uint64_t, uint8_t

from cvgeom._core.compiled cimport Tile
from cvgeom._core.loops.image cimport new_block, start_of
from cvgeom._resize.majority.ballot cimport SCORES_BYTES, Ballot, VoteBlock, label_t
from cvgeom._resize.majority.tally cimport Tally, new_tally

from os import urandom

from cvgeom._core.errors import wrong
from cvgeom._resize.arguments import check_labels

cdef str NO_CHOICE = (
    "under Majority() each channel votes by itself, which invents colours in a colour-coded mask. "
    'Pass Majority(channels="together"), or "apart" if each channel has its own labels'
)

cdef enum:
    TALLY_BITS = 10  # A tally of one-word labels starts with this many bits.

cdef uint64_t HASH_SEED = int.from_bytes(urandom(8), "little")


@cython.final
cdef class Voter:
    def __init__(self, cnp.dtype dtype not None, int channels, choice, options):
        """`choice` is Majority's `channels`, and `options` are WeightingOptions or None."""
        check_labels(dtype, options)
        cdef bint has_nodata_pixel = options is not None and type(options.nodata) is tuple
        if has_nodata_pixel and choice == "apart":
            raise wrong("nodata", options.nodata, 'one number under channels="apart"')
        self.is_together = has_nodata_pixel or choice == "together"
        self.doubts = (NO_CHOICE,) * (channels in (3, 4) and not (choice or has_nodata_pixel))
        self.channels, self.sample_bytes = channels, <int>dtype.itemsize
        cdef Ballot* ballot = &self.ballot
        ballot.sign = <uint64_t>(dtype.kind in b"if") << (8 * self.sample_bytes - 1)
        ballot.samples = channels if self.is_together else 1
        ballot.words = (ballot.samples * self.sample_bytes + 7) // 8
        ballot.changes_labels = options is not None and options.skips_infinities
        self.scratch_bytes = <int>SCORES_BYTES + 8 * <Py_ssize_t>ballot.words
        cdef int mantissa_bits = 10 if dtype.itemsize == 2 else 23 if dtype.itemsize == 4 else 52
        cdef uint64_t one = 1, infinity = ballot.sign - (one << mantissa_bits)
        if dtype.kind == c"f":
            ballot.least_nan = infinity + (not ballot.changes_labels)
            ballot.nan = infinity | one << (mantissa_bits - 1)
        if options is not None:
            self.take_nodata(options.missing_pixel(channels * self.sample_bytes))
            ballot.min_valid = options.min_valid

    cdef int take_nodata(self, bytes pixel) except -1:
        cdef Ballot* ballot = &self.ballot
        self.missing, self.nodata = pixel, new_block(8 * <Py_ssize_t>ballot.words)
        cdef uint64_t* words = <uint64_t*>start_of(self.nodata)
        ballot.missing, ballot.nodata = start_of(pixel), words
        if self.sample_bytes == 1:
            pack_label(ballot, ballot.missing, words)
        elif self.sample_bytes == 2:
            pack_label(ballot, <const uint16_t*>ballot.missing, words)
        elif self.sample_bytes == 4:
            pack_label(ballot, <const uint32_t*>ballot.missing, words)
        else:
            pack_label(ballot, <const uint64_t*>ballot.missing, words)
        return 0

    cdef Tally empty_tally(self) noexcept nogil:
        """Returns a tally, whose slots the caller must free."""
        return new_tally(TALLY_BITS if self.ballot.words == 1 else 4, self.ballot.words, HASH_SEED)

    cdef bint vote(
        self, const VoteBlock* block, const uint8_t* pixels, Tally* tally, uint8_t* scratch,
        uint8_t* out,
    ) noexcept nogil:
        """Writes the pixel that wins a block, or returns False if memory has run out.

        `scratch` has `scratch_bytes`, and starts with SCORES_BYTES of zeros.
        """
        if self.sample_bytes == 1:
            return vote_on_block(self, block, pixels, tally, scratch, out)
        if self.sample_bytes == 2:
            return vote_on_block(self, block, pixels, tally, scratch, <uint16_t*>out)
        if self.sample_bytes == 4:
            return vote_on_block(self, block, pixels, tally, scratch, <uint32_t*>out)
        return vote_on_block(self, block, pixels, tally, scratch, <uint64_t*>out)


cdef inline bint vote_on_block(
    Voter voter, const VoteBlock* block, const uint8_t* pixels, Tally* tally, uint8_t* scratch,
    label_t* out,
) noexcept nogil:
    cdef const label_t* labels = <const label_t*>pixels
    cdef label_t differences
    cdef const label_t* row
    cdef Py_ssize_t c, x, y
    for c in range(1 if voter.is_together else voter.channels):
        differences = 0
        for y in range(block.height):
            row = <const label_t*>(pixels + y * block.stride) + c
            for x in range(block.width):
                differences |= row[x * block.step] ^ labels[c]
        if not (differences or voter.is_together or voter.ballot.changes_labels):
            out[c] = labels[c]
        elif not elect(
            &voter.ballot, block, labels + c, differences <= <label_t>255, tally, scratch,
            <Tile*>NULL, out + c,
        ):
            return False
    return True
