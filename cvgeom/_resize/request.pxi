# Reads resize's arguments as cv2 does, into a Request.

cimport numpy as cnp
from libc.math cimport ceil, isfinite, rint
from libc.string cimport memcpy

from cvgeom._core.compiled cimport FLAG_FILTERS, spec_of
from cvgeom._core.filters.spec cimport MAJORITY, NEAREST, FilterSpec
from cvgeom._core.loops.flags cimport (
    INTER_CUBIC, INTER_LINEAR, INTER_LINEAR_EXACT, INTER_MAX, INTER_NEAREST_EXACT,
)
from cvgeom._core.loops.image cimport depth_of
from cvgeom._core.reading.compiled cimport Size, check_result, integer_from, number_from, size_from
from cvgeom._simd.basics cimport Depth, kFloat32, kFloat64, kInt16, kUint16, kUint8

from sys import intern

from cvgeom._core.errors import wrong
from cvgeom._core.reading.arguments import read_switch
from cvgeom._resize.arguments import read_mode, refuse_factors

cdef enum:
    A_FILTER = -1  # `Request.flag` has this value when `interpolation` is a Filter object.

cdef tuple VOTINGS = (None, "apart", "together")  # These are Majority's choices of `channels`.


# A plan depends only on this and on the weighting options, which together are its key in the cache.
cdef struct Request:
    AxisScale scales[2]
    int channels, type_number
    int planes  # It is 1, unless the image is one of this many channels of a picture.
    int flag
    FilterSpec filter
    NearestRounding ties  # Only a Nearest filter sets this.
    int voting  # This is an index in VOTINGS.
    bint antialias, exact_as_pillow, uses_ipp, reverses_channels, rounds_up
    Placement placement
    Py_ssize_t pixel_step, channel_step  # These are a strided view's strides, and otherwise 0.


# Requests are compared as bytes, so even their padding must be zero. Copying this blank one is
# faster than a memset, which is slow to start.
cdef Request BLANK
cdef dict ALIGNMENTS = {"centers": CENTERS, "corners": CORNERS, "origin": ORIGIN}
cdef double ALMOST_ONE = 1 - 2.0 ** -48  # With this, 30 * 0.1 rounds up to 3 and not to 4.
cdef object USUAL_ALIGNMENT = intern("centers")


cdef int read_filter(Request* request, interpolation) except -1:
    cdef long long flag = integer_from(interpolation, "", 0) if type(interpolation) is int else -1
    if not 0 <= flag < INTER_MAX:
        interpolation = read_mode(interpolation)
        flag = interpolation if isinstance(interpolation, int) else A_FILTER
    request.flag = <int>flag
    if flag != A_FILTER:
        request.filter = FLAG_FILTERS[flag]
        return 0
    request.filter = spec_of(interpolation)
    if request.filter.kind == NEAREST:
        request.ties = TIES_UP if interpolation.ties == "up" else TIES_DOWN
    elif request.filter.kind == MAJORITY:
        request.voting = VOTINGS.index(interpolation.channels)
    return 0


cdef Placement placement_of(align) except *:
    if not (isinstance(align, str) and align in ALIGNMENTS):
        raise wrong("align", align, '"centers", "corners" or "origin"')
    return ALIGNMENTS[align]


cdef bint is_taken_by_ipp(const Request* request, int width, int height, cnp.dtype dtype) noexcept:
    """Returns whether OpenCV gives this resize to Intel's IPP, when that is on."""
    cdef Depth depth = depth_of(dtype)
    if request.channels not in (1, 3, 4):
        return False
    if request.flag == INTER_CUBIC:
        return depth in (kUint8, kUint16, kInt16, kFloat32) and min(width, height) >= 4
    if request.flag == INTER_LINEAR_EXACT:
        return depth in (kFloat32, kFloat64) and min(width, height) >= 2
    if request.flag == INTER_LINEAR:
        return depth in (kUint16, kInt16, kFloat32, kFloat64) and min(width, height) >= 2
    return False


cdef int read_request(
    Request* request, rules, int width, int height, int channels, cnp.dtype dtype, dsize, fx, fy,
    interpolation, antialias, align, round_up=False,
) except -1:
    """Checks the arguments, and fills in the request."""
    cdef Size size = size_from(dsize, "dsize")
    cdef double x_factor = 0, y_factor = 0
    cdef bint rounds_up = round_up is not False and read_switch(round_up, "round_up")
    if size.width <= 0 or size.height <= 0:
        x_factor, y_factor = number_from(fx, "fx", 0), number_from(fy, "fy", 0)
        size = Size(rint(width * x_factor), rint(height * y_factor))
        if rounds_up:
            size = Size(ceil(width * x_factor * ALMOST_ONE), ceil(height * y_factor * ALMOST_ONE))
        if not (size.width > 0 and size.height > 0 and isfinite(size.width + size.height)):
            refuse_factors(width, height, dsize, x_factor, y_factor)
        # Under round_up any smaller factor gives one pixel too, and its position would overflow.
        x_factor, y_factor = max(x_factor, 2.0 ** -28), max(y_factor, 2.0 ** -28)
    elif rounds_up:
        raise wrong("dsize", dsize, "None under round_up=True, which rounds what fx and fy give")
    memcpy(request, &BLANK, sizeof(Request))
    request.rounds_up = rounds_up
    read_filter(request, interpolation)
    request.antialias = antialias is not False and read_switch(antialias, "antialias")
    request.placement = CENTERS if align is USUAL_ALIGNMENT else placement_of(align)
    check_result(size, channels, dtype)
    request.channels, request.planes, request.type_number = channels, 1, dtype.type_num
    request.exact_as_pillow = request.flag == INTER_NEAREST_EXACT and rules.exact_as_pillow
    request.uses_ipp = is_taken_by_ipp(request, width, height, dtype) and rules.uses_ipp
    request.scales[0] = axis_scale(width, <int>size.width, x_factor)
    request.scales[1] = axis_scale(height, <int>size.height, y_factor)
    return 0
