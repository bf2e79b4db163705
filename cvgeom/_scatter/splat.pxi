# A splat, or forward warp, sends each source pixel to the position that a map gives.
#
# It has two steps. First the plan adds each pixel, times its weight, to float64 sums at the four
# pixels around its position. One thread does that, in the order of the source, since another order
# would round differently. Then the engine divides the sums by the summed weights, on all threads.

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals

from cvgeom._core.compiled cimport Engine, Plan, Tile, reserve
from cvgeom._core.loops.image cimport Image, image_of, pixel_at
from cvgeom._simd.basics cimport prefetch

from cvgeom._core.reading.arrays import FLOAT64, allocate

# BILINEAR shares a pixel among its four neighbours. The others give all of it to the nearest one,
# and differ in where a position goes that lies half way between two.
cpdef enum SplatMode:
    BILINEAR, TIES_TO_EVEN, TIES_UP, TIES_DOWN


@cython.final
cdef class SplatPlan(Plan):
    """Accumulates the source in sums, and returns the engine that divides those sums.

    The sums start as float64 zeros, with a margin of one pixel all round, which spares a bounds
    check for each neighbour. Each of their pixels holds a weight and then the channels.

    `first` and `second` are the maps of x and y. If `second` is None, `first` holds (x, y) pairs.
    """

    cdef Image weights, xs, ys
    cdef tuple arrays
    cdef SplatMode mode

    def __init__(
        self, cnp.ndarray first not None, cnp.ndarray second, SplatMode mode,
        cnp.ndarray weights not None,
    ):
        self.arrays, self.mode = (first, second, weights), mode
        self.xs, self.ys = image_of(first), image_of(first if second is None else second)
        self.weights = image_of(weights)

    cdef Engine engine(self, const Image* src, const Image* dst):
        sums = allocate((dst.height + 2, dst.width + 2, dst.channels + 1), FLOAT64, True)
        self.add(src[0], image_of(sums))
        return new_averager((sums, self.arrays), image_of(sums), self.weights)

    cdef int add(self, Image image, Image sums) except -1:
        """Accumulates the whole source, and checks for Ctrl-C after every 1,024 runs."""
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
                    self.add_run(sums, x_values, y_values, step, values, count)
                    left += count
                    if left == image.width:
                        left, y = 0, y + 1
                    if y == image.height:
                        break
        return 0

    cdef void add_run(
        self, Image sums, const double* xs, const double* ys, int step, const double* values,
        int count,
    ) noexcept nogil:
        cdef Py_ssize_t channels = sums.channels - 1, i
        cdef int has_nonfinite = 0
        for i in range(count * channels):
            has_nonfinite |= values[i] - values[i] != 0  # Only NaN and infinity pass.
        # With literal arguments the compiler drops the tests, and unrolls the loops over channels.
        if has_nonfinite or channels not in (1, 3):
            add_pixels(sums, self.mode, xs, ys, step, values, count, channels, True)
        elif channels == 1:
            add_pixels(sums, self.mode, xs, ys, step, values, count, 1, False)
        else:
            add_pixels(sums, self.mode, xs, ys, step, values, count, 3, False)


cdef Engine new_averager(tuple arrays, Image sums, Image weights):
    cdef Averager made = Averager.__new__(Averager)
    made.arrays, made.sums, made.weights, made.cost = arrays, sums, weights, 1.5 * sums.channels
    reserve(made, 8 * (RUN_SAMPLES + <Py_ssize_t>sums.channels))
    return made


@cython.final
cdef class Averager(Engine):
    """Divides a splat's sums by their weights into dst, and writes the weights out."""

    cdef Image sums, weights
    cdef tuple arrays  # This keeps the memory of both images alive.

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
    cdef double reciprocal
    for i in range(count):
        weights[i] = <float>sums[i * size]
        # The tiny term avoids a division by zero in a gap, whose sums are 0 and stay so.
        reciprocal = 1 / (sums[i * size] + 1e-300)
        for c in range(channels):
            means[i * channels + c] = sums[i * size + 1 + c] * reciprocal


cdef inline void add_pixels(
    Image sums, SplatMode mode, const double* xs, const double* ys, int step, const double* values,
    int count, Py_ssize_t channels, bint may_be_nonfinite,
) noexcept nogil:
    """Adds a run of source pixels to the sums. The margin moves each position by one pixel."""
    cdef double x_end = sums.width - 1, y_end = sums.height - 1, x, y, x_fraction, y_fraction
    cdef Py_ssize_t size = channels + 1, stride = sums.stride // 8, i, column, row
    cdef double* at
    for i in range(count):
        x, y = xs[i * step] + 1, ys[i * step] + 1
        if not (0 < x < x_end and 0 < y < y_end):  # This also skips NaN.
            continue
        column, row = <Py_ssize_t>x, <Py_ssize_t>y
        x_fraction, y_fraction = x - column, y - row
        if mode != BILINEAR:
            x_fraction = rounds_up(mode, column - 1, x_fraction)
            y_fraction = rounds_up(mode, row - 1, y_fraction)
        at = <double*>sums.data + row * stride + column * size
        prefetch(at + 3 * stride)  # Later source rows will probably land there.
        add_to_pair(
            at, 1 - y_fraction, x_fraction, values + i * channels, channels, may_be_nonfinite
        )
        add_to_pair(
            at + stride, y_fraction, x_fraction, values + i * channels, channels, may_be_nonfinite
        )


cdef inline bint rounds_up(SplatMode mode, Py_ssize_t integer_part, double fraction) noexcept nogil:
    if fraction != 0.5:
        return fraction > 0.5
    return integer_part & 1 if mode == TIES_TO_EVEN else mode == TIES_UP


cdef inline void add_to_pair(
    double* at, double row_weight, double x_fraction, const double* values, Py_ssize_t channels,
    bint may_be_nonfinite,
) noexcept nogil:
    """Adds a pixel to the sums at `at` and to those of its right-hand neighbour."""
    cdef double weight, first = values[0]
    cdef Py_ssize_t side, c
    for side in range(2):
        weight = row_weight * (x_fraction if side else 1 - x_fraction)
        # NaN or infinity must not spoil a neighbour whose weight is 0.
        if weight or not may_be_nonfinite:
            at[0] += weight
            at[1] += weight * first
            for c in range(1, channels):
                at[1 + c] += weight * values[c]
        at += channels + 1
