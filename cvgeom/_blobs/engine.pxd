cimport numpy as cnp
from cpython.ref cimport PyObject
from libc.stdint cimport uint8_t

from cvgeom._core.engines.jobs cimport Engine, Tile
from cvgeom._core.loops.image cimport Image
from cvgeom._blobs.converter cimport Format

cdef enum:
    MOST_IMAGES = 16  # of one run, so that the rows of all can be counted in an int


# One image, and where it lies in its part of the blob.
cdef struct Part:
    PyObject* engine
    Image src
    int left, top, right, bottom
    const uint8_t* margin  # a row of the border for each plane, if there is any border


cdef class Batch(Engine):
    cdef Format format
    cdef Part parts[MOST_IMAGES]
    cdef int count
    cdef list held
    cdef Py_ssize_t image_stride

    cdef int add(
        self, Engine engine, cnp.ndarray src, int left, int top, int width, int height, bytes margin
    ) except -1
    cdef int write(self, uint8_t* out, Py_ssize_t image_stride) except -1
    cdef void fill_part(self, Tile tile, const Part* part) noexcept nogil


cdef Batch new_batch(Format format)
