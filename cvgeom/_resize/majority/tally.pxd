# A tally adds up the weight of each label. It is a hash table with linear probing, which grows with
# the number of labels, not of votes.
#
# A label is one 64-bit word, or as many as a whole pixel needs. A slot is its weight, which is 0 if
# it is empty, and then its words. The functions take the number of words as an argument, so that a
# caller can pass a literal 1.

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free


cdef struct Tally:
    uint64_t* slots  # It is NULL if memory has run out.
    uint64_t* used  # This lists the `count` slots in use. It follows the slots in their allocation.
    size_t count
    int bits  # There are 2 ** bits slots, of which at most half are used.
    int words
    # With a fixed hash, some set of labels would all collide, and take quadratic time. The seed is
    # random, and no result depends on it.
    uint64_t seed


cdef inline Tally new_tally(int bits, int words, uint64_t seed) noexcept nogil:
    cdef size_t slots = <size_t>1 << bits
    cdef Tally tally = Tally(NULL, NULL, 0, bits, words, seed)
    tally.slots = <uint64_t*>calloc(slots * (1 + words) + slots // 2 + 1, sizeof(uint64_t))
    if tally.slots:
        tally.used = tally.slots + slots * (1 + words)
    return tally


cdef inline uint64_t* used_slot(const Tally* tally, size_t i, int words) noexcept nogil:
    return tally.slots + tally.used[i] * (1 + words)


cdef inline bint are_equal(const uint64_t* first, const uint64_t* second, int words) noexcept nogil:
    cdef uint64_t differences = 0
    cdef int word
    for word in range(words):
        differences |= first[word] ^ second[word]
    return not differences


cdef inline void add_to(
    Tally* tally, const uint64_t* label, int words, int64_t weight
) noexcept nogil:
    """Adds weight to a label. The caller must have made room for it."""
    cdef uint64_t mixed = tally.seed, before
    cdef int word
    for word in range(words):
        mixed = (mixed ^ label[word]) * 0x9E3779B97F4A7C15ULL
        mixed = (mixed ^ (mixed >> 32)) * (tally.seed | 1)
    cdef size_t at = <size_t>(mixed >> (64 - tally.bits)), count = tally.count
    cdef uint64_t* slot = tally.slots + at * (1 + words)
    # An emptied slot keeps its label, so that the first test is easy to predict.
    while not are_equal(slot + 1, label, words) and slot[0]:
        at = (at + 1) & ((<size_t>1 << tally.bits) - 1)
        slot = tally.slots + at * (1 + words)
    before = slot[0]
    slot[0] = before + weight
    for word in range(words):
        slot[1 + word] = label[word]
    tally.used[count], tally.count = at, count + (before == 0)


cdef inline bint make_room(Tally* tally, size_t more) noexcept nogil:
    """Grows the table to take `more` new labels. Returns False if memory has run out."""
    cdef const uint64_t* slot
    cdef Tally old
    cdef size_t i
    while tally.slots and 2 * (tally.count + more) > <size_t>1 << tally.bits:
        old, tally[0] = tally[0], new_tally(tally.bits + 1, tally.words, tally.seed)
        for i in range(old.count if tally.slots else 0):
            slot = used_slot(&old, i, old.words)
            add_to(tally, slot + 1, old.words, slot[0])
        free(old.slots)
    return tally.slots != NULL
