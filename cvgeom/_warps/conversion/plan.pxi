# These functions read the forms of maps, deliver maps as results, and run convertMaps.

cimport cython
cimport numpy as cnp

from cvgeom._core.compiled cimport is_ordinary
from cvgeom._core.loops.image cimport Image, channels_in, image_of
from cvgeom._core.reading.compiled cimport Size, integer_from, new_image, switch_from
from cvgeom._warps.conversion.simd cimport MapForm, kFixed, kPairs, kPlanes, kWholePixels

import numpy as np

from cvgeom._core.constants import CV_16S, CV_32F
from cvgeom._core.errors import FAILED_ASSERTION, wrong
from cvgeom._core.reading.arrays import FLOAT32, shape_of
from cvgeom._core.versions import OPENCV_4, OPENCV_5
from cvgeom._warps.maps import produce_maps, read_maps

cdef cnp.dtype INT16 = np.dtype(np.int16), UINT16 = np.dtype(np.uint16)
# The type codes of both OpenCV versions are accepted, since no other map type shares their numbers.
cdef dict MAP_FORMS = {CV_32F: kPlanes}
for release in (OPENCV_4, OPENCV_5):
    MAP_FORMS[CV_32F + (1 << release.channel_shift)] = kPairs
    MAP_FORMS[CV_16S + (1 << release.channel_shift)] = kFixed


cdef MapForm form_from(code, str name, MapForm default) except *:
    """Returns the form that a type code such as CV_16SC2 names, or `default` for 0 or less."""
    cdef long long number = integer_from(code, name, 0)
    form = MAP_FORMS.get(number, default if number <= 0 else None)
    if form is None:
        raise wrong(name, code, "CV_32FC1, CV_32FC2 or CV_16SC2", FAILED_ASSERTION)
    return form


cdef bint are_usual_maps(map1, map2) noexcept:
    """Returns whether the maps can skip `read_maps`, because convertMaps could have made them."""
    if not (cnp.PyArray_CheckExact(map1) and is_ordinary(<cnp.ndarray>map1)):
        return False
    cdef int kind = cnp.PyArray_TYPE(map1), channels = channels_in(<cnp.ndarray>map1)
    if map2 is None:
        return channels == 2 and kind in (cnp.NPY_FLOAT32, cnp.NPY_INT16)
    if not (cnp.PyArray_CheckExact(map2) and is_ordinary(<cnp.ndarray>map2)):
        return False
    cdef int second_kind = cnp.PyArray_TYPE(map2)
    return (
        cnp.PyArray_NDIM(map2) == 2
        and cnp.PyArray_CompareLists(cnp.PyArray_DIMS(map1), cnp.PyArray_DIMS(map2), 2)
        and (
            (channels == 1 and kind == second_kind == cnp.NPY_FLOAT32)
            or (channels == 2 and kind == cnp.NPY_INT16 and second_kind == cnp.NPY_UINT16)
        )
    )


cdef tuple maps_from(map1, map2, rules):
    return (map1, map2) if are_usual_maps(map1, map2) else read_maps(map1, map2, rules)


cdef class MapWriter:
    """The base of the plans whose result is a map, which may be two arrays."""

    cpdef fill_maps(self, cnp.ndarray first, cnp.ndarray second):
        """Fills the arrays. `second` is None for a form that has only one."""


cdef tuple deliver_maps(
    MapWriter writer, MapForm form, Size size, tuple names, tuple targets, tuple inputs
):
    """Returns the two arrays of a map. `targets` are the caller's, which are used if they fit."""
    cdef cnp.dtype first_type = INT16 if form >= kFixed else FLOAT32
    cdef cnp.dtype second_type = FLOAT32 if form == kPlanes else UINT16 if form == kFixed else None
    cdef int channels = 1 if form == kPlanes else 2
    if targets[0] is not None or targets[1] is not None or size.width * size.height > 1 << 22:
        shape = shape_of(int(size.width), int(size.height), channels)
        fill = (<object>writer).fill_maps
        return produce_maps(fill, shape, (first_type, second_type), names, targets, inputs)
    first = new_image(size, channels, first_type, False)
    second = None if second_type is None else new_image(size, 1, second_type, False)
    writer.fill_maps(first, second)
    return first, second


@cython.final
cdef class ConversionPlan(MapWriter):
    cdef cnp.ndarray first, second
    cdef MapForm given, wanted
    cdef bint saturates

    cdef Py_ssize_t count_overflowing(self) noexcept:
        """Counts the leading pixels in which OpenCV converts NaN and int32 overflows to -32768.

        OpenCV 4 does so in every pixel, and OpenCV 5 only in those that its SIMD code reaches.
        """
        cdef Py_ssize_t count = self.first.shape[0] * self.first.shape[1]
        if not self.saturates or self.wanted < kFixed:
            return count
        if self.given == kPlanes:
            return count - count % 16
        return 0 if self.wanted == kWholePixels else count - count % 4

    cpdef fill_maps(self, cnp.ndarray first, cnp.ndarray second):
        cdef MapConverter engine = MapConverter.__new__(MapConverter)
        cdef Image src = image_of(self.first), dst = image_of(first)
        engine.given, engine.wanted, engine.cost = self.given, self.wanted, 0.5
        engine.second = src if self.second is None else image_of(self.second)
        engine.out_second = dst if second is None else image_of(second)
        engine.overflowing = self.count_overflowing()
        engine.run(&src, &dst, True)


def convert_maps(map1, map2, dstmap1type, dstmap1, dstmap2, nninterpolation, rules):
    """Runs convertMaps."""
    cdef ConversionPlan plan = ConversionPlan.__new__(ConversionPlan)
    cdef tuple maps = maps_from(map1, map2, rules)
    plan.first, plan.second = maps
    cdef bint is_fixed = not cnp.PyArray_ISFLOAT(plan.first)
    plan.wanted = form_from(dstmap1type, "dstmap1type", kPairs if is_fixed else kFixed)
    if switch_from(nninterpolation, "nninterpolation") and plan.wanted == kFixed:
        plan.wanted = kWholePixels
    if not is_fixed:
        plan.given = kPairs if plan.second is None else kPlanes
    elif plan.second is None or plan.wanted == kWholePixels:
        plan.given = kWholePixels
    else:
        plan.given = kFixed
    plan.saturates = rules.saturates
    cdef Size size = Size(plan.first.shape[1], plan.first.shape[0])
    return deliver_maps(plan, plan.wanted, size, ("dstmap1", "dstmap2"), (dstmap1, dstmap2), maps)
