# This engine applies a matrix to the channels of each pixel, or to the coordinates of each point.
#
# Each output is an offset plus a dot product, summed in float64. A homography then divides by one
# more such sum. uint8 is summed in float32 wherever the totals fit int32. The commonest other
# pixels have the engine of fused.pxi.

cimport cython
cimport numpy as cnp
from libc.float cimport DBL_EPSILON, DBL_MAX, FLT_EPSILON
from libc.math cimport fabs, frexp, ldexp, rint
from libc.stdint cimport uint8_t
from libc.string cimport memmove

from cvgeom._core.compiled cimport Engine, Tile, join_rows
from cvgeom._core.loops.image cimport (
    depth_of, narrow_any, new_block, pixel_at, real_t, sample_t, start_of,
)
from cvgeom._core.reading.compiled cimport copy_floats
from cvgeom._simd.basics cimport Depth, kUint8
from cvgeom._simd.choice cimport count_scalar_work


cdef extern from "_coordinates/simd.h" namespace "cvgeom" nogil:
    struct TransformKernels:
        int (*mix)(const float*, bint, int, int, const uint8_t*, uint8_t*, int) noexcept nogil

    const TransformKernels* transform_kernels(int instruction_set)


cdef extern from "_coordinates/general_simd.h" namespace "cvgeom" nogil:
    struct TransformRow:
        const void* pixels
        int count, inputs, outputs
        const void* matrix
        bint projects

    struct GeneralTransformKernels:
        bint (*mix)(Depth, const TransformRow*, void*) noexcept nogil
        bint (*mix_bytes)(const TransformRow*, void*) noexcept nogil

    const GeneralTransformKernels* general_transform_kernels(int instruction_set)


cdef bint opencv_uses_fixed_point(const double* matrix) noexcept:
    """Says whether OpenCV applies this 3 x 4 matrix to uint8 in fixed point."""
    cdef bint mixes = False, fits = True
    cdef int i
    for i in range(12):
        mixes |= i % 4 not in (i // 4, 3) and fabs(matrix[i]) > FLT_EPSILON
        fits &= fabs(matrix[i]) < (32 * 256 if i % 4 == 3 else 32)
    return mixes and fits


cdef void round_to_fixed_point(double* matrix) noexcept:
    """Rounds a 3 x 4 matrix to OpenCV's 10 fractional bits.

    Each offset gains half a step, so that ties round up as OpenCV's do.
    """
    cdef int i
    for i in range(12):
        matrix[i] = (rint(<float>matrix[i] * 1024.0) + (0.5 if i % 4 == 3 else 0)) / 1024


cdef void normalise(double* homography, Py_ssize_t count) noexcept:
    """Scales an extreme homography by a power of two, so that its sums stay in float64's range."""
    cdef double largest = 0
    cdef int exponent
    cdef Py_ssize_t i
    for i in range(count):
        largest = max(largest, fabs(homography[i]))
    if 0 < largest < 1e-100 or 1e100 < largest <= DBL_MAX:
        frexp(largest, &exponent)
        for i in range(count):
            homography[i] = ldexp(homography[i], -exponent)


@cython.final
cdef class Mixer(Engine):
    """Applies `matrix`, which is contiguous float32 or float64.

    For each channel of the result, the matrix has a row of `inputs` factors and perhaps an offset.
    If `projects` is true it has one more row, which gives the divisor.
    """

    cdef bytes memory
    cdef const void* entries
    cdef bint projects, in_float32, is_fixed_point

    def __init__(self, cnp.ndarray matrix not None, int inputs, bint projects, cnp.dtype dtype):
        cdef bint is_uint8 = depth_of(dtype) == kUint8
        cdef Py_ssize_t rows = cnp.PyArray_DIM(matrix, 0), columns = cnp.PyArray_DIM(matrix, 1)
        cdef Py_ssize_t count = rows * (inputs + 1), row, i
        self.memory = new_block(count * (sizeof(double) + sizeof(float)))
        cdef double* doubles = <double*>start_of(self.memory)
        cdef float* floats = <float*>(doubles + count)
        copy_floats(matrix, doubles, rows * columns)
        if columns == inputs:  # The rows move apart, and each gains an offset of 0.
            for row in range(rows - 1, -1, -1):
                memmove(doubles + row * (inputs + 1), doubles + row * inputs, 8 * columns)
                doubles[row * (inputs + 1) + inputs] = 0
        if projects:
            normalise(doubles, count)
        self.is_fixed_point = is_uint8 and rows == inputs == 3 and opencv_uses_fixed_point(doubles)
        if self.is_fixed_point:
            round_to_fixed_point(doubles)
        self.projects, self.in_float32 = projects, is_uint8
        for i in range(count if is_uint8 else 0):
            self.in_float32 &= fabs(doubles[i]) < <double>(1 << 22) / (inputs + 1)
            floats[i] = <float>doubles[i]
        self.entries = <void*>floats if self.in_float32 else <void*>doubles
        self.cost = count * (0.1 if self.in_float32 else 0.2)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile joined = tile[0]
        join_rows(&joined)
        self.mix_rows(&joined)

    cdef void mix_rows(self, Tile* tile) noexcept nogil:
        cdef const TransformKernels* kernels = transform_kernels(tile.instruction_set)
        cdef const float* floats = <const float*>self.entries
        cdef TransformRow row = TransformRow(
            NULL, 0, tile.src.channels, tile.dst.channels, self.entries, self.projects
        )
        cdef int y, left
        for y in range(tile.top, tile.bottom):
            left = tile.left
            if self.in_float32 and kernels != NULL:
                left += kernels.mix(
                    floats, self.is_fixed_point, row.inputs, row.outputs,
                    pixel_at(&tile.src, left, y), pixel_at(&tile.dst, left, y), tile.right - left,
                )
            row.pixels, row.count = pixel_at(&tile.src, left, y), tile.right - left
            if self.in_float32:
                mix_bytes(tile, &row, pixel_at(&tile.dst, left, y))
            else:
                mix_in_doubles(tile, &row, pixel_at(&tile.dst, left, y))


cdef inline void mix_bytes(const Tile* tile, const TransformRow* row, uint8_t* out) noexcept nogil:
    cdef const GeneralTransformKernels* kernels = general_transform_kernels(tile.instruction_set)
    if kernels == NULL or row.count < 16 or not kernels.mix_bytes(row, out):
        mix_row(row, <const float*>row.matrix, out)


cdef void mix_in_doubles(const Tile* tile, const TransformRow* row, uint8_t* out) noexcept nogil:
    cdef const GeneralTransformKernels* kernels = general_transform_kernels(tile.instruction_set)
    if kernels == NULL or not kernels.mix(tile.src.depth, row, out):
        count_scalar_work(row.count)
        run_by_depth(tile.src.depth, row, out)


cdef inline void typed_loop(const TransformRow* row, sample_t* out) noexcept nogil:
    mix_row(row, <const double*>row.matrix, out)


cdef inline void mix_row(
    const TransformRow* given, const real_t* matrix, sample_t* out
) noexcept nogil:
    cdef bint projects = given.projects
    cdef const sample_t* pixel = <const sample_t*>given.pixels
    cdef Py_ssize_t inputs = given.inputs, outputs = given.outputs, row, _x
    cdef real_t reciprocal = 1, total
    for _x in range(given.count):
        if projects:
            reciprocal = reciprocal_of_divisor(matrix + outputs * (inputs + 1), pixel, inputs)
        for row in range(outputs):
            total = (
                dot_with_offset(matrix + row * (inputs + 1), pixel, inputs) * reciprocal
                if reciprocal else 0
            )
            narrow_any(total, out + row)
        pixel, out = pixel + inputs, out + outputs


cdef inline real_t reciprocal_of_divisor(
    const real_t* row, const sample_t* pixel, Py_ssize_t count
) noexcept nogil:
    """Returns 0 for a point on the horizon, which OpenCV puts at the origin.

    There the divisor's terms cancel to within their rounding. OpenCV compares the divisor with a
    constant instead, and so loses every point of a homography that is scaled down.
    """
    cdef real_t total = row[count], magnitude = fabs(total), term
    cdef Py_ssize_t c
    for c in range(count):
        term = <real_t>pixel[c] * row[c]
        total, magnitude = total + term, magnitude + fabs(term)
    return 1 / total if fabs(total) > 4 * DBL_EPSILON * magnitude else 0


cdef inline real_t dot_with_offset(
    const real_t* row, const sample_t* pixel, Py_ssize_t count
) noexcept nogil:
    cdef real_t total = row[count]
    cdef Py_ssize_t c
    for c in range(count):
        total += <real_t>pixel[c] * row[c]
    return total


ctypedef TransformRow LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"
