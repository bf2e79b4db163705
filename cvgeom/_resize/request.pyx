"""Reads resize's arguments as cv2 does."""

from libc.math cimport isfinite, rint
from libc.string cimport memcpy

from cvgeom._core.loops.filter_weights cimport BOX, CUBIC, LANCZOS, POINT, TRIANGLE, Shape
from cvgeom._core.loops.flags cimport (
    INTER_AREA, INTER_CUBIC, INTER_LANCZOS4, INTER_MAX, INTER_NEAREST, INTER_NEAREST_EXACT,
)
from cvgeom._core.reading.compiled cimport Size, check_result, integer_from, number_from, size_from
from cvgeom._resize cimport axis as taps
from cvgeom._resize.axis cimport axis_scale

from sys import intern

from cvgeom._core.reading.arguments import read_switch
from cvgeom._core.errors import wrong
from cvgeom._core.reading.filters import kernel_of
from cvgeom._resize.arguments import read_mode, refuse_factors

cnp.import_array()

# Zeros, in its padding too, since requests are compared as bytes. A memset is slower to start.
cdef Request BLANK
cdef dict ALIGNMENTS = {"centers": taps.CENTERS, "corners": taps.CORNERS, "origin": taps.ORIGIN}
cdef object USUAL_ALIGNMENT = intern("centers")


cdef Kernel kernel_of_flag(int flag) noexcept:
    if flag == INTER_CUBIC:
        return Kernel(CUBIC, -0.75)
    if flag == INTER_LANCZOS4:
        return Kernel(LANCZOS, 4)
    if flag == INTER_NEAREST or flag == INTER_NEAREST_EXACT:
        return Kernel(POINT, 0)
    return Kernel(BOX if flag == INTER_AREA else TRIANGLE, 0)


cdef int read_filter(Request* asked, interpolation) except -1:
    cdef Kernel kernel
    cdef long long flag = integer_from(interpolation, "", 0) if type(interpolation) is int else -1
    if not 0 <= flag < INTER_MAX:
        interpolation = read_mode(interpolation)
        flag = interpolation if isinstance(interpolation, int) else A_FILTER
    if flag != A_FILTER:
        asked.flag = <int>flag
        kernel = kernel_of_flag(asked.flag)
    else:
        shape, parameter = kernel_of(interpolation)
        asked.flag, kernel = A_FILTER, Kernel(<Shape><int>shape, parameter)
        if kernel.shape == POINT:
            asked.ties = taps.TIES_UP if interpolation.ties == "up" else taps.TIES_DOWN
    asked.kernel.shape, asked.kernel.parameter = kernel.shape, kernel.parameter
    return 0


cdef Placement placement_of(align) except *:
    if not (isinstance(align, str) and align in ALIGNMENTS):
        raise wrong("align", align, '"centers", "corners" or "origin"')
    return ALIGNMENTS[align]


cdef int read_request(
    Request* asked, rules, int width, int height, int channels, cnp.dtype dtype, dsize, fx, fy,
    interpolation, antialias, align,
) except -1:
    cdef Size size = size_from(dsize, "dsize")
    cdef double x_factor = 0, y_factor = 0
    if size.width <= 0 or size.height <= 0:
        x_factor, y_factor = number_from(fx, "fx", 0), number_from(fy, "fy", 0)
        size = Size(rint(width * x_factor), rint(height * y_factor))
        if not (size.width > 0 and size.height > 0 and isfinite(size.width + size.height)):
            refuse_factors(width, height, dsize, x_factor, y_factor)
    memcpy(asked, &BLANK, sizeof(Request))
    read_filter(asked, interpolation)
    asked.antialias = antialias is not False and read_switch(antialias, "antialias")
    asked.placement = taps.CENTERS if align is USUAL_ALIGNMENT else placement_of(align)
    check_result(size, channels, dtype)
    asked.channels, asked.type_number = channels, dtype.type_num
    asked.exact_as_pillow = asked.flag == INTER_NEAREST_EXACT and rules.exact_as_pillow
    asked.lines[0] = axis_scale(width, <int>size.width, x_factor)
    asked.lines[1] = axis_scale(height, <int>size.height, y_factor)
    return 0
