# The nearest engine copies one source pixel to each output, so it works for any dtype.
#
# Every row picks the same columns, so a RowPicker works out their byte offsets once. Where several
# outputs come from the same 16 source bytes, it also plans byte shuffles for the SIMD kernel. An
# output row that repeats the one above is copied from it.

cimport cython
from libc.stdint cimport int32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport RowConverter, decoded_run
from cvgeom._core.compiled cimport Engine, Tile, reserve
from cvgeom._core.loops.image cimport copy_pixels, is_gapless, new_block, pixel_at, start_of
from cvgeom._simd.basics cimport copy_few


cdef extern from "_resize/nearest/simd.h" namespace "cvgeom" nogil:
    struct Shuffles:
        int step
        const int32_t* offsets
        const uint8_t* masks

    struct NearestKernels:
        int (*pick)(const Shuffles*, const uint8_t*, uint8_t*, int) noexcept nogil

    const NearestKernels* nearest_kernels(int instruction_set)


cdef enum:
    SHUFFLE_BYTES = 16  # One shuffle picks among this many source bytes.
    FEWEST_SHUFFLED = 3  # A block needs this many pixels, since a shuffle costs about two copies.
    # This limits a row's bytes, since its shuffles take several times as much memory.
    LONGEST_SHUFFLED_ROW = 1 << 20


cdef inline int32_t lowest_of(const int32_t* offsets, int count) noexcept:
    cdef int32_t lowest = offsets[0]
    cdef int i
    for i in range(1, count):
        lowest = min(lowest, offsets[i])
    return lowest


cdef bint fits_blocks(const int32_t* offsets, int count, int pixels, int pixel_bytes) noexcept:
    """Returns whether each group of `pixels` outputs has its sources within one shuffle's reach."""
    cdef int start = 0, lowest, i
    while start + pixels <= count:
        lowest = lowest_of(offsets + start, pixels)
        for i in range(start, start + pixels):
            if offsets[i] + pixel_bytes - lowest > SHUFFLE_BYTES:
                return False
        start += pixels
    return True


@cython.final
cdef class RowPicker:
    """Copies the pixels that an axis names out of a row. The pyramids use it too."""

    cdef int count, pixel_bytes
    cdef bytes memory, shuffle_memory
    cdef int32_t* offsets
    cdef Shuffles shuffles  # Its step is 0 if the scalar loop must do the whole row.
    cdef bint may_overread, is_copy

    def __init__(self, Axis x not None, int pixel_bytes):
        cdef int source_bytes = (x.high - x.low) * pixel_bytes, highest = 0, i
        cdef bint is_copy = True
        self.count, self.pixel_bytes = x.count, pixel_bytes
        self.memory = new_block(x.count * sizeof(int32_t))
        self.offsets = <int32_t*>start_of(self.memory)
        for i in range(x.count):
            self.offsets[i] = x.first[i] * pixel_bytes
            is_copy &= x.first[i] == i
        for i in range(x.count - 1):
            highest = max(highest, self.offsets[i])
        # copy_pixels may read a little past every pixel but the last. That is safe only if no other
        # output reads the last pixel of the source row.
        self.is_copy, self.may_overread = is_copy, highest + pixel_bytes < source_bytes
        if not is_copy and 2 * SHUFFLE_BYTES <= x.count * pixel_bytes <= LONGEST_SHUFFLED_ROW:
            self.plan_shuffles(source_bytes)

    cdef int plan_shuffles(self, int source_bytes) except -1:
        """Plans blocks of as many pixels as always fit one shuffle, unless those are too few."""
        cdef int size = self.pixel_bytes, pixels = SHUFFLE_BYTES // size, block, base, i
        while pixels >= FEWEST_SHUFFLED and not fits_blocks(self.offsets, self.count, pixels, size):
            pixels -= 1
        if pixels < FEWEST_SHUFFLED or source_bytes < SHUFFLE_BYTES:
            return 0
        cdef int blocks = self.count // pixels
        self.shuffle_memory = new_block(blocks * (4 + SHUFFLE_BYTES) + 8)
        cdef int32_t* bases = <int32_t*>start_of(self.shuffle_memory)
        cdef uint8_t* masks = <uint8_t*>(bases + blocks)
        cdef const int32_t* offsets
        cdef uint64_t eight
        for block in range(blocks):
            offsets = self.offsets + block * pixels
            bases[block] = base = min(lowest_of(offsets, pixels), source_bytes - SHUFFLE_BYTES)
            # Each pixel writes eight consecutive indices, and the next overwrites the surplus.
            for i in range(pixels):
                eight = 0x0706050403020100ULL + (offsets[i] - base) * 0x0101010101010101ULL
                memcpy(masks + block * SHUFFLE_BYTES + i * size, &eight, 8)
        self.shuffles = Shuffles(pixels * size, bases, masks)
        return 0

    cdef void pick(self, int instruction_set, const uint8_t* row, uint8_t* out) noexcept nogil:
        cdef int size = self.pixel_bytes, done = 0
        if self.is_copy:
            copy_few(out, row, self.count * size)
            return
        if instruction_set and self.shuffles.step:
            done = nearest_kernels(instruction_set).pick(
                &self.shuffles, row, out, self.count * size
            )
            done //= size
        copy_pixels(
            out + done * size, row, self.offsets + done, self.count - done, size, self.may_overread
        )


@cython.final
cdef class NearestResize(ResizeEngine):
    """Picks a source row for each output row, and then the pixels in it."""

    cdef RowPicker picker
    cdef RowConverter decoder  # It may be None.

    def __init__(self, Axis x not None, Axis y not None, int pixel_bytes, RowConverter decoder):
        self.x, self.y, self.picker, self.decoder = x, y, RowPicker(x, pixel_bytes), decoder
        if decoder is not None:
            reserve(self, <Py_ssize_t>(x.high - x.low) * pixel_bytes)
        cdef double writing_cost = (0.04 if self.picker.is_copy else 0.1) * pixel_bytes
        self.cost, self.whole_rows = max(writing_cost, reading_cost(x, y, pixel_bytes)), True

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef const uint8_t* row
        cdef uint8_t* out
        cdef int y
        if self.x.count <= 8 and self.decoder is None and self.pick_short_rows(tile):
            return
        for y in range(tile.top, tile.bottom):
            out = pixel_at(&tile.dst, 0, y)
            if y > tile.top and self.y.first[y] == self.y.first[y - 1]:
                copy_few(out, out - tile.dst.stride, tile.dst.width * tile.dst.pixel_bytes)
            else:
                row = decoded_run(
                    self.decoder, tile, 0, self.y.first[y], tile.src.width, tile.scratch
                )
                self.picker.pick(tile.instruction_set, row, out)

    cdef bint pick_short_rows(self, Tile* tile) noexcept nogil:
        """Copies the pixels of many rows as one run. Returns False if the layouts forbid that."""
        cdef int32_t offsets[512]
        cdef Py_ssize_t stride = tile.src.stride
        cdef int count = self.x.count, top = tile.top, rows, x, y
        if not is_gapless(&tile.dst) or max(stride, -stride) * tile.src.height > 1 << 30:
            return False
        while top < tile.bottom:
            rows = min(512 // count, tile.bottom - top)
            for x in range(count):
                for y in range(rows):
                    offsets[y * count + x] = (
                        <int32_t>stride * self.y.first[top + y] + self.picker.offsets[x]
                    )
            copy_pixels(
                pixel_at(&tile.dst, 0, top), tile.src.data, offsets, rows * count,
                tile.dst.pixel_bytes, False,
            )
            top += rows
        return True


cdef Engine nearest_resize(Axis x, Axis y, int pixel_bytes):
    return NearestResize(x, y, pixel_bytes, None)
