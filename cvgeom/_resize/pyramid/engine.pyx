# twins: simd.cpp
"""The engines of the pyramids: the filter 1 4 6 4 1 on both axes, at half or twice the size.

Each has a pass that widens samples to sums and one that narrows those again. A pass adds whole
rows, so going across it is given one row at offsets of a pixel.
"""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t
from libc.string cimport memcpy

from cvgeom._core.engines.jobs cimport Engine, Tile
from cvgeom._core.loops.image cimport (
    Border, Depth, border_index, copy_few, kFloat32, kInt8, kInt16, kUint8, kUint16, narrow,
    pixel_at, sample_t, whole_lines,
)
from cvgeom._resize.nearest.engine cimport RowPicker

cnp.import_array()


cdef extern from "_resize/pyramid/simd.h" namespace "cvgeom" nogil:
    struct PyramidKernels:
        int vector_bytes
        void (*widen_rows[2])(const uint8_t**, uint16_t*, int) noexcept nogil
        void (*narrow_rows[2])(const uint8_t**, uint8_t*, int) noexcept nogil
        void (*halve_row)(const uint16_t*, uint8_t*, int) noexcept nogil

    const PyramidKernels* pyramid_kernels(int instruction_set)


ctypedef fused sum_t:
    uint16_t
    int32_t
    float
    double

cdef enum Pass:
    WIDEN, NARROW

cdef struct BinomialPass:
    Pass which
    const uint8_t** rows
    int taps, count


cdef class Pyramid(Engine):
    cdef RowPicker picker
    cdef Py_ssize_t sum_bytes, buffer_bytes  # of a pixel's sums, and of a row of scratch

    cdef void hold(self, RowPicker picker, int width, int channels, int buffers) noexcept:
        cdef int sample_bytes = 1 if picker is None else picker.pixel_bytes // channels
        self.picker, self.whole_rows, self.cost = picker, True, 0.5 * sample_bytes * channels
        self.sum_bytes = <Py_ssize_t>channels * (4 if sample_bytes <= 2 else 8)  # at most
        self.buffer_bytes = whole_lines((width + 6) * self.sum_bytes + 128)  # for a vector's reach
        self.scratch_bytes = buffers * self.buffer_bytes


@cython.final
cdef class Reducer(Pyramid):
    """Filters down, then across, and has `picker` take every second pixel.

    Without a picker it is for grey uint8, and filters across only at those pixels.
    """

    cdef Border border

    def __init__(self, RowPicker picker, int width, int channels, int border):
        self.hold(picker, width, channels, 2)
        self.border, self.cost = <Border>border, 4 * self.cost

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int width = tile.src.width, y, k, x
        cdef Py_ssize_t size = sum_size(tile.src.depth) * <Py_ssize_t>tile.src.channels
        cdef uint8_t* sums = tile.scratch + 2 * size
        cdef uint8_t* filtered = tile.scratch + self.buffer_bytes
        cdef const uint8_t* rows[5]
        cdef const uint8_t* taps[5]
        cdef uint8_t* outside[5]  # two pixels before the row and three after it
        cdef const uint8_t* inside[5]  # and what the border puts there
        cdef uint8_t* out
        for k in range(5):
            x = k - 2 if k < 2 else width + k - 2
            outside[k], taps[k] = sums + x * size, sums + (k - 2) * size
            inside[k] = sums + border_index(x, width, self.border) * size
        for y in range(tile.top, tile.bottom):
            for k in range(5):
                x = border_index(2 * y + k - 2, tile.src.height, self.border)
                rows[k] = pixel_at(&tile.src, 0, x)
            add_rows(tile, WIDEN, rows, 5, sums, width)
            for k in range(5):
                copy_few(outside[k], inside[k], size)
            out = pixel_at(&tile.dst, 0, y)
            if self.picker is None:
                halve_row(tile, <const uint16_t*>tile.scratch, out)
            else:
                add_rows(tile, NARROW, taps, 5, filtered, 2 * tile.dst.width - 1)
                self.picker.pick(tile.instruction_set, filtered, out)


cdef inline void halve_row(const Tile* tile, const uint16_t* sums, uint8_t* out) noexcept nogil:
    cdef const PyramidKernels* kernels = pyramid_kernels(tile.instruction_set)
    cdef int count = tile.dst.width, x
    if kernels != NULL and count >= kernels.vector_bytes // 2:
        kernels.halve_row(sums, out, count)
        return
    for x in range(count):
        out[x] = (binomial(5, sums[0], sums[1], sums[2], sums[3], sums[4]) + 128) >> 8
        sums += 2


@cython.final
cdef class Expander(Pyramid):
    """Has `picker` double each pixel, which is the filter 1 1, and then filters by 1 3 3 1.

    As in OpenCV, the second pixel stands before the first, and the last after itself.
    """

    def __init__(self, RowPicker picker not None, int width, int channels):
        self.hold(picker, 2 * width, channels, 4)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const uint8_t* rows[4]
        cdef int held[3]
        cdef int last = tile.src.height - 1, y, k, row
        held[0] = held[1] = held[2] = -1
        for y in range(tile.top, tile.bottom):
            for k in range(4):
                row = min((y + k - 1) >> 1 if y + k else 1, last)
                rows[k] = tile.scratch + (1 + row % 3) * self.buffer_bytes
                if held[row % 3] != row:
                    held[row % 3] = row
                    self.widen_row(tile, row, <uint8_t*>rows[k])
            add_rows(tile, NARROW, rows, 4, pixel_at(&tile.dst, 0, y), tile.dst.width)

    cdef void widen_row(self, Tile* tile, int y, uint8_t* out) noexcept nogil:
        cdef Py_ssize_t size = tile.src.pixel_bytes, width = tile.src.width, k
        cdef const uint8_t* row = pixel_at(&tile.src, 0, y)
        cdef const uint8_t* taps[4]
        self.picker.pick(tile.instruction_set, row, tile.scratch + size)
        memcpy(tile.scratch, row + (width > 1) * size, size)
        for k in range(2):
            memcpy(tile.scratch + (2 * width + 1 + k) * size, row + (width - 1) * size, size)
        for k in range(4):
            taps[k] = tile.scratch + k * size
        add_rows(tile, WIDEN, taps, 4, out, tile.dst.width)


cdef inline int sum_size(Depth depth) noexcept nogil:
    """As typed_loop chooses the type of the sums."""
    return 2 if depth == kUint8 else 4 if depth in (kInt8, kUint16, kInt16, kFloat32) else 8


cdef void add_rows(
    Tile* tile, Pass which, const uint8_t** rows, int taps, uint8_t* out, int pixels
) noexcept nogil:
    cdef const PyramidKernels* kernels = pyramid_kernels(tile.instruction_set)
    cdef BinomialPass work = BinomialPass(which, rows, taps, pixels * tile.src.channels)
    if tile.src.depth != kUint8 or kernels == NULL or work.count < kernels.vector_bytes:
        run_by_depth(tile.src.depth, &work, out)
    elif which == WIDEN:
        kernels.widen_rows[taps - 4](rows, <uint16_t*>out, work.count)
    else:
        kernels.narrow_rows[taps - 4](rows, out, work.count)


cdef inline void typed_loop(const BinomialPass* work, sample_t* out) noexcept nogil:
    if sample_t is uint8_t:
        add_as(work, out, <uint16_t*>out)
    elif sample_t is int8_t or sample_t is uint16_t or sample_t is int16_t:
        add_as(work, out, <int32_t*>out)
    elif sample_t is float:
        add_as(work, out, <float*>out)
    else:
        add_as(work, out, <double*>out)


cdef inline void add_as(const BinomialPass* work, sample_t* samples, sum_t* sums) noexcept nogil:
    """Writes `sums` if it widens, else `samples`. Whole sums round their halves up."""
    cdef const uint8_t** rows = work.rows
    cdef int taps = work.taps, count = work.count
    cdef const uint8_t* a = rows[0]
    cdef const uint8_t* b = rows[1]
    cdef const uint8_t* c = rows[2]
    cdef const uint8_t* d = rows[taps - 2]
    cdef const uint8_t* e = rows[taps - 1]
    cdef int shift = 2 * (taps - 1), i
    cdef sum_t total, scale = 1
    if work.which == WIDEN:
        for i in range(count):
            sums[i] = binomial(
                taps, <sum_t>(<const sample_t*>a)[i], <sum_t>(<const sample_t*>b)[i],
                <sum_t>(<const sample_t*>c)[i], <sum_t>(<const sample_t*>d)[i],
                <sum_t>(<const sample_t*>e)[i],
            )
        return
    if sum_t is float or sum_t is double:
        scale /= 1 << shift
    for i in range(count):
        total = binomial(
            taps, (<sum_t*>a)[i], (<sum_t*>b)[i], (<sum_t*>c)[i], (<sum_t*>d)[i], (<sum_t*>e)[i]
        )
        if sum_t is float or sum_t is double:
            narrow(<sum_t>(total * scale), samples + i)
        else:
            samples[i] = <sample_t>((total + (scale << (shift - 1))) >> shift)


cdef inline sum_t binomial(int taps, sum_t a, sum_t b, sum_t c, sum_t d, sum_t e) noexcept nogil:
    """With four taps there is no c."""
    if taps == 4:
        return <sum_t>((a + e) + (b + d) * <sum_t>3)
    return <sum_t>((a + e) + (b + d) * <sum_t>4 + c * <sum_t>6)


ctypedef BinomialPass LoopArguments

include "../../_core/loops/by_depth.pxi"
