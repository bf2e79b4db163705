# Reads the arguments of pyrDown and pyrUp, and chooses their engines.

cimport cython
cimport numpy as cnp
from libc.math cimport ceil, fabs

from cvgeom._convert.compiled cimport RowConverter, staged, type_converter
from cvgeom._core.compiled cimport Engine, Plan
from cvgeom._core.loops.image cimport REFLECT_101, Image, channels_in, depth_of
from cvgeom._core.reading.compiled cimport (
    Size, border_from, check_result, deliver, interpolated_from, size_from,
)
from cvgeom._simd.basics cimport kFloat32, kOpaque

from cvgeom._core.errors import FAILED_ASSERTION, wrong
from cvgeom._core.reading.arguments import BORDERS
from cvgeom._core.reading.arrays import FLOAT16, FLOAT32, check_interpolated

cdef tuple BORDERS_DOWN = BORDERS[1:REFLECT_101 + 1], BORDERS_UP = (BORDERS[REFLECT_101],)


cdef RowPicker picker_of(int size, int outputs, double factor, const Image* src):
    """Returns a picker that resizes a row by `factor`."""
    x = plan_nearest(axis_scale(size, outputs, factor), 0, outputs, FLOORED, ORIGIN)
    return RowPicker(x, working_pixel_bytes(src))


@cython.final
cdef class PyramidPlan(Plan):
    cdef bint is_up
    cdef int border

    cdef Engine engine(self, const Image* src, const Image* dst):
        if src.depth != kOpaque:
            return self.chosen(src, dst, None)
        converter = type_converter(FLOAT16, FLOAT32, FLOAT16, src.channels)
        return staged(self.chosen(src, dst, converter), converter, dst.width, dst.height, BAND_ROWS)

    cdef Engine chosen(self, const Image* src, const Image* dst, RowConverter decoder):
        cdef int width = src.width, outputs = dst.width
        cdef RowPicker picker = None
        cdef PyrUpEngine up
        if self.is_up:
            up = PyrUpEngine.__new__(PyrUpEngine)
            if src.channels > (4 if src.depth == kFloat32 else 1):
                picker = picker_of(width, 2 * width, 2, src)
            up.plan(picker, src, decoder)
            return up
        if src.channels > 1 or 2 * outputs - 1 > width:
            # If the result has a column beyond half of an even width, OpenCV centres it on the last
            # pixel, not past it.
            picker = picker_of(min(2 * outputs - 1, max(width, 3)), outputs, 0.5, src)
        cdef PyrDownEngine down = PyrDownEngine.__new__(PyrDownEngine)
        down.plan(picker, src, self.border, decoder)
        return down


cdef Size next_size(cnp.ndarray image, dstsize, bint is_up) except *:
    """Checks the dtype and `dstsize`, and returns the size of the result."""
    cdef int width = <int>image.shape[1], height = <int>image.shape[0]
    cdef double factor = 2 if is_up else 0.5
    if depth_of(image.descr) == kOpaque:
        check_interpolated(image.descr)
    cdef Size size = size_from(dstsize, "dstsize")
    if size.width <= 0 or size.height <= 0:
        size = Size(ceil(factor * width), ceil(factor * height))
    if fabs(size.width - factor * width) > 1 or fabs(size.height - factor * height) > 1:
        wanted = f"within a pixel of {'twice' if is_up else 'half'} the source's {width, height}"
        raise wrong("dstsize", dstsize, wanted, FAILED_ASSERTION)
    check_result(size, channels_in(image), image.descr)
    return size


def pyr_down(src, dst, dstsize, borderType, rules):
    cdef cnp.ndarray image = interpolated_from(src, "src", rules)
    cdef Size size = next_size(image, dstsize, False)
    cdef PyramidPlan plan = PyramidPlan.__new__(PyramidPlan)
    plan.border = border_from(borderType, "borderType", REFLECT_101, BORDERS_DOWN)
    return deliver(plan, image, size, channels_in(image), image.descr, dst)


def pyr_up(src, dst, dstsize, borderType, rules):
    cdef cnp.ndarray image = interpolated_from(src, "src", rules)
    cdef Size size = next_size(image, dstsize, True)
    cdef PyramidPlan plan = PyramidPlan.__new__(PyramidPlan)
    plan.is_up, plan.border = True, border_from(borderType, "borderType", REFLECT_101, BORDERS_UP)
    return deliver(plan, image, size, channels_in(image), image.descr, dst)
