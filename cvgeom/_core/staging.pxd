from libc.stdint cimport uint8_t

from .bands cimport Engine
from .image cimport Depth

cdef enum:
    SLACK = 256  # bytes that a coder may read past the pixels that it is given


cdef class Coder:
    # The pixels that the engine works on.
    cdef Depth depth
    cdef int channels, pixel_bytes
    cdef double cost  # as Engine's

    cdef void encode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil


cdef class Staged(Engine):
    cdef Engine inner
    cdef Coder coder
    cdef int band_rows
    cdef Py_ssize_t band_at, band_stride


cdef Staged staged(Engine inner, Coder coder, int width, int height)
