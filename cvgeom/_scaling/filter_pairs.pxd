# Lays out an axis of at most two taps sample by sample, as the vector kernel sum_pairs takes it.

cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t

from .._core.image cimport new_vector
from .filter_rows cimport Pairs, Taps, kNoTap


cdef inline int widest_step(const Taps* taps, int count, int outputs) noexcept:
    """The most that the first tap moves on over this many outputs."""
    cdef int widest = 0, x
    outputs = min(outputs, count - 1)
    for x in range(count - outputs if outputs > 0 else 0):
        widest = max(widest, taps.first[x + outputs] - taps.first[x])
    return widest


cdef inline int fitting_vectors(const Taps* taps, int count, int channels) noexcept:
    """The sum of the sizes in bytes at which a vector of samples has its first taps within two."""
    cdef int sizes = 16 + 32 + 64, size, last, farthest, x
    for x in range(count):
        if taps.counts[x] > 2:
            return 0
    for size in (16, 32, 64):
        for last in range(size // 4 - 1, size // 4 - 1 + channels):
            farthest = max(
                widest_step(taps, count, last // channels) * channels + last % channels,
                widest_step(taps, count, last // channels - 1) * channels + channels - 1,
            )
            if farthest >= size // 2:
                sizes &= ~size
    return sizes


cdef inline cnp.ndarray plan_pairs(const Taps* taps, int count, int channels, Pairs* pairs):
    """Returns the memory that `pairs` points into."""
    cdef Py_ssize_t samples = count * channels, i = 0, x, c
    cdef cnp.ndarray memory = new_vector(13 * samples, cnp.NPY_UINT8)
    cdef int32_t* first = <int32_t*>cnp.PyArray_DATA(memory)
    cdef int32_t* weights = first + samples
    cdef uint8_t* channel = <uint8_t*>(first + 3 * samples)
    cdef const int32_t* given = <const int32_t*>taps.weights  # floats, copied as their bits
    for x in range(count):
        for c in range(channels):
            first[i], channel[i] = <int32_t>(taps.first[x] * channels + c), <uint8_t>c
            weights[i] = given[x * taps.most]
            weights[samples + i] = given[x * taps.most + 1] if taps.counts[x] == 2 else kNoTap
            i += 1
    pairs.channels, pairs.first, pairs.channel = channels, first, channel
    pairs.weights[0], pairs.weights[1] = weights, weights + samples
    return memory
