# These functions read the arguments of the polar warps, and choose their positions.

cimport numpy as cnp
from libc.math cimport M_PI, fabs, rint

from cvgeom._core.loops.elementary cimport logarithm
from cvgeom._core.loops.flags cimport (
    INTER_NEAREST, WARP_FILL_OUTLIERS, WARP_INVERSE_MAP, WARP_POLAR_LOG,
)
from cvgeom._core.loops.image cimport CONSTANT, WRAP, channels_in
from cvgeom._core.reading.compiled cimport (
    Point, Size, centre_from, finite_from, image_from, options_from, size_from,
)

from cvgeom._core.errors import FAILED_ASSERTION, wrong
from cvgeom._core.reading.mistakes import warn_of_palette
from cvgeom._moves.compiled import padded


cdef Size polar_size(dsize, double radius) except *:
    """Returns the result's size, with OpenCV's defaults for sides that are left out."""
    cdef Size size = size_from(dsize, "dsize")
    if size.width <= 0 and size.height <= 0 and fabs(radius) < 1e300:
        size = Size(rint(radius), rint(radius * M_PI))
    elif size.height <= 0 < size.width < 2.0 ** 64:
        size.height = rint(size.width * M_PI)
    if size.width <= 0 or size.height <= 0:
        wanted = f"a positive (width, height), or None with a maxRadius of 1 or more, not {radius}"
        raise wrong("dsize", dsize, wanted, FAILED_ASSERTION)
    return size


def warp_polar(
    src, dsize, center, maxRadius, flags, dst, antialias, alpha, nodata, min_valid, linear_light,
    rules,
):
    cdef cnp.ndarray image = image_from(src, "src", rules)
    cdef double radius = finite_from(maxRadius, "maxRadius", 0.0)
    cdef bint is_log = flags_from(flags, "flags", INTER_NEAREST)[1] & WARP_POLAR_LOG != 0
    cdef Size size = polar_size(dsize, radius)
    if is_log and radius <= 0:
        raise wrong("maxRadius", radius, "positive for WARP_POLAR_LOG", FAILED_ASSERTION)
    cdef double outer = logarithm(radius) if is_log else radius
    cdef tuple options = options_from(alpha, nodata, min_valid, linear_light)
    return run_polar(rules, src, image, size, center, outer, is_log, flags, dst, antialias, options)


def linear_polar(src, center, maxRadius, flags, dst, rules):
    cdef cnp.ndarray image = image_from(src, "src", rules)
    cdef Size size = Size(image.shape[1], image.shape[0])
    cdef double radius = finite_from(maxRadius, "maxRadius", 0.0)
    return run_polar(rules, src, image, size, center, radius, False, flags, dst)


def log_polar(src, center, M, flags, dst, rules):
    cdef cnp.ndarray image = image_from(src, "src", rules)
    cdef Size size = Size(image.shape[1], image.shape[0])
    cdef double scale = finite_from(M, "M", 0.0)
    cdef double outer = min(size.width / scale, 1e300) if scale > 0 else 0
    return run_polar(rules, src, image, size, center, outer, True, flags, dst)


cdef WarpPlan plan_polar(rules, cnp.ndarray image, Size size, mode, border, antialias, options):
    cdef WarpPlan plan = new_warp_plan(
        image.shape[1], image.shape[0], channels_in(image), image.descr, options
    )
    plan.prepare(rules, image.descr, size, mode, BY_FLOAT_MAP, border, None, antialias)
    return plan


cdef run_polar(
    rules, src, cnp.ndarray image, Size size, center, double outer, bint is_log, flags, dst,
    antialias=False, tuple options=None,
):
    """Runs a polar warp in either direction.

    `image` is `src` as an array. `outer` is the radius at the right edge of the polar form, or its
    logarithm if `is_log`.
    """
    cdef Point centre = centre_from(center)
    mode, bits = flags_from(flags, "flags", INTER_NEAREST)
    cdef int border = <int>CONSTANT if bits & WARP_FILL_OUTLIERS else <int>TRANSPARENT
    cdef WarpPlan plan = plan_polar(rules, image, size, mode, border, antialias, options)
    if not cnp.PyArray_CheckExact(src) and plan.interpolates:
        warn_of_palette(src)
    cdef bint in_float64 = not plan.fits_opencv
    cdef ForwardPolar forward
    if not bits & WARP_INVERSE_MAP:
        forward = ForwardPolar.__new__(ForwardPolar)
        forward.configure(centre, outer / size.width, is_log, <int>size.height, in_float64)
        return plan.take_positions(forward).result(image, dst)
    cdef InversePolar inverse = InversePolar.__new__(InversePolar)
    inverse.configure(centre, outer / image.shape[1], is_log, <int>image.shape[0], in_float64)
    if plan.widens:  # The angle wraps around, and a widened filter may reach any distance.
        plan = plan_polar(rules, image, size, mode, (border, <int>WRAP), antialias, options)
        return plan.take_positions(inverse).result(image, dst)
    # Otherwise the polar form is padded with rows from its other end. OpenCV adds one row, which
    # leaves a seam under longer filters. An odd margin keeps the ties of nearest as in OpenCV.
    inverse.margin = plan.sampling.interpolator.sampler.taps // 2 | 1
    closed = padded(image, inverse.margin, WRAP)
    plan = plan_polar(rules, closed, size, mode, border, antialias, options)
    return plan.take_positions(inverse).result(closed, dst)
