# This engine computes a transposed convolution of each channel, in float64.
#
# On each axis, source pixel j puts tap k of the kernel on output j * stride + k - padding. The
# engine gathers instead of scattering: for a run of outputs, it adds up the source pixels and taps
# that land there. So no two tiles write the same pixel, and they can run on any number of threads.

cimport cython
cimport numpy as cnp
from libc.string cimport memset

from cvgeom._core.compiled cimport Engine, Tile, interrupted, reserve
from cvgeom._core.loops.image cimport Image, image_of, pixel_at


@cython.final
cdef class Upsampler(Engine):
    """Applies a float64 kernel. `strides` and `padding` are (rows, columns)."""

    cdef cnp.ndarray memory
    cdef Image kernel
    cdef Py_ssize_t x_stride, y_stride, x_padding, y_padding, values_at

    def __init__(self, cnp.ndarray kernel not None, strides, padding, int channels):
        self.memory, self.kernel = kernel, image_of(kernel)
        (self.y_stride, self.x_stride), (self.y_padding, self.x_padding) = strides, padding
        self.cost = channels * (1 + 0.5 * kernel.size / (self.x_stride * self.y_stride))
        cdef Py_ssize_t size = 8 * (RUN_SAMPLES + <Py_ssize_t>channels * (self.kernel.width + 1))
        reserve(self, size)
        self.values_at = reserve(self, size)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int y, left, count
        for y in range(tile.top, tile.bottom):
            left = tile.left
            while left < tile.right:
                count = min(run_pixels(tile.dst.channels), tile.right - left)
                self.fill_run(tile, left, y, count)
                left += count

    cdef void fill_run(self, Tile* tile, int left, int y, int count) noexcept nogil:
        """Fills `count` pixels of row y. The scratch holds the sums, and then source samples."""
        cdef double* sums = <double*>tile.scratch
        cdef double* values = <double*>(tile.scratch + self.values_at)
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
    """Returns the first source pixel whose tap lands on or after `output`, which counts padding."""
    return (max(output - tap, 0) + stride - 1) // stride
