# This is where api.resize enters. The arguments become a request, and the request finds a plan,
# which may be cached from an earlier call.

cimport cython
cimport numpy as cnp
from libc.string cimport memcmp, memcpy

from cvgeom._core.compiled cimport channel_step_of
from cvgeom._core.loops.image cimport channels_in
from cvgeom._core.reading.compiled cimport (
    Size, deliver, image_from, is_strided_view, options_from, unreversed, weighting_options_from,
)

from cvgeom._core.reading.filters import Majority
from cvgeom._core.reading.mistakes import warn_of_doubts, warn_of_palette

cdef enum:
    KEPT_PLANS = 32

cdef list kept_plans = [None] * KEPT_PLANS


def resized(
    src, dsize, dst, fx, fy, interpolation, antialias, align, round_up, alpha, nodata, min_valid,
    linear_light, rules,
):
    """Implements api.resize."""
    # A view such as image[..., ::-1] is resized in its stored order, and the channels of the result
    # are reversed on their way out. That needs a call which treats all channels alike.
    forward = unreversed(src) if dst is None and alpha is False and nodata is None else None
    if forward is not None and isinstance(interpolation, Majority):
        forward = None
    cdef bint is_view = forward is None and dst is None and is_strided_view(src)
    cdef cnp.ndarray image = src if is_view else image_from(
        src if forward is None else forward, "src", rules
    )
    cdef int channels = channels_in(image)
    cdef Request request
    read_request(
        &request, rules, <int>cnp.PyArray_DIM(image, 1), <int>cnp.PyArray_DIM(image, 0), channels,
        image.descr, dsize, fx, fy, interpolation, antialias, align, round_up,
    )
    request.reverses_channels = forward is not None
    if is_view:
        request.pixel_step, request.channel_step = image.strides[1], channel_step_of(image)
    cdef ResizePlan plan = plan_for(
        &request, image.descr, options_from(alpha, nodata, min_valid, linear_light)
    )
    if is_view and plan.view_reader is None:
        image = image_from(src, "src", rules)
    if not cnp.PyArray_CheckExact(src) and plan.interpolates:
        warn_of_palette(src)
    if plan.doubts:
        warn_of_doubts(plan.doubts)
    cdef Size size = Size(plan.scales[0].outputs, plan.scales[1].outputs)
    return deliver(plan, image, size, channels, image.descr, dst)


def read_resize(
    rules, shape, dtype, dsize, fx, fy, interpolation, antialias, align, options=None,
    round_up=False,
):
    """Returns the plan for a source of this shape and dtype.

    `options` is None, or the tuple (alpha, nodata, min_valid, linear_light).
    """
    cdef Request request
    read_request(
        &request, rules, shape[1], shape[0], shape[2] if len(shape) == 3 else 1, dtype, dsize, fx,
        fy, interpolation, antialias, align, round_up,
    )
    return plan_for(&request, dtype, options)


def read_box_resize(
    rules, shape, dtype, double left, double top, double width, double height, dsize, interpolation,
    antialias, options,
):
    """Returns the plan that resizes a box, which counts edges of pixels and lies in the source."""
    cdef Request request
    read_request(
        &request, rules, shape[1], shape[0], shape[2], dtype, dsize, 0, 0, interpolation, antialias,
        USUAL_ALIGNMENT,
    )
    cdef AxisScale* x = &request.scales[0]
    cdef AxisScale* y = &request.scales[1]
    x.origin, x.source_step, x.scale = left, width, width / x.outputs
    y.origin, y.source_step, y.scale = top, height, height / y.outputs
    request.placement = IN_BOX
    return plan_for(&request, dtype, options)


cdef ResizePlan plan_for(const Request* request, cnp.dtype dtype, tuple given_options):
    """Returns the cached plan for a request, or makes one.

    A plan stays in the cache until another request hashes to the same slot.
    """
    options = weighting_options_from(given_options, dtype, request.channels)
    cdef unsigned int hashed = request.channels + 5 * request.flag + 41 * request.type_number
    cdef int i
    hashed += <unsigned int>request.pixel_step
    for i in range(2):
        hashed = (hashed * 31 + request.scales[i].size) * 1021 + request.scales[i].outputs
    cdef int slot = (hashed * 2654435761U >> 16) % KEPT_PLANS
    cdef ResizePlan plan
    with cython.critical_section(kept_plans):
        plan = <ResizePlan>kept_plans[slot]
    if plan is None or memcmp(&plan.request, request, sizeof(Request)) or (
        options is not plan.options and options != plan.options
    ):
        plan = ResizePlan.__new__(ResizePlan)
        memcpy(&plan.request, request, sizeof(Request))
        plan.dtype, plan.options = dtype, options
        plan.choose()
        with cython.critical_section(kept_plans):
            kept_plans[slot] = plan
    return plan
