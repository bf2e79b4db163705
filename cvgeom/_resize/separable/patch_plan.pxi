# getRectSubPix is a linear resize that only shifts, so it runs on the float engine.

cimport cython
cimport numpy as cnp

from cvgeom._convert.compiled cimport type_converter
from cvgeom._core.compiled cimport Engine, Plan
from cvgeom._core.loops.image cimport Image, channels_in, depth_of, needs_doubles, to_float32
from cvgeom._core.reading.compiled cimport (
    Point, Size, centre_from, check_result, deliver, interpolated_from, size_from,
)
from cvgeom._simd.basics cimport kOpaque

from cvgeom._core.reading.arguments import read_positive_size
from cvgeom._core.reading.arrays import FLOAT32, FLOAT64, check_interpolated
from cvgeom._core.versions import LARGEST_OPENCV_SIDE
from cvgeom._resize.arguments import read_patch_type

cdef int largest_opencv_side = LARGEST_OPENCV_SIDE


cdef Axis shifted_axis(int size, int outputs, double centre, bint doubles):
    """Returns the axis of a patch that has `outputs` pixels and its middle at `centre`."""
    cdef double shift = centre - (outputs - 1) / 2.0
    if max(size, outputs) <= largest_opencv_side:
        shift = to_float32(shift)  # OpenCV rounds it so, which is precise enough at these sizes.
    shift = min(max(shift, <double>-outputs), <double>size)
    return plan_shift(size, outputs, shift, FLOAT64_WEIGHTS if doubles else FLOAT32_WEIGHTS)


@cython.final
cdef class PatchPlan(Plan):
    cdef Point centre
    cdef cnp.dtype source, result

    cdef Engine engine(self, const Image* src, const Image* dst):
        cdef bint doubles = needs_doubles(dst.depth)
        cdef Axis x = shifted_axis(src.width, dst.width, self.centre.x, doubles)
        cdef Axis y = shifted_axis(src.height, dst.height, self.centre.y, doubles)
        if src.depth != kOpaque and needs_doubles(src.depth) == doubles:
            return float_resize(x, y, self.source, src.channels, None, True, False)
        working = FLOAT64 if doubles else FLOAT32
        converter = type_converter(self.source, working, self.result, src.channels)
        engine = float_resize(x, y, working, src.channels, converter, True, False)
        if dst.depth != kOpaque:
            return engine
        return ConvertedResize(engine, converter, x, y, None)


def cut_patch(image, patchSize, center, patch, patchType, rules):
    """Implements api.getRectSubPix."""
    cdef cnp.ndarray source = interpolated_from(image, "image", rules)
    cdef Size size = size_from(patchSize, "patchSize")
    if size.width <= 0 or size.height <= 0:
        read_positive_size(patchSize, "patchSize")
    cdef PatchPlan plan = PatchPlan.__new__(PatchPlan)
    plan.centre = centre_from(center)
    cdef cnp.dtype dtype = source.descr
    if type(patchType) is not int or patchType != -1 or depth_of(dtype) == kOpaque:
        dtype = read_patch_type(patchType, dtype)
        check_interpolated(dtype)
    check_result(size, channels_in(source), dtype)
    plan.source, plan.result = source.descr, dtype
    return deliver(plan, source, size, channels_in(source), dtype, patch, "patch")
