"""Loops that go from each source pixel to where it lands: splatting, and transposed convolution."""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint16_t
from libc.string cimport memset

from cvgeom._convert.float16 cimport from_float16, to_float16
from cvgeom._core.compiled cimport Engine, Plan, Tile, interrupted
from cvgeom._core.loops.image cimport Image, image_of, narrow_any, pixel_at, sample_t
from cvgeom._simd.basics cimport Depth, kOpaque, prefetch

cnp.import_array()


cpdef enum Share:
    AMONG_FOUR, TIES_TO_EVEN, TIES_UP, TIES_DOWN

cdef enum:
    RUN_SAMPLES = 2048  # that are held as doubles at a time

cdef enum Direction:
    READ, WRITE


cdef struct DoubleRun:
    Direction direction
    double* values
    int count


cdef void convert(Direction direction, Depth depth, void* samples, double* values, int count) noexcept nogil:
    """Between samples of any type and doubles. The one opaque type that comes here is float16."""
    cdef DoubleRun work = DoubleRun(direction, values, count)
    cdef int i
    if depth != kOpaque:
        run_by_depth(depth, &work, samples)
    elif direction == READ:
        for i in range(count):
            values[i] = from_float16((<const uint16_t*>samples)[i])
    else:
        for i in range(count):
            (<uint16_t*>samples)[i] = to_float16(<float>values[i])


cdef inline void typed_loop(const DoubleRun* work, sample_t* samples) noexcept nogil:
    cdef double* values = work.values
    cdef int count = work.count, i
    if work.direction == READ:
        for i in range(count):
            values[i] = samples[i]
    else:
        for i in range(count):
            narrow_any(values[i], samples + i)


ctypedef DoubleRun LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"


cdef inline int run_pixels(int channels) noexcept nogil:
    return max(RUN_SAMPLES // channels, 1)


@cython.final
cdef class SplatPlan(Plan):
    """Adds the source up in `sums`, and returns the engine that divides those.

    `sums` starts as float64 zeros, with a margin of one pixel all round, which spares a test of
    each neighbour. Each pixel holds its weight and then its channels. One thread adds, in the order
    of the source, since another order would round differently.

    `first` and `second` say where each source pixel lands. Without `second`, `first` holds pairs.
    """

    cdef Image sums, weights, xs, ys
    cdef tuple arrays
    cdef Share share

    def __init__(
        self, cnp.ndarray first not None, cnp.ndarray second, Share share,
        cnp.ndarray sums not None, cnp.ndarray weights not None,
    ):
        self.arrays, self.share = (first, second, sums, weights), share
        self.xs, self.ys = image_of(first), image_of(first if second is None else second)
        self.sums, self.weights = image_of(sums), image_of(weights)

    cdef Engine engine(self, const Image* src, const Image* dst):
        self.add(src[0])
        return new_averager(self.arrays, self.sums, self.weights)

    cdef int add(self, Image image) except -1:
        cdef Image xs = self.xs, ys = self.ys
        cdef int most = run_pixels(image.channels), step = xs.channels, y = 0, left = 0, count, _run
        cdef cnp.npy_intp size = most * (image.channels + 4)
        cdef cnp.ndarray memory = cnp.PyArray_ZEROS(1, &size, cnp.NPY_FLOAT64, 0)
        cdef double* x_values = <double*>cnp.PyArray_DATA(memory)
        cdef double* y_values = x_values + (most if step == 1 else 1)
        cdef double* values = x_values + 4 * most
        while y < image.height:
            PyErr_CheckSignals()
            with nogil:
                for _run in range(1024):
                    count = min(most, image.width - left)
                    convert(READ, xs.depth, pixel_at(&xs, left, y), x_values, count * step)
                    if step == 1:
                        convert(READ, ys.depth, pixel_at(&ys, left, y), y_values, count)
                    convert(READ, image.depth, pixel_at(&image, left, y), values,
                            count * image.channels)
                    self.add_run(x_values, y_values, step, values, count)
                    left += count
                    if left == image.width:
                        left, y = 0, y + 1
                    if y == image.height:
                        break
        return 0

    cdef void add_run(
        self, const double* xs, const double* ys, int step, const double* values, int count
    ) noexcept nogil:
        cdef Py_ssize_t channels = self.sums.channels - 1, i
        cdef int wild = 0
        for i in range(count * channels):
            wild |= values[i] - values[i] != 0
        # With literal arguments the compiler drops the tests, and unrolls the loops over channels.
        if wild or channels not in (1, 3):
            add_pixels(self.sums, self.share, xs, ys, step, values, count, channels, True)
        elif channels == 1:
            add_pixels(self.sums, self.share, xs, ys, step, values, count, 1, False)
        else:
            add_pixels(self.sums, self.share, xs, ys, step, values, count, 3, False)


cdef Engine new_averager(tuple arrays, Image sums, Image weights):
    cdef Averager made = Averager.__new__(Averager)
    made.arrays, made.sums, made.weights, made.cost = arrays, sums, weights, 1.5 * sums.channels
    made.scratch_bytes = 8 * (RUN_SAMPLES + <Py_ssize_t>sums.channels)
    return made


@cython.final
cdef class Averager(Engine):
    """Divides a splat's sums by their weights into dst, and writes the weights out."""

    cdef Image sums, weights
    cdef tuple arrays  # These keep both alive.

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Py_ssize_t channels = tile.dst.channels
        cdef double* means = <double*>tile.scratch
        cdef const double* sums
        cdef float* weights
        cdef int y, left, count
        for y in range(tile.top, tile.bottom):
            left = tile.left
            while left < tile.right:
                count = min(run_pixels(channels), tile.right - left)
                sums = <const double*>pixel_at(&self.sums, left + 1, y + 1)
                weights = <float*>pixel_at(&self.weights, left, y)
                if channels == 1:
                    divide(sums, count, 1, means, weights)
                else:
                    divide(sums, count, channels, means, weights)
                convert(WRITE, tile.dst.depth, pixel_at(&tile.dst, left, y), means,
                        count * channels)
                left += count


cdef inline void divide(
    const double* sums, Py_ssize_t count, Py_ssize_t channels, double* means, float* weights
) noexcept nogil:
    cdef Py_ssize_t size = channels + 1, i, c
    cdef double shrink
    for i in range(count):
        weights[i] = <float>sums[i * size]
        shrink = 1 / (sums[i * size] + 1e-300)  # in a hole the sums are 0, and stay so
        for c in range(channels):
            means[i * channels + c] = sums[i * size + 1 + c] * shrink


cdef inline void add_pixels(
    Image sums, Share share, const double* xs, const double* ys, int step, const double* values,
    int count, Py_ssize_t channels, bint may_be_wild,
) noexcept nogil:
    cdef double x_end = sums.width - 1, y_end = sums.height - 1, x, y, right, down
    cdef Py_ssize_t size = channels + 1, stride = sums.stride // 8, i, column, row
    cdef double* at
    for i in range(count):
        x, y = xs[i * step] + 1, ys[i * step] + 1
        if not (0 < x < x_end and 0 < y < y_end):  # nor is NaN
            continue
        column, row = <Py_ssize_t>x, <Py_ssize_t>y
        right, down = x - column, y - row
        if share != AMONG_FOUR:
            right, down = goes_up(share, column - 1, right), goes_up(share, row - 1, down)
        at = <double*>sums.data + row * stride + column * size
        prefetch(at + 3 * stride)  # for the rows to come
        add_shares(at, 1 - down, right, values + i * channels, channels, may_be_wild)
        add_shares(at + stride, down, right, values + i * channels, channels, may_be_wild)


cdef inline bint goes_up(Share share, Py_ssize_t whole, double fraction) noexcept nogil:
    if fraction != 0.5:
        return fraction > 0.5
    return whole & 1 if share == TIES_TO_EVEN else share == TIES_UP


cdef inline void add_shares(
    double* at, double of_row, double right, const double* values, Py_ssize_t channels,
    bint may_be_wild,
) noexcept nogil:
    cdef double weight, first = values[0]
    cdef Py_ssize_t side, c
    for side in range(2):
        weight = of_row * (right if side else 1 - right)
        if weight or not may_be_wild:  # NaN must not spoil a neighbour that has no share in it
            at[0] += weight
            at[1] += weight * first
            for c in range(1, channels):
                at[1 + c] += weight * values[c]
        at += channels + 1


@cython.final
cdef class Upsampler(Engine):
    """Transposed convolution by a float64 kernel. `strides` and `padding` are (rows, columns)."""

    cdef cnp.ndarray memory
    cdef Image kernel
    cdef Py_ssize_t x_stride, y_stride, x_padding, y_padding, half_scratch

    def __init__(self, cnp.ndarray kernel not None, strides, padding, int channels):
        self.memory, self.kernel = kernel, image_of(kernel)
        (self.y_stride, self.x_stride), (self.y_padding, self.x_padding) = strides, padding
        self.cost = channels * (1 + 0.5 * kernel.size / (self.x_stride * self.y_stride))
        self.half_scratch = RUN_SAMPLES + <Py_ssize_t>channels * (self.kernel.width + 1)
        self.scratch_bytes = 16 * self.half_scratch

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int y, left, count
        for y in range(tile.top, tile.bottom):
            left = tile.left
            while left < tile.right:
                count = min(run_pixels(tile.dst.channels), tile.right - left)
                self.fill_run(tile, left, y, count)
                left += count

    cdef void fill_run(self, Tile* tile, int left, int y, int count) noexcept nogil:
        """Source pixel j puts tap k on output j * stride + k - padding, on each axis."""
        cdef double* sums = <double*>tile.scratch
        cdef double* values = sums + self.half_scratch
        cdef Py_ssize_t channels = tile.dst.channels, stride = self.x_stride, row, tap, j, c
        cdef Py_ssize_t start = left + self.x_padding, end = start + count, top = y + self.y_padding
        cdef Py_ssize_t low = first_reaching(start, self.kernel.width - 1, stride)
        cdef Py_ssize_t high = min(first_reaching(end, 0, stride), tile.src.width)
        cdef Py_ssize_t first, stop
        cdef const double* weights
        memset(sums, 0, 8 * count * channels)
        for row in range(
            first_reaching(top, self.kernel.height - 1, self.y_stride),
            min(top // self.y_stride + 1, tile.src.height) if low < high else 0,
        ):
            if self.kernel.width > 64 and interrupted(tile):
                return
            convert(READ, tile.src.depth, pixel_at(&tile.src, low, row), values,
                    (high - low) * channels)
            weights = <const double*>pixel_at(&self.kernel, 0, top - row * self.y_stride)
            for tap in range(self.kernel.width):
                first = first_reaching(start, tap, stride)
                stop = min(first_reaching(end, tap, stride), high)
                for c in range(channels):
                    for j in range(first, stop):
                        sums[(j * stride + tap - start) * channels + c] += (
                            values[(j - low) * channels + c] * weights[tap]
                        )
        convert(WRITE, tile.dst.depth, pixel_at(&tile.dst, left, y), sums, count * channels)


cdef inline Py_ssize_t first_reaching(
    Py_ssize_t output, Py_ssize_t tap, Py_ssize_t stride
) noexcept nogil:
    """The first source pixel whose tap lands on this output, counted with padding, or after it."""
    return (max(output - tap, 0) + stride - 1) // stride
