# These are the entry points for api.py and for Dask. They read a warp's arguments into a plan.

cimport numpy as cnp

from cvgeom._core.loops.image cimport channels_in
from cvgeom._core.reading.compiled cimport (
    Size, image_from, integer_from, options_from, weighting_options_from,
)

from cvgeom._core.errors import wrong
from cvgeom._core.reading.arrays import channels_of
from cvgeom._core.reading.mistakes import warn_of_palette


cpdef int check_hint(rules, hint) except -1:
    """Checks `hint`, and otherwise ignores it. It permits less accuracy, which nothing here uses.
    """
    if hint is not None:
        if not rules.takes_hint:
            raise wrong("hint", hint, f"left out, as OpenCV {rules.version} has no such argument")
        integer_from(hint, "hint", None)
    return 0


def check_filter(mode):
    """Raises unless a warp can take this INTER_ flag or filter."""
    warp_filter(mode)


cdef WarpPlan new_warp_plan(
    Py_ssize_t width, Py_ssize_t height, int channels, cnp.dtype dtype, tuple options
):
    """Starts a plan. `options` is (alpha, nodata, min_valid, linear_light), or None."""
    cdef WarpPlan plan = WarpPlan.__new__(WarpPlan)
    plan.width, plan.height, plan.channels = <int>width, <int>height, channels
    if options is not None:
        plan.options = weighting_options_from(options, dtype, channels)
    return plan


def read_options(alpha, nodata, min_valid, linear_light):
    """Returns the weighting options as the tuple that plans take, or None for the defaults."""
    return options_from(alpha, nodata, min_valid, linear_light)


def plan_by_matrix(
    rules, shape, dtype, rows, M, dsize, flags, borderMode, borderValue, antialias, options,
    bint covers_result=False,
):
    """Plans a warp of a source of this shape and dtype. `rows` is 2 if affine, and else 3.

    `covers_result` says that the picture fills the result. Its edges then blend with no border.
    """
    cdef WarpPlan plan = new_warp_plan(shape[1], shape[0], channels_of(shape), dtype, options)
    plan.covers_result = covers_result
    plan.take_matrix(rules, dtype, rows, M, dsize, flags, borderMode, borderValue, antialias)
    return plan


def plan_by_maps(
    rules, shape, dtype, map_shape, map_dtype, interpolation, borderMode, borderValue, options,
    antialias=False,
):
    """Plans a remap from the maps' shape and dtype. The maps come later, through `take_maps`."""
    cdef WarpPlan plan = new_warp_plan(shape[1], shape[0], channels_of(shape), dtype, options)
    cdef Size size = Size(map_shape[1], map_shape[0])
    cdef bint is_float = map_dtype.kind == "f"
    plan.take_map_type(
        rules, dtype, size, is_float, interpolation, borderMode, borderValue, antialias
    )
    return plan


def warp_affine(
    src, M, dsize, dst, flags, borderMode, borderValue, hint, antialias, alpha, nodata, min_valid,
    linear_light, rules,
):
    cdef tuple options = options_from(alpha, nodata, min_valid, linear_light)
    return warp_by_matrix(
        2, src, M, dsize, dst, flags, borderMode, borderValue, hint, antialias, options, rules
    )


def warp_perspective(
    src, M, dsize, dst, flags, borderMode, borderValue, hint, antialias, alpha, nodata, min_valid,
    linear_light, rules,
):
    cdef tuple options = options_from(alpha, nodata, min_valid, linear_light)
    return warp_by_matrix(
        3, src, M, dsize, dst, flags, borderMode, borderValue, hint, antialias, options, rules
    )


cdef warp_by_matrix(
    int rows, src, M, dsize, dst, flags, borderMode, borderValue, hint, antialias, tuple options,
    rules,
):
    cdef cnp.ndarray image = image_from(src, "src", rules)
    cdef WarpPlan plan = new_warp_plan(
        image.shape[1], image.shape[0], channels_in(image), image.descr, options
    )
    check_hint(rules, hint)
    plan.take_matrix(rules, image.descr, rows, M, dsize, flags, borderMode, borderValue, antialias)
    if not cnp.PyArray_CheckExact(src) and plan.interpolates:
        warn_of_palette(src)
    return plan.result(image, dst)


def warp_by_maps(
    src, map1, map2, interpolation, dst, borderMode, borderValue, hint, antialias, alpha, nodata,
    min_valid, linear_light, rules,
):
    """Runs remap."""
    cdef cnp.ndarray image = image_from(src, "src", rules), first, second
    cdef WarpPlan plan = new_warp_plan(
        image.shape[1], image.shape[0], channels_in(image), image.descr,
        options_from(alpha, nodata, min_valid, linear_light),
    )
    check_hint(rules, hint)
    cdef tuple maps = maps_from(map1, map2, rules)
    first, second = maps
    plan.take_map_type(
        rules, image.descr, Size(first.shape[1], first.shape[0]), cnp.PyArray_ISFLOAT(first),
        interpolation, borderMode, borderValue, antialias,
    )
    if not cnp.PyArray_CheckExact(src) and plan.interpolates:
        warn_of_palette(src)
    plan.take_maps(first, second, 0, 0)
    return plan.result(image, dst, maps)
