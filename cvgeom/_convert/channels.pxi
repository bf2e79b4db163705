# The row converter for a source that came as `image[..., ::-1]`.
#
# An engine treats all channels alike, so it can read `image` in place. This converter then reverses
# the channels of its result.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._core.loops.image cimport depth_of


cdef inline void reverse_channels(const uint8_t* pixels, uint8_t* out, int count) noexcept nogil:
    """Converts pixels of three bytes from BGR to RGB, or back."""
    cdef Py_ssize_t i
    for i in range(0, 3 * <Py_ssize_t>count, 3):
        out[i], out[i + 1], out[i + 2] = pixels[i + 2], pixels[i + 1], pixels[i]


@cython.final
cdef class ChannelReverser(RowConverter):
    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        cdef const ConvertKernels* kernels = convert_kernels(instruction_set)
        cdef int done = kernels.reverse_channels(pixels, count, out) if kernels else 0
        reverse_channels(pixels + 3 * done, out + 3 * done, count - done)


cdef RowConverter channel_reverser(cnp.dtype dtype):
    """Returns the converter that reverses pixels of three one-byte channels."""
    cdef ChannelReverser made = ChannelReverser.__new__(ChannelReverser)
    made.dtype, made.depth, made.cost = dtype, depth_of(dtype), 0.2
    made.channels = made.pixel_bytes = 3
    return made
