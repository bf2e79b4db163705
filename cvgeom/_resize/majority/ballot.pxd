# A ballot holds the rules of a vote. Labels are counted by their keys, which are unsigned numbers
# in the order of the labels' values. The two zeros of a float have one key, and so have all its
# NaNs.

from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t

# These hold the bits of a sample of any type.
ctypedef fused label_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t

cdef enum:
    SCORES_BYTES = 256 * 8  # A voter's scratch starts with an int64 score for each low byte.
    WEIGHT_UNIT = 720720  # It is divisible by every denominator up to 16, so their ties are exact.


cdef struct Ballot:
    uint64_t sign  # This is the sign bit, or 0 if the samples have none.
    # For floats, magnitudes from `least_nan` on count as `nan`. It is 0 for integers.
    uint64_t least_nan, nan
    bint changes_labels  # Infinities count as NaN, so even a lone label needs a vote.
    int samples, words  # A label has this many samples, whose keys fill this many words of a tally.
    const uint64_t* nodata  # It is NULL, or the words of the label that has no vote.
    const uint8_t* missing  # These are the samples of that label.
    double min_valid


# This is a rectangle of labels, `step` samples apart, with the weights of its columns and rows.
cdef struct VoteBlock:
    Py_ssize_t stride, step
    int width, height
    const int64_t* x_weights
    const int64_t* y_weights


cdef inline uint64_t key_of(const Ballot* ballot, uint64_t sample) noexcept nogil:
    cdef uint64_t sign = ballot.sign, magnitude = sample & (sign - 1)
    if not ballot.least_nan:
        return sample ^ sign
    if magnitude >= ballot.least_nan:
        return sign + ballot.nan
    return sign - magnitude if sample & sign else sign + magnitude


cdef inline uint64_t sample_of(const Ballot* ballot, uint64_t key) noexcept nogil:
    if ballot.least_nan and key < ballot.sign:
        return ballot.sign | (ballot.sign - key)
    return key ^ ballot.sign


cdef inline bint lacks_votes(const Ballot* ballot, int64_t valid, int64_t total) noexcept nogil:
    if ballot.nodata == NULL or valid == total:
        return False
    return not valid or ballot.min_valid == 1 or <double>valid / total < ballot.min_valid


cdef inline int winner_of_four(
    const Ballot* ballot, const uint64_t* keys, int64_t* weights, uint64_t nodata
) noexcept nogil:
    """Returns the index of the winning key, or 4 for nodata. It has no branch to mispredict."""
    cdef int64_t whole = weights[0] + weights[1] + weights[2] + weights[3], valid = whole
    cdef int64_t top_weight = 0, total
    cdef uint64_t best = 0
    cdef int winner = 0, i, k
    cdef bint wins
    if ballot.nodata:
        for i in range(4):
            weights[i] &= -<int64_t>(keys[i] != nodata)
        valid = weights[0] + weights[1] + weights[2] + weights[3]
    for i in range(4):
        total = 0
        for k in range(i, 4):  # A label's first tap gathers all its weight.
            total += weights[k] & -<int64_t>(keys[k] == keys[i])
        wins = (total > top_weight) | ((total == top_weight) & (keys[i] < best))
        winner ^= (winner ^ i) & -<int>wins
        best, top_weight = best ^ ((best ^ keys[i]) & -<uint64_t>wins), max(top_weight, total)
    return 4 if lacks_votes(ballot, valid, whole) else winner
