# From the arguments of pyrDown and pyrUp to their engines.

cimport cython
cimport numpy as cnp
from libc.math cimport ceil, fabs

from cvgeom._core.compiled cimport Engine, Filler
from cvgeom._core.loops.image cimport REFLECT_101, channels_in, depth_of
from cvgeom._core.reading.compiled cimport (
    Size, border_from, check_result, deliver, interpolated_from, size_from,
)
from cvgeom._simd.basics cimport kOpaque, kUint8

from cvgeom._core.errors import FAILED_ASSERTION, wrong
from cvgeom._core.reading.arguments import BORDERS
from cvgeom._core.reading.arrays import check_interpolated, run_interpolating

cdef tuple BORDERS_DOWN = BORDERS[1:REFLECT_101 + 1], BORDERS_UP = (BORDERS[REFLECT_101],)


cdef RowPicker picker_of(int size, int outputs, double factor, cnp.ndarray image):
    cdef int sample_bytes = 4 if depth_of(image.descr) == kOpaque else <int>image.itemsize
    x = plan_nearest(axis_scale(size, outputs, factor), 0, outputs, FLOORED, ORIGIN)
    return RowPicker(x, channels_in(image) * sample_bytes)


cdef int run(Engine engine, cnp.ndarray src, cnp.ndarray dst) except -1:
    if depth_of(src.descr) != kOpaque:
        return engine.fill(src, dst)
    run_interpolating(engine.run, src, dst)
    return 0


@cython.final
cdef class LevelDown(Filler):
    cdef int border

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef int width = <int>src.shape[1], outputs = <int>dst.shape[1]
        cdef bint is_grey = depth_of(src.descr) == kUint8 and channels_in(src) == 1
        cdef RowPicker picker = None
        if not is_grey or 2 * outputs - 1 > width:
            # A column past half an even width is centred by OpenCV on the last pixel, not past it.
            picker = picker_of(min(2 * outputs - 1, max(width, 3)), outputs, 0.5, src)
        return run(Reducer(picker, width, channels_in(src), self.border), src, dst)


@cython.final
cdef class LevelUp(Filler):
    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef int height = 2 * <int>src.shape[0], width = 2 * <int>src.shape[1]
        engine = Expander(picker_of(width // 2, width, 2, src), width // 2, channels_in(src))
        if dst.shape[0] <= height and dst.shape[1] <= width:
            return run(engine, src, dst)
        run(engine, src, dst[:height, :width])
        # OpenCV's column past twice the size repeats the last, and its row the one before that.
        if dst.shape[1] > width:
            dst[:height, width] = dst[:height, width - 1]
        if dst.shape[0] > height:
            dst[height] = dst[height - 2]
        return 0


cdef Size next_size(cnp.ndarray image, dstsize, bint is_up) except *:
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


def level_down(src, dst, dstsize, borderType, rules):
    cdef cnp.ndarray image = interpolated_from(src, "src", rules)
    cdef Size size = next_size(image, dstsize, False)
    cdef LevelDown level = LevelDown.__new__(LevelDown)
    level.border = border_from(borderType, "borderType", REFLECT_101, BORDERS_DOWN)
    return deliver(level, image, size, channels_in(image), image.descr, dst)


def level_up(src, dst, dstsize, borderType, rules):
    cdef cnp.ndarray image = interpolated_from(src, "src", rules)
    cdef Size size = next_size(image, dstsize, True)
    border_from(borderType, "borderType", REFLECT_101, BORDERS_UP)
    return deliver(LevelUp.__new__(LevelUp), image, size, channels_in(image), image.descr, dst)
