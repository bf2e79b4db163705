# The other families use these names. The warps build two axes and borrow a resize engine when a
# matrix only scales and shifts, and they have a voter for labels.

from libc.stdint cimport int32_t, int64_t, uint64_t, uint8_t

from cvgeom._core.compiled cimport Engine
from cvgeom._core.loops.image cimport Border
from cvgeom._resize.majority.ballot cimport Ballot, VoteBlock
from cvgeom._resize.majority.tally cimport Tally
from cvgeom._simd.basics cimport Depth


cdef class Axis:
    cdef readonly int low, high  # The outputs read the source pixels [low, high).
    cdef int size  # This is the length of the whole source along the axis.
    cdef int before, after  # Taps reach this far past `low` and `high`, into the border.
    cdef int start, count  # The axis covers the outputs [start, start + count).
    cdef int taps  # No output has more taps than this.
    cdef int32_t* first  # This is each output's first tap, counted from `low`.
    cdef bytes memory  # It owns all the arrays.
    # An axis from `new_axis` stores its weights tap by tap: each tap has a plane of `capacity`
    # weights, one for each output. `first` is padded to `capacity` too.
    cdef void* weights
    cdef Py_ssize_t capacity
    # An axis from `counted_axis` stores `taps` weights for each output in turn, of which output i
    # uses counts[i]. In other axes `counts` is NULL.
    cdef int32_t* counts
    cdef float* scales  # Each output's sum of fixed-point terms is multiplied by its scale.

    cdef void find_source_range(self) noexcept


cdef class Voter:
    cdef Ballot ballot
    cdef bytes nodata, missing  # They own the memory of the ballot's.
    cdef int channels, sample_bytes
    cdef bint is_together
    cdef Py_ssize_t scratch_bytes
    cdef tuple doubts

    cdef int take_nodata(self, bytes pixel) except -1
    cdef Tally empty_tally(self) noexcept nogil
    cdef bint vote(
        self, const VoteBlock* block, const uint8_t* pixels, Tally* tally, uint8_t* scratch,
        uint8_t* out,
    ) noexcept nogil


cdef uint64_t vote_on_samples(
    const Ballot* ballot, uint64_t a, uint64_t b, uint64_t c, uint64_t d, int64_t* weights
) noexcept nogil
cdef Axis new_axis(int size, int start, int count, int taps, int weight_bytes)
cdef Engine nearest_resize(Axis x, Axis y, int pixel_bytes)
cdef Engine bordered_resize(
    Axis x, Axis y, Depth depth, int channels, int pixel_bytes, Border border, bytes colour
)
cdef Engine bordered_uint8_resize(Axis x, Axis y, int channels, Border border, bytes colour)
