# These functions count the votes for one output of the majority engine, and find the winner.

from libc.stdint cimport INT64_MIN, int64_t, uint16_t, uint32_t, uint64_t, uint8_t

from cvgeom._core.compiled cimport Tile, interrupted
from cvgeom._resize.majority.tally cimport Tally, add_to, are_equal, make_room, used_slot

ctypedef fused label_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t

cdef enum:
    VOTES_AT_ONCE = 256


# These are the rules of a vote.
cdef struct Ballot:
    uint64_t sign  # Flipping this bit lets signed samples be compared as unsigned ones.
    int samples, words  # A label has this many samples, which fill this many words of the tally.
    const uint64_t* nodata  # It is NULL, or the words of the label that has no vote.
    double min_valid


# This is a rectangle of labels, `step` samples apart, with the weights of its columns and rows.
cdef struct VoteBlock:
    Py_ssize_t stride, step
    int width, height
    const int64_t* x_weights
    const int64_t* y_weights


cdef inline bint lacks_votes(const Ballot* ballot, int64_t valid, int64_t total) noexcept nogil:
    if ballot.nodata == NULL or valid == total:
        return False
    return not valid or ballot.min_valid == 1 or <double>valid / total < ballot.min_valid


cdef inline void pack_label(const label_t* samples, int count, uint64_t* words) noexcept nogil:
    """Writes samples to words, from the highest bits on. Words then compare as the samples do."""
    cdef int in_a_word = 8 // sizeof(label_t), i
    for i in range(count):
        if i % in_a_word == 0 or sizeof(label_t) == 8:
            words[i // in_a_word] = samples[i]
        else:
            words[i // in_a_word] = words[i // in_a_word] << (8 * sizeof(label_t) & 63) | samples[i]


cdef inline void unpack_label(const uint64_t* words, int count, label_t* samples) noexcept nogil:
    cdef int in_a_word = 8 // sizeof(label_t), later, i
    for i in range(count):
        later = min(in_a_word - 1 - i % in_a_word, count - 1 - i)
        samples[i] = <label_t>(words[i // in_a_word] >> 8 * sizeof(label_t) * later)


cdef inline bint count_votes(
    const Ballot* ballot, const VoteBlock* block, const label_t* labels, Tally* tally,
    uint64_t* words, Tile* tile,
) noexcept nogil:
    """Adds a block's votes to the tally. Returns False if out of memory or interrupted.

    `words` is scratch for one label.
    """
    cdef VoteBlock local = block[0]
    cdef Tally local_tally  # A local copy can stay in registers.
    cdef uint64_t label
    cdef int x, y, start, stop
    cdef bint is_small = <double>local.width * local.height <= <double>VOTES_AT_ONCE
    if is_small and ballot.samples == 1 and make_room(tally, VOTES_AT_ONCE):
        local_tally = tally[0]
        for y in range(local.height):
            for x in range(local.width):
                label = labels[x * local.step]
                add_to(&local_tally, &label, 1, local.x_weights[x] * local.y_weights[y])
            labels = <const label_t*>(<const uint8_t*>labels + local.stride)
        tally.count = local_tally.count
        return True
    for y in range(local.height):
        start = 0
        while start < local.width:
            stop = min(start + <int>VOTES_AT_ONCE, local.width)
            if not make_room(tally, stop - start):
                return False
            for x in range(start, stop):
                if ballot.samples == 1:
                    label = labels[x * local.step]
                    add_to(tally, &label, 1, local.x_weights[x] * local.y_weights[y])
                else:
                    pack_label(labels + x * local.step, ballot.samples, words)
                    add_to(tally, words, ballot.words, local.x_weights[x] * local.y_weights[y])
            start = stop
            if (start < local.width or y & 63 == 63) and tile and interrupted(tile):
                return False
        labels = <const label_t*>(<const uint8_t*>labels + local.stride)
    return True


cdef inline uint64_t winning_sample(const Ballot* ballot, Tally* tally) noexcept nogil:
    """Returns the winner among labels of one sample, or nodata, and empties the tally."""
    cdef uint64_t best = 0, label
    cdef int64_t top_weight = 0, valid = 0, total = 0, weight
    cdef bint wins
    cdef size_t i
    cdef uint64_t* slot
    for i in range(tally.count):
        slot = used_slot(tally, i, 1)
        label, weight, slot[0] = slot[1] ^ ballot.sign, slot[0], 0
        if ballot.nodata:
            total += weight
            if slot[1] == ballot.nodata[0]:
                continue
            valid += weight
        wins = (weight > top_weight) | ((weight == top_weight) & (label < best))
        # This selects without a branch.
        best, top_weight = best ^ ((best ^ label) & -<uint64_t>wins), max(top_weight, weight)
    tally.count = 0
    return ballot.nodata[0] if lacks_votes(ballot, valid, total) else best ^ ballot.sign


cdef inline bint precedes(
    const uint64_t* first, const uint64_t* second, int words, uint64_t signs
) noexcept nogil:
    cdef int word = 0
    while word < words - 1 and first[word] == second[word]:
        word += 1
    return first[word] ^ signs < second[word] ^ signs


cdef inline void write_winner(const Ballot* ballot, Tally* tally, label_t* out) noexcept nogil:
    """Writes the winning label, or nodata, and empties the tally."""
    if ballot.samples == 1:
        out[0] = <label_t>winning_sample(ballot, tally)
        return
    cdef uint64_t signs = ballot.sign * (~<uint64_t>0 // <label_t>~<label_t>0)
    cdef const uint64_t* best = NULL
    cdef int64_t top_weight = 0, valid = 0, total = 0, weight
    cdef uint64_t* slot
    cdef size_t i
    for i in range(tally.count):
        slot = used_slot(tally, i, ballot.words)
        weight, slot[0] = slot[0], 0
        total += weight
        if ballot.nodata and are_equal(slot + 1, ballot.nodata, ballot.words):
            continue
        valid += weight
        if weight > top_weight or (
            weight == top_weight and precedes(slot + 1, best, ballot.words, signs)
        ):
            best, top_weight = slot + 1, weight
    tally.count = 0
    unpack_label(ballot.nodata if lacks_votes(ballot, valid, total) else best, ballot.samples, out)


cdef inline label_t low_byte_winner(
    const Ballot* ballot, const VoteBlock* block, const label_t* labels, int64_t* scores
) noexcept nogil:
    """Returns the winner among labels that differ only in their low byte.

    The first pass adds up the scores. The second finds the winner and clears them, so that they are
    all 0 before and after.
    """
    cdef VoteBlock local = block[0]
    cdef const label_t* row = labels
    cdef label_t high = labels[0] & ~<label_t>255
    cdef uint64_t nodata = ballot.nodata[0] if ballot.nodata else 0
    cdef bint may_be_nodata = ballot.nodata != NULL and nodata >> 8 == <uint64_t>high >> 8
    cdef size_t sign = ballot.sign & 255, best = 256, low, x, y, _y
    cdef int64_t top_weight = 0, total = 0, nodata_weight = 0, weight
    if may_be_nodata:
        scores[nodata & 255] = INT64_MIN  # Thus nodata never has the top score.
    for y in range(<size_t>local.height):
        for x in range(<size_t>local.width):
            low, weight = row[x * local.step] & 255, local.x_weights[x] * local.y_weights[y]
            scores[low] += weight
            top_weight, total = max(top_weight, scores[low]), total + weight
        row = <const label_t*>(<const uint8_t*>row + local.stride)
    if may_be_nodata:
        nodata_weight, scores[nodata & 255] = scores[nodata & 255] - INT64_MIN, 0
    for _y in range(<size_t>local.height):
        for x in range(<size_t>local.width):
            low = labels[x * local.step] & 255
            best = min(best, (low ^ sign) + (<size_t>(scores[low] != top_weight) << 8))
            scores[low] = 0
        labels = <const label_t*>(<const uint8_t*>labels + local.stride)
    if lacks_votes(ballot, total - nodata_weight, total):
        return <label_t>nodata
    return <label_t>(high | best ^ sign)
