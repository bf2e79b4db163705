# This engine is transform of uint16, int16 and float32, with up to four channels in and out.
#
# It rounds the matrix to float32 and sums by fused multiply-adds, as OpenCV does and in its order.

cimport cython
cimport numpy as cnp
from libc.math cimport fabs
from libc.stdint cimport int16_t, uint8_t, uint16_t

from cvgeom._core.compiled cimport Engine, Tile, join_rows
from cvgeom._core.loops.image cimport depth_of, fused_float, narrow_any, pixel_at, sample_t
from cvgeom._core.reading.compiled cimport copy_floats
from cvgeom._simd.basics cimport Depth, kFloat32, kInt16, kUint16
from cvgeom._simd.choice cimport count_scalar_work


cdef extern from "_coordinates/fused_simd.h" namespace "cvgeom" nogil:
    int channel_at(int step, int inputs, int outputs)
    bint ends_with_offset(int inputs, int outputs)

    struct FusedMatrix:
        int inputs, outputs
        float first[4]
        float factors[4][4]
        float last[4]

    struct FusedTransformKernels:
        void (*mix)(Depth, const FusedMatrix*, const uint8_t*, uint8_t*, int) noexcept nogil

    const FusedTransformKernels* fused_transform_kernels(int instruction_set)


cdef inline void mix_fused(
    const FusedMatrix* matrix, const void* pixels, sample_t* out, int count
) noexcept nogil:
    cdef const sample_t* pixel = <const sample_t*>pixels
    cdef int inputs = matrix.inputs, outputs = matrix.outputs, row, step, c, _x
    cdef float total
    for _x in range(count):
        for row in range(outputs):
            total = matrix.first[row]
            for step in range(inputs):
                c = channel_at(step, inputs, outputs)
                total = fused_float(<float>pixel[c], matrix.factors[row][c], total)
            total += matrix.last[row]
            narrow_any(total, out + row)
        pixel, out = pixel + inputs, out + outputs


@cython.final
cdef class FusedMixer(Engine):
    cdef FusedMatrix matrix

    cdef void work(self, Tile* given) noexcept nogil:
        cdef const FusedTransformKernels* kernels = fused_transform_kernels(given.instruction_set)
        cdef Tile tile = given[0]
        join_rows(&tile)
        cdef int count = tile.right - tile.left, y
        cdef uint8_t* pixels
        cdef uint8_t* out
        for y in range(tile.top, tile.bottom):
            pixels, out = pixel_at(&tile.src, tile.left, y), pixel_at(&tile.dst, tile.left, y)
            if kernels != NULL:
                kernels.mix(tile.src.depth, &self.matrix, pixels, out, count)
                continue
            count_scalar_work(count)
            if tile.src.depth == kFloat32:
                mix_fused(&self.matrix, pixels, <float*>out, count)
            elif tile.src.depth == kInt16:
                mix_fused(&self.matrix, pixels, <int16_t*>out, count)
            else:
                mix_fused(&self.matrix, pixels, <uint16_t*>out, count)


cdef FusedMixer fused_mixer(cnp.ndarray given, int inputs, cnp.dtype dtype):
    """Returns None for other pixels, or for a matrix whose totals might not fit int32."""
    cdef Depth depth = depth_of(dtype)
    cdef Py_ssize_t outputs = cnp.PyArray_DIM(given, 0), columns = cnp.PyArray_DIM(given, 1), row, c
    if depth not in (kUint16, kInt16, kFloat32) or inputs > 4 or outputs > 4:
        return None
    cdef double entries[4 * 5]
    cdef double entry, largest_factor = 1 << (28 if depth == kFloat32 else 12)
    copy_floats(given, entries, outputs * columns)
    cdef FusedMixer made = FusedMixer.__new__(FusedMixer)
    cdef FusedMatrix* matrix = &made.matrix
    cdef bint is_diagonal = inputs == outputs
    for row in range(outputs):
        for c in range(columns):
            entry = entries[row * columns + c]
            if not fabs(entry) < (largest_factor if c < inputs else 1 << 28):
                return None
            if c < inputs:
                matrix.factors[row][c] = <float>entry
                is_diagonal &= c == row or entry == 0
            else:
                matrix.first[row] = <float>entry
        matrix.last[row] = -0.0  # Adding this changes no value.
    if ends_with_offset(inputs, <int>outputs) and not is_diagonal:
        for row in range(outputs):
            matrix.first[row], matrix.last[row] = matrix.last[row], matrix.first[row]
    matrix.inputs, matrix.outputs = inputs, <int>outputs
    made.cost = 0.1 * (inputs + outputs)
    return made
