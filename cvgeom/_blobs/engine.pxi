# Fills a blob from several images as one tall picture, so that they share the threads.

cimport cython
cimport numpy as cnp
from cpython.ref cimport PyObject
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, image_of, part_of, pixel_at, start_of

cdef enum:
    MOST_IMAGES = 16  # of one run, so that the rows of all can be counted in an int


# One image, and where it lies in its part of the blob.
cdef struct Part:
    PyObject* engine
    Image src
    int left, top, right, bottom
    const uint8_t* margin  # a row of the border for each plane, if there is any border


cdef Batch new_batch(Format format):
    cdef Batch batch = Batch.__new__(Batch)
    batch.format, batch.held, batch.whole_rows = format, [], True
    return batch


@cython.final
cdef class Batch(Engine):
    cdef Format format
    cdef Part parts[MOST_IMAGES]
    cdef int count
    cdef list held
    cdef Py_ssize_t image_stride

    cdef int add(
        self, Engine engine, cnp.ndarray src, int left, int top, int width, int height, bytes margin
    ) except -1:
        """`engine` makes so many pixels from (left, top) on. The rest are copied from `margin`."""
        cdef Part* part = &self.parts[self.count]
        self.held.append((engine, src, margin))
        part.engine, part.src = <PyObject*>engine, image_of(src)
        part.margin = start_of(margin) if margin else NULL
        part.src.data = pixel_at(&part.src, engine.src_left, engine.src_top)
        part.left, part.top, part.right, part.bottom = left, top, left + width, top + height
        self.count += 1
        self.cost += (engine.cost - self.cost) / self.count
        self.row_step = max(self.row_step, engine.row_step)
        self.scratch_bytes = max(self.scratch_bytes, engine.scratch_bytes)
        return 0

    cdef int write(self, uint8_t* out, Py_ssize_t image_stride) except -1:
        """Each image's part of the blob is contiguous."""
        cdef const Format* format = &self.format
        cdef Image tall = self.parts[0].src
        tall.data, tall.width, tall.height = out, format.width, self.count * format.height
        tall.pixel_bytes = format.sample_bytes * (1 if format.is_planar else format.channels)
        tall.stride, self.image_stride = <Py_ssize_t>format.width * tall.pixel_bytes, image_stride
        return self.run_on(tall, tall, True)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int height = self.format.height, number
        cdef Tile own = tile[0]
        for number in range(tile.top // height, (tile.bottom - 1) // height + 1):
            own.dst.data = tile.dst.data + number * self.image_stride
            own.top = max(tile.top - number * height, 0)
            own.bottom = min(tile.bottom - number * height, height)
            self.fill_part(own, &self.parts[number])

    cdef void fill_part(self, Tile tile, const Part* part) noexcept nogil:
        """The tile's dst is the first plane of one image."""
        cdef Image plane = tile.dst
        cdef Py_ssize_t size = plane.pixel_bytes, row_bytes = plane.stride
        cdef const uint8_t* margin = part.margin
        cdef int planes = self.format.channels if self.format.is_planar else 1, y, _plane
        for _plane in range(planes if margin else 0):
            for y in range(tile.top, tile.bottom):
                if not part.top <= y < part.bottom:
                    memcpy(pixel_at(&plane, 0, y), margin, row_bytes)
                elif part.right - part.left < plane.width:
                    memcpy(pixel_at(&plane, 0, y), margin, part.left * size)
                    memcpy(pixel_at(&plane, part.right, y), margin, row_bytes - part.right * size)
            plane.data, margin = pixel_at(&plane, 0, self.format.height), margin + row_bytes
        tile.dst = part_of(tile.dst, part.left, part.top, part.right, part.bottom)
        tile.src, tile.right = part.src, tile.dst.width
        tile.top = max(tile.top - part.top, 0)
        tile.bottom = min(tile.bottom - part.top, tile.dst.height)
        if tile.top < tile.bottom:
            (<Engine>part.engine).work(&tile)
