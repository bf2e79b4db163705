# getRectSubPix is a linear resize that only shifts, so it runs on the float engine. A patch of
# uint8 has an engine of its own, for OpenCV's rounding.

cimport cython
cimport numpy as cnp

from cvgeom._convert.compiled cimport type_converter
from cvgeom._core.compiled cimport Engine, Plan
from cvgeom._core.loops.image cimport Image, channels_in, depth_of, needs_doubles, to_float32
from cvgeom._core.reading.compiled cimport (
    Point, Size, centre_from, check_result, deliver, interpolated_from, size_from,
)
from cvgeom._simd.basics cimport kOpaque, kUint8

from cvgeom._core.reading.arguments import read_positive_size
from cvgeom._core.reading.arrays import FLOAT32, FLOAT64, check_interpolated
from cvgeom._core.versions import LARGEST_OPENCV_SIDE
from cvgeom._resize.arguments import read_patch_type

cdef int largest_opencv_side = LARGEST_OPENCV_SIDE


cdef double first_position(int size, int outputs, double centre) noexcept:
    """Returns where a patch starts that has `outputs` pixels and its middle at `centre`."""
    cdef double shift = centre - (outputs - 1) / 2.0
    if max(size, outputs) <= largest_opencv_side:
        shift = to_float32(shift)  # OpenCV rounds it so, which is precise enough at these sizes.
    return min(max(shift, <double>-outputs), <double>size)


@cython.final
cdef class PatchPlan(Plan):
    cdef Point centre
    cdef cnp.dtype source, result
    cdef object rules

    cdef Engine engine(self, const Image* src, const Image* dst):
        cdef double left = first_position(src.width, dst.width, self.centre.x)
        cdef double top = first_position(src.height, dst.height, self.centre.y)
        if src.depth == dst.depth == kUint8:
            crosses_corner = top < 0 and left + dst.width >= src.width
            follows_ipp = src.channels == 1 and self.rules.uses_ipp
            if follows_ipp and crosses_corner:
                follows_ipp = not self.rules.shields_ipp
            return uint8_patch(left, top, src.channels, follows_ipp)
        cdef bint doubles = needs_doubles(dst.depth)
        cdef WeightType weight_type = FLOAT64_WEIGHTS if doubles else FLOAT32_WEIGHTS
        # Columns stay a pure shift, which has a faster pass, unless most lie past an edge.
        cdef Axis x = plan_shift(src.width, dst.width, left, weight_type, dst.width // 2 + 1)
        cdef Axis y = plan_shift(src.height, dst.height, top, weight_type, 1)
        if src.depth != kOpaque and needs_doubles(src.depth) == doubles:
            return float_resize(x, y, self.source, src.channels, None, False)
        working = FLOAT64 if doubles else FLOAT32
        converter = type_converter(self.source, working, self.result, src.channels)
        engine = float_resize(x, y, working, src.channels, converter, False)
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
    plan.source, plan.result, plan.rules = source.descr, dtype, rules
    return deliver(plan, source, size, channels_in(source), dtype, patch, "patch")
