# This is the sampler for labels, where a warp does not downscale. The four taps of the linear
# filter vote with its weights. The general engine, Warper, drives it.

cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t

from cvgeom._resize.compiled cimport Voter
from cvgeom._resize.majority.ballot cimport Ballot, key_of, label_t, lacks_votes
from cvgeom._simd.sampling.samplers cimport Sampler, SamplerInput, SamplerKernel, kOne


@cython.final
cdef class VotingInterpolator(Interpolator):
    cdef Voter voter

    def __init__(self, Voter voter not None):
        self.voter, self.sampler.constants = voter, &voter.ballot
        self.sampler.taps, self.sampler.channels = 2, voter.channels
        self.sampler.pixel_bytes = voter.channels * voter.sample_bytes

    cdef SamplerKernel kernel_for(self, int instruction_set) noexcept nogil:
        return vote_on_squares


cdef void vote_on_squares(
    const Sampler* sampler, const SamplerInput* pixels, uint8_t* out
) noexcept nogil:
    cdef const Ballot* ballot = <const Ballot*>sampler.constants
    cdef int channels = sampler.channels, size = sampler.pixel_bytes // channels, c
    for c in range(channels if ballot.samples == 1 else 1):
        if size == 1:
            vote_on_channel(ballot, pixels, channels, c, out)
        elif size == 2:
            vote_on_channel(ballot, pixels, channels, c, <uint16_t*>out)
        elif size == 4:
            vote_on_channel(ballot, pixels, channels, c, <uint32_t*>out)
        else:
            vote_on_channel(ballot, pixels, channels, c, <uint64_t*>out)


cdef inline void vote_on_channel(
    const Ballot* ballot, const SamplerInput* pixels, Py_ssize_t step, int channel, label_t* out
) noexcept nogil:
    """Fills one channel, or all if they vote together. A square of one label needs no vote."""
    cdef const uint8_t* corner = pixels.corner + channel * sizeof(label_t)
    cdef const int* offsets = <const int*>pixels.offsets
    cdef Py_ssize_t stride = pixels.stride, i
    cdef label_t always = ballot.samples > 1 or ballot.changes_labels, first
    cdef const label_t* upper
    cdef const label_t* lower
    out += channel
    for i in range(<Py_ssize_t>pixels.count):
        upper = <const label_t*>(corner + offsets[i])
        lower = <const label_t*>(corner + offsets[i] + stride)
        out[0] = first = upper[0]
        if always | (first ^ upper[step]) | (first ^ lower[0]) | (first ^ lower[step]):
            vote_on_square(
                ballot, upper, lower, step, pixels.x_fraction[i], pixels.y_fraction[i], out
            )
        out += step


cdef void vote_on_square(
    const Ballot* ballot, const label_t* upper, const label_t* lower, Py_ssize_t step, int64_t x,
    int64_t y, label_t* out,
) noexcept nogil:
    cdef const label_t* labels[5]
    cdef uint64_t keys[5]  # The last is that of nodata.
    cdef int count = 4 + (ballot.nodata != NULL), i, k
    labels = [upper, upper + step, lower, lower + step, <const label_t*>ballot.missing]
    keys[4] = 0
    for i in range(count):
        keys[i] = key_of(ballot, labels[i][0])
        if ballot.samples > 1:  # A whole pixel's rank among the others stands for its key.
            keys[i] = 0
            for k in range(count):
                keys[i] += is_less(ballot, labels[k], labels[i])
    cdef const label_t* winner = labels[winner_of_square(ballot, keys, x, y)]
    for i in range(ballot.samples):
        out[i] = winner[i]


cdef inline bint is_less(const Ballot* ballot, const label_t* a, const label_t* b) noexcept nogil:
    cdef int i = 0
    while i < ballot.samples - 1 and key_of(ballot, a[i]) == key_of(ballot, b[i]):
        i += 1
    return key_of(ballot, a[i]) < key_of(ballot, b[i])


cdef int winner_of_square(
    const Ballot* ballot, const uint64_t* keys, int64_t x, int64_t y
) noexcept nogil:
    """Returns the index of the winning key, which is 4 for nodata. `x` and `y` are fractions."""
    cdef int64_t one = kOne, valid = 0, top_weight = 0, total
    cdef int64_t weights[4]
    cdef uint64_t best = 0
    cdef int winner = 0, i, k
    cdef bint wins
    weights = [(one - x) * (one - y), x * (one - y), (one - x) * y, x * y]
    for i in range(4 if ballot.nodata else 0):
        weights[i] &= -<int64_t>(keys[i] != keys[4])
        valid += weights[i]
    for i in range(4):
        total = 0
        for k in range(i, 4):  # A label's first tap gathers all its weight.
            total += weights[k] & -<int64_t>(keys[k] == keys[i])
        wins = (total > top_weight) | ((total == top_weight) & (keys[i] < best))
        winner ^= (winner ^ i) & -<int>wins
        best, top_weight = best ^ ((best ^ keys[i]) & -<uint64_t>wins), max(top_weight, total)
    return 4 if lacks_votes(ballot, valid, one * one) else winner
