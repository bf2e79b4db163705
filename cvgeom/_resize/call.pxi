# resize's way in from api.py: from its arguments to a plan, which may be kept from an earlier call.

cimport numpy as cnp
from libc.string cimport memcmp, memcpy

from cvgeom._core.loops.image cimport channels_in
from cvgeom._core.reading.compiled cimport (
    Size, deliver, image_from, options_from, unreversed, weighting_options_from,
)

from cvgeom._core.reading.arrays import channels_of
from cvgeom._core.reading.mistakes import warn_of_palette

cdef enum:
    KEPT_PLANS = 32

cdef list kept_plans = [None] * KEPT_PLANS


def resized(
    src, dsize, dst, fx, fy, interpolation, antialias, align, alpha, nodata, min_valid,
    linear_light, rules,
):
    forward = unreversed(src) if dst is None and alpha is False else None
    cdef cnp.ndarray image = image_from(src if forward is None else forward, "src", rules)
    cdef int channels = channels_in(image)
    cdef Request asked
    read_request(
        &asked, rules, <int>cnp.PyArray_DIM(image, 1), <int>cnp.PyArray_DIM(image, 0), channels,
        image.descr, dsize, fx, fy, interpolation, antialias, align,
    )
    asked.reverses_channels = forward is not None
    cdef ResizePlan plan = plan_for(
        &asked, image.descr, options_from(alpha, nodata, min_valid, linear_light)
    )
    if image is not src and plan.interpolates:
        warn_of_palette(src)
    cdef Size size = Size(plan.scales[0].outputs, plan.scales[1].outputs)
    return deliver(plan, image, size, channels, image.descr, dst)


def read_resize(rules, shape, dtype, dsize, fx, fy, interpolation, antialias, align, options=None):
    """The plan for a source of this shape and dtype. `options` are alpha and the three after it."""
    cdef Request asked
    read_request(
        &asked, rules, shape[1], shape[0], channels_of(shape), dtype, dsize, fx, fy, interpolation,
        antialias, align,
    )
    return plan_for(&asked, dtype, options)


cdef ResizePlan plan_for(const Request* asked, cnp.dtype dtype, tuple given_options):
    """A plan is kept until another request has the same hash."""
    options = weighting_options_from(given_options, dtype, asked.channels)
    cdef unsigned int mixed = asked.channels + 5 * asked.flag + 41 * asked.type_number
    cdef int i
    for i in range(2):
        mixed = (mixed * 31 + asked.scales[i].size) * 1021 + asked.scales[i].outputs
    cdef int slot = (mixed * 2654435761U >> 16) % KEPT_PLANS
    cdef ResizePlan plan = <ResizePlan>kept_plans[slot]
    if plan is None or memcmp(&plan.asked, asked, sizeof(Request)) or (
        options is not plan.options and options != plan.options
    ):
        plan = ResizePlan.__new__(ResizePlan)
        memcpy(&plan.asked, asked, sizeof(Request))
        plan.dtype, plan.options = dtype, options
        plan.choose()
        kept_plans[slot] = plan
    return plan
