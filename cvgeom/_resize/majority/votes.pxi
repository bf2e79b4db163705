# These functions count the votes for one output of the majority engine, and find the winner.

from libc.stdint cimport INT64_MIN, int64_t, uint64_t, uint8_t

from cvgeom._core.compiled cimport Tile, interrupted
from cvgeom._resize.majority.ballot cimport (
    SCORES_BYTES, Ballot, VoteBlock, key_of, label_t, lacks_votes, sample_of, winner_of_four,
)
from cvgeom._resize.majority.tally cimport Tally, add_to, are_equal, make_room, used_slot

cdef enum:
    VOTES_AT_ONCE = 256
    FEW_VOTES = 64  # With more votes, the second pass over the scores costs as much as hashing.


cdef inline void pack_label(
    const Ballot* ballot, const label_t* samples, uint64_t* words
) noexcept nogil:
    """Writes a label's keys to words, from the highest bits on, so words compare as labels do."""
    cdef int in_a_word = 8 // sizeof(label_t), i
    cdef uint64_t key
    for i in range(ballot.samples):
        key = key_of(ballot, samples[i])
        if i % in_a_word == 0 or sizeof(label_t) == 8:
            words[i // in_a_word] = key
        else:
            words[i // in_a_word] = words[i // in_a_word] << (8 * sizeof(label_t) & 63) | key


cdef inline void unpack_label(
    const Ballot* ballot, const uint64_t* words, label_t* samples
) noexcept nogil:
    cdef int in_a_word = 8 // sizeof(label_t), count = ballot.samples, later, i
    cdef label_t key
    for i in range(count):
        later = min(in_a_word - 1 - i % in_a_word, count - 1 - i)
        key = <label_t>(words[i // in_a_word] >> 8 * sizeof(label_t) * later)
        samples[i] = <label_t>sample_of(ballot, key)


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
                label = key_of(ballot, labels[x * local.step])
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
                    label = key_of(ballot, labels[x * local.step])
                    add_to(tally, &label, 1, local.x_weights[x] * local.y_weights[y])
                else:
                    pack_label(ballot, labels + x * local.step, words)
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
        label, weight, slot[0] = slot[1], slot[0], 0
        if ballot.nodata:
            total += weight
            if slot[1] == ballot.nodata[0]:
                continue
            valid += weight
        wins = (weight > top_weight) | ((weight == top_weight) & (label < best))
        # This selects without a branch.
        best, top_weight = best ^ ((best ^ label) & -<uint64_t>wins), max(top_weight, weight)
    tally.count = 0
    return sample_of(ballot, ballot.nodata[0] if lacks_votes(ballot, valid, total) else best)


cdef inline bint precedes(const uint64_t* first, const uint64_t* second, int words) noexcept nogil:
    cdef int word = 0
    while word < words - 1 and first[word] == second[word]:
        word += 1
    return first[word] < second[word]


cdef inline void write_winner(const Ballot* ballot, Tally* tally, label_t* out) noexcept nogil:
    """Writes the winning label, or nodata, and empties the tally."""
    if ballot.samples == 1:
        out[0] = <label_t>winning_sample(ballot, tally)
        return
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
        if weight > top_weight or (weight == top_weight and precedes(slot + 1, best, ballot.words)):
            best, top_weight = slot + 1, weight
    tally.count = 0
    unpack_label(ballot, ballot.nodata if lacks_votes(ballot, valid, total) else best, out)


cdef inline label_t low_byte_winner(
    const Ballot* ballot, const VoteBlock* block, const label_t* labels, int64_t* scores
) noexcept nogil:
    """Returns the winner among integers that differ only in their low byte.

    The first pass adds up the scores. The second finds the winner and clears them, so that they are
    all 0 before and after.
    """
    cdef VoteBlock local = block[0]
    cdef const label_t* row = labels
    cdef label_t high = labels[0] & ~<label_t>255
    cdef uint64_t nodata = ballot.nodata[0] ^ ballot.sign if ballot.nodata else 0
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


cdef bint elect(
    const Ballot* ballot, const VoteBlock* block, const label_t* labels, bint differ_in_low_byte,
    Tally* tally, uint8_t* scratch, Tile* tile, label_t* out,
) noexcept nogil:
    """Writes the winner of a block. Returns False if out of memory or interrupted.

    `scratch` has the scores, which are 0, and then the words of one label.
    """
    cdef bint is_few = <double>block.width * block.height <= <double>FEW_VOTES
    if differ_in_low_byte and is_few and ballot.samples == 1 and not ballot.least_nan:
        out[0] = low_byte_winner(ballot, block, labels, <int64_t*>scratch)
    elif count_votes(ballot, block, labels, tally, <uint64_t*>(scratch + <int>SCORES_BYTES), tile):
        write_winner(ballot, tally, out)
    else:
        return False
    return True


cdef uint64_t vote_on_samples(
    const Ballot* ballot, uint64_t a, uint64_t b, uint64_t c, uint64_t d, int64_t* weights
) noexcept nogil:
    """Returns the winner among four labels of one sample each."""
    cdef uint64_t keys[5]
    keys[0], keys[1] = key_of(ballot, a), key_of(ballot, b)
    keys[2], keys[3] = key_of(ballot, c), key_of(ballot, d)
    keys[4] = ballot.nodata[0] if ballot.nodata else 0
    return sample_of(ballot, keys[winner_of_four(ballot, keys, weights, keys[4])])
