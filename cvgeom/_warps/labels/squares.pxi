# This is the sampler for labels, where a warp does not downscale. The four taps of the linear
# filter vote with its weights. The general engine, Warper, drives it.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memchr, memcmp, memcpy

from cvgeom._resize.compiled cimport Voter, vote_on_samples
from cvgeom._resize.majority.ballot cimport Ballot, key_of, label_t, winner_of_four
from cvgeom._simd.sampling.samplers cimport Sampler, SamplerInput, SamplerKernel, kOne
from cvgeom._warps.positions.spans cimport kSpanPixels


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
    cdef uint8_t mixed[kSpanPixels + 1]
    cdef int64_t weights[4]
    cdef Py_ssize_t i = 0
    cdef const label_t* upper
    cdef const label_t* lower
    out += channel
    if sizeof(label_t) == 1 and step == 1:
        mark_mixed_bytes(pixels, mixed, <uint8_t*>out)
    else:
        mark_mixed(ballot, pixels, corner, step, mixed, out)
    mixed[pixels.count] = True
    while True:
        if not mixed[i]:
            i = <uint8_t*>memchr(mixed + i, True, pixels.count + 1 - i) - mixed
        if i == pixels.count:
            return
        upper = <const label_t*>(corner + pixels.offsets[i])
        lower = <const label_t*>(corner + pixels.offsets[i] + pixels.stride)
        weigh_square(pixels.x_fraction[i], pixels.y_fraction[i], weights)
        if ballot.samples > 1:
            vote_on_pixels(ballot, upper, lower, weights, out + i * step)
        else:
            out[i * step] = <label_t>vote_on_samples(
                ballot, upper[0], upper[step], lower[0], lower[step], weights
            )
        i += 1


cdef inline void mark_mixed(
    const Ballot* ballot, const SamplerInput* pixels, const uint8_t* corner, Py_ssize_t step,
    uint8_t* mixed, label_t* out,
) noexcept nogil:
    """Gives each pixel its first tap, and marks those that need a vote."""
    cdef const int32_t* offsets = pixels.offsets
    cdef const uint8_t* below = corner + pixels.stride
    cdef label_t always = ballot.samples > 1 or ballot.changes_labels, first, changes
    cdef Py_ssize_t i
    cdef const label_t* upper
    cdef const label_t* lower
    for i in range(<Py_ssize_t>pixels.count):
        upper, lower = <const label_t*>(corner + offsets[i]), <const label_t*>(below + offsets[i])
        first = upper[0]
        changes = (first ^ upper[step]) | (first ^ lower[0]) | (first ^ lower[step])
        out[i * step], mixed[i] = first, (always | changes) != 0


cdef inline void mark_mixed_bytes(
    const SamplerInput* pixels, uint8_t* mixed, uint8_t* out
) noexcept nogil:
    """Does the same for one channel of bytes. A square is then a word, and vectors compare many."""
    cdef uint32_t squares[kSpanPixels]
    cdef const int32_t* offsets = pixels.offsets
    cdef const uint8_t* corner = pixels.corner
    cdef Py_ssize_t count = pixels.count, stride = pixels.stride, i
    for i in range(count):
        memcpy(<uint8_t*>(squares + i), corner + offsets[i], 2)
        memcpy(<uint8_t*>(squares + i) + 2, corner + offsets[i] + stride, 2)
    for i in range(count):
        out[i], mixed[i] = <uint8_t>squares[i], (squares[i] ^ squares[i] >> 8) & 0xFFFFFFU != 0


cdef inline void weigh_square(int64_t x, int64_t y, int64_t* weights) noexcept nogil:
    cdef int64_t left = <int64_t>kOne - x, top = <int64_t>kOne - y
    weights[0], weights[1], weights[2], weights[3] = left * top, x * top, left * y, x * y


cdef void vote_on_pixels(
    const Ballot* ballot, const label_t* upper, const label_t* lower, int64_t* weights, label_t* out
) noexcept nogil:
    """Votes on whole pixels. The rank of each among the others stands for its key."""
    cdef const label_t* labels[5]
    cdef uint64_t ranks[5]
    cdef int samples = ballot.samples, count = 4 + (ballot.nodata != NULL), winner = 0, i, k
    cdef Py_ssize_t size = samples * sizeof(label_t)
    labels = [upper, upper + samples, lower, lower + samples, <const label_t*>ballot.missing]
    if memcmp(upper, lower, 2 * size) or memcmp(upper, labels[1], size) or ballot.changes_labels:
        for i in range(5):
            ranks[i] = 0
            for k in range(count if i < count else 0):
                ranks[i] += is_less(ballot, labels[k], labels[i])
        winner = winner_of_four(ballot, ranks, weights, ranks[4])
    for i in range(samples):
        out[i] = labels[winner][i]


cdef inline bint is_less(const Ballot* ballot, const label_t* a, const label_t* b) noexcept nogil:
    cdef int i = 0
    while i < ballot.samples - 1 and key_of(ballot, a[i]) == key_of(ballot, b[i]):
        i += 1
    return key_of(ballot, a[i]) < key_of(ballot, b[i])
