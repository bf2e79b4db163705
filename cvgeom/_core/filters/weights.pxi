# The filters. Each is a weight function of the distance from a tap, and a support.
#
# To add one, write its function here and give it a line in `filter_named`, with the kind GENERAL.
# Resize and the warps then have it, and scale its weights to add up to 1. Its public class goes in
# _core/reading/filters.py.

from libc.math cimport M_PI

from cvgeom._core.filters.spec cimport (
    BOX, CUBIC, LANCZOS, LINEAR, MAJORITY, NEAREST, FilterSpec, far_cubic, near_cubic,
)
from cvgeom._core.filters.spec cimport GENERAL  # no-cython-lint: the next filter needs it
from cvgeom._core.loops.elementary cimport sin_pi
from cvgeom._core.loops.flags cimport (
    INTER_AREA, INTER_CUBIC, INTER_LANCZOS4, INTER_LINEAR, INTER_LINEAR_EXACT, INTER_NEAREST,
    INTER_NEAREST_EXACT,
)


cdef double triangle(double distance, double _unused) noexcept nogil:
    return 1 - distance


cdef double cubic_convolution(double distance, double a) noexcept nogil:
    return near_cubic(a, distance) if distance < 1 else far_cubic(a, distance)


cdef double windowed_sinc(double distance, double lobes) noexcept nogil:
    if distance < 1e-9:
        return 1
    cdef double sines = lobes * sin_pi(distance) * sin_pi(distance / lobes)
    return sines / (M_PI * M_PI * distance * distance)


cdef FilterSpec filter_named(str name, double parameter) except *:
    if name == "linear":
        return FilterSpec(LINEAR, 1, &triangle, 0)
    if name == "cubic":
        return FilterSpec(CUBIC, 2, &cubic_convolution, parameter)
    if name == "lanczos":
        return FilterSpec(LANCZOS, <int>parameter, &windowed_sinc, parameter)
    # These filters choose by covered area or by the nearest pixel, and have no weight function.
    if name == "nearest":
        return FilterSpec(NEAREST, 1, NULL, 0)
    if name == "box":
        return FilterSpec(BOX, 1, NULL, 0)
    if name == "majority":
        return FilterSpec(MAJORITY, 1, NULL, parameter)
    raise LookupError(f"there is no filter named {name!r}")


cdef FilterSpec spec_of(filter) except *:
    """Returns the FilterSpec of a public filter object, such as Cubic(-0.5)."""
    return filter_named(filter._name, filter._arguments.get("a", "smooth" in filter._arguments))


def weights_of(filter, distances):
    """Returns a public filter's weights at these distances, or None if it has no weight function.

    Tests compare the engines with these.
    """
    cdef FilterSpec spec = spec_of(filter)
    if spec.weight == NULL:
        return None
    return [
        spec.weight(abs(distance), spec.parameter) if abs(distance) < spec.support else 0.0
        for distance in distances
    ]


# This table gives the filter for each of OpenCV's INTER_ flags.
FLAG_FILTERS[<int>INTER_NEAREST] = filter_named("nearest", 0)
FLAG_FILTERS[<int>INTER_LINEAR] = filter_named("linear", 0)
FLAG_FILTERS[<int>INTER_CUBIC] = filter_named("cubic", -0.75)
FLAG_FILTERS[<int>INTER_AREA] = filter_named("box", 0)
FLAG_FILTERS[<int>INTER_LANCZOS4] = filter_named("lanczos", 4)
FLAG_FILTERS[<int>INTER_LINEAR_EXACT] = FLAG_FILTERS[<int>INTER_LINEAR]
FLAG_FILTERS[<int>INTER_NEAREST_EXACT] = FLAG_FILTERS[<int>INTER_NEAREST]
