# getRectSubPix, as a resize that only shifts.

cimport cython
cimport numpy as cnp

from cvgeom._core.compiled cimport Engine, Filler
from cvgeom._core.loops.image cimport channels_in, depth_of, needs_doubles, to_float32
from cvgeom._core.reading.compiled cimport (
    Point, Size, centre_from, check_result, deliver, interpolated_from, size_from,
)
from cvgeom._simd.basics cimport Depth, kOpaque

from cvgeom._core.reading.arguments import read_positive_size
from cvgeom._core.reading.arrays import check_interpolated, computed_in, run_in
from cvgeom._core.versions import LARGEST_OPENCV_SIDE
from cvgeom._resize.arguments import read_patch_type

cdef int largest_opencv_side = LARGEST_OPENCV_SIDE


cdef Axis shifted_axis(int size, int outputs, double centre, bint doubles):
    cdef double shift = centre - (outputs - 1) / 2.0
    if max(size, outputs) <= largest_opencv_side:
        shift = to_float32(shift)  # as OpenCV holds it, where that is precise enough
    shift = min(max(shift, <double>-outputs), <double>size)
    return plan_shift(size, outputs, shift, DOUBLE if doubles else SINGLE)


@cython.final
cdef class Cutter(Filler):
    cdef Point centre

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef Depth depth = depth_of(src.descr), result = depth_of(dst.descr)
        cdef bint doubles = needs_doubles(result)
        cdef Axis x = shifted_axis(<int>src.shape[1], <int>dst.shape[1], self.centre.x, doubles)
        cdef Axis y = shifted_axis(<int>src.shape[0], <int>dst.shape[0], self.centre.y, doubles)
        cdef int channels = channels_in(src)
        cdef cnp.dtype dtype = src.descr
        cdef bint converts = depth == kOpaque or needs_doubles(depth) != doubles
        if converts:
            dtype = computed_in(dst.descr)
        cdef Engine engine = float_resize(
            x, y, depth_of(dtype), channels, channels * <int>dtype.itemsize, True
        )
        if not converts:
            return engine.fill(src, dst)
        run_in(dtype, engine.run, src[y.low:y.high, x.low:x.high], dst, x.low, y.low)
        return 0


def cut_patch(image, patchSize, center, patch, patchType, rules):
    cdef cnp.ndarray source = interpolated_from(image, "image", rules)
    cdef Size size = size_from(patchSize, "patchSize")
    if size.width <= 0 or size.height <= 0:
        read_positive_size(patchSize, "patchSize")
    cdef Cutter cutter = Cutter.__new__(Cutter)
    cutter.centre = centre_from(center)
    cdef cnp.dtype dtype = source.descr
    if type(patchType) is not int or patchType != -1 or depth_of(dtype) == kOpaque:
        dtype = read_patch_type(patchType, dtype)
        check_interpolated(dtype)
    check_result(size, channels_in(source), dtype)
    return deliver(cutter, source, size, channels_in(source), dtype, patch, "patch")
