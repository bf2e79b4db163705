# A tally adds up the weight of each label. It is a hash table with linear probing, which grows with
# the number of labels, not of votes.

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free


cdef struct Slot:
    uint64_t label
    int64_t weight  # It is 0 in an empty slot.

cdef struct Tally:
    Slot* slots  # It is NULL if memory has run out.
    size_t* used  # This lists the `count` slots in use. It follows the slots in their allocation.
    size_t count
    int bits  # There are 2 ** bits slots, of which at most half are used.


cdef inline Tally new_tally(int bits) noexcept nogil:
    cdef Tally tally
    tally.slots = <Slot*>calloc((<size_t>1 << bits) + 1, sizeof(Slot) + sizeof(size_t) // 2)
    tally.used, tally.count, tally.bits = <size_t*>tally.slots, 0, bits
    if tally.slots:
        tally.used = <size_t*>(tally.slots + (<size_t>1 << bits))
    return tally


cdef inline void add_to(Tally* tally, uint64_t label, int64_t weight) noexcept nogil:
    """Adds weight to a label. The caller must have reserved a slot for it."""
    cdef size_t at = <size_t>(label * 0x9E3779B97F4A7C15ULL >> (64 - tally.bits))
    cdef size_t count = tally.count
    cdef Slot* slots = tally.slots
    # An emptied slot keeps its label, so that the first test is easy to predict.
    while slots[at].label != label and slots[at].weight:
        at = (at + 1) & ((<size_t>1 << tally.bits) - 1)
    cdef int64_t before = slots[at].weight
    slots[at].label, slots[at].weight = label, before + weight
    tally.used[count], tally.count = at, count + (before == 0)


cdef inline bint reserve(Tally* tally, size_t more) noexcept nogil:
    """Grows the table to take `more` new labels. Returns False if memory has run out."""
    cdef Tally old
    cdef size_t i
    while tally.slots and 2 * (tally.count + more) > <size_t>1 << tally.bits:
        old, tally[0] = tally[0], new_tally(tally.bits + 1)
        for i in range(old.count if tally.slots else 0):
            add_to(tally, old.slots[old.used[i]].label, old.slots[old.used[i]].weight)
        free(old.slots)
    return tally.slots != NULL
