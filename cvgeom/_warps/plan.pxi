# From the arguments of warpAffine, warpPerspective and remap to their positions and engine.

cimport cython
cimport numpy as cnp
from libc.math cimport fabs, floor
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport weighting_for
from cvgeom._core.compiled cimport Filler, are_ordinary_planes, invert, is_ordinary
from cvgeom._core.filters.spec cimport LINEAR, NEAREST, keeps_samples
from cvgeom._core.loops.flags cimport (
    INTER_LINEAR, INTER_MAX, INTER_NEAREST, WARP_INVERSE_MAP, WARP_RELATIVE_MAP,
)
from cvgeom._core.loops.image cimport CONSTANT, channels_in, image_of
from cvgeom._core.reading.compiled cimport (
    Size, border_from, check_result, colour_from, deliver, image_from, integer_from, matrix_from,
    meaning_from, options_from, size_from,
)

from functools import partial

import numpy as np

from cvgeom._core.errors import wrong
from cvgeom._core.reading.arguments import BORDERS, read_switch
from cvgeom._core.reading.arrays import FLOAT16, FLOAT32, channels_of, run_interpolating, shape_of
from cvgeom._core.reading.filters import Nearest, read_flags
from cvgeom._core.reading.mistakes import warn_of_palette
from cvgeom._core.versions import LARGEST_OPENCV_SIDE
from cvgeom._moves.compiled import Padder
from cvgeom._warps.maps import read_maps

cdef int largest_opencv_side = LARGEST_OPENCV_SIDE
cdef object COPYING = Nearest()


cdef tuple flags_from(flags, str name, int default):
    """The interpolation, and the other flags that came with it."""
    cdef long long bits = integer_from(flags, name, None) if type(flags) is int else -1
    if 0 <= bits < 1 << 30:
        return bits & INTER_MAX, bits & ~INTER_MAX
    return read_flags(flags, name, default)


@cython.final
@cython.no_gc
cdef class WarpPlan(Filler):
    """One warp of a source of this shape and dtype, for any window.

    Attributes:
        fits_opencv: No side is too long for OpenCV, and so for its float32 positions.
        interpolates: The filter that was asked for is not nearest.
        shrinking: None, or the part of an antialiased warp that is not left to `positions`.
    """

    cdef Sampling kept
    cdef Positions positions
    cdef object meaning  # of the samples, or None
    cdef object weighting  # or None
    cdef readonly object shrinking
    cdef bytes colour
    cdef int width, height, channels, border  # of the source, and as they were asked for
    cdef Size size
    cdef double m[9]  # from destination to source, if the positions are a matrix's
    cdef bint is_aligned, is_relative
    cdef readonly bint fits_opencv, interpolates

    def __init__(self, rules, shape, dtype, dsize, mode, borderMode):
        """For positions that are neither a matrix's nor a map's."""
        self.width, self.height, self.channels = shape[1], shape[0], channels_of(shape)
        self.prepare(rules, dtype, size_from(dsize, "dsize"), mode, BY_OTHER, borderMode, None)

    cdef int prepare(
        self, rules, cnp.dtype dtype, Size size, mode, PositionKind source, borderMode, borderValue
    ) except -1:
        self.border = border_from(borderMode, "borderMode", CONSTANT, BORDERS)
        self.kept = sampling_for(
            rules, mode, source, self.border, dtype, self.channels, self.meaning
        )
        self.colour = colour_from(borderValue, "borderValue", dtype, self.channels, rules)
        check_result(size, self.channels, dtype)
        self.size, self.interpolates = size, self.kept.interpolator.sampler.taps > 1
        cdef int longest = max(self.width, self.height, <int>size.width, <int>size.height)
        self.fits_opencv = longest <= largest_opencv_side
        if self.meaning is not None and self.interpolates:
            self.weighting = weighting_for(self.meaning, dtype, self.channels, 256)
        return 0

    cdef int take_matrix(
        self, rules, cnp.dtype dtype, int rows, M, dsize, flags, borderMode, borderValue, antialias
    ) except -1:
        cdef Size size = size_from(dsize, "dsize")
        cdef double given[9]
        cdef double* m = self.m
        if size.width <= 0 or size.height <= 0:
            size = Size(self.width, self.height)
        mode, options = flags_from(flags, "flags", INTER_LINEAR)
        cdef PositionKind source = BY_AFFINE if rows == 2 else BY_OTHER
        self.prepare(rules, dtype, size, mode, source, borderMode, borderValue)
        matrix_from(M, "M", rows, given)
        m[6], m[7], m[8] = 0, 0, 1
        if options & WARP_INVERSE_MAP:
            memcpy(m, given, 3 * rows * sizeof(double))
        else:
            invert(given, rows, m)
        self.is_aligned = m[1] == m[3] == m[6] == m[7] == 0
        if self.is_aligned and is_whole_shift(m) and keeps_samples(self.kept.filter):
            self.kept = sampling_for(
                rules, COPYING, BY_AFFINE, self.border, dtype, self.channels, None
            )
            self.weighting, rows = None, 2
        self.positions = self.matrix_positions(rows)
        if antialias is not False and read_switch(antialias, "antialias") and self.interpolates:
            self.plan_antialiasing(dtype)
        return 0

    cdef int plan_antialiasing(self, cnp.dtype dtype) except -1:
        self.shrinking = plan_shrinking(
            self.m, (<int>self.size.width, <int>self.size.height),
            (self.height, self.width, self.channels), dtype, self.kept, self.colour,
            self.meaning,
        )
        if self.shrinking is not None:
            self.positions, self.is_aligned = Unshrunk(self.positions, self.m), False
        return 0

    cdef Positions matrix_positions(self, int rows):
        cdef Sampling kept = self.kept
        cdef int width = <int>self.size.width, height = <int>self.size.height
        if kept.in_float32 and self.fits_opencv and suits_float32(self.m):
            return in_float32(self.m, rows == 3, width, height)
        if rows == 2:
            return affine(self.m, width, height, kept.is_classic)
        if not kept.is_classic:
            return perspective(self.m)
        cdef int steps = 32 if self.interpolates else 1
        return classic_perspective(self.m, width, height, steps, kept.samples_horizon)

    cdef int take_map_type(
        self, rules, cnp.dtype dtype, Size size, bint is_float, interpolation, borderMode,
        borderValue,
    ) except -1:
        mode, options = flags_from(interpolation, "interpolation", INTER_NEAREST)
        if options and options != WARP_RELATIVE_MAP:
            raise wrong("interpolation", interpolation, "a filter, alone or with WARP_RELATIVE_MAP")
        self.is_relative = options
        cdef PositionKind source = BY_OTHER if is_float else BY_FIXED_MAP
        return self.prepare(rules, dtype, size, mode, source, borderMode, borderValue)

    cpdef Positions map_positions(self, cnp.ndarray first, cnp.ndarray second):
        # OpenCV 4 rounds an offset before it adds the pixel, which decides the ties of nearest.
        cdef bint rounds_first = self.kept.is_classic and not self.interpolates
        return of_maps(first, second, self.is_relative, rounds_first)

    @property
    def shape(self):
        return shape_of(<int>self.size.width, <int>self.size.height, self.channels)

    @property
    def sampling(self):
        return self.kept

    @property
    def matrix(self):
        return self.m

    def positions_at(self, left, top):
        """Those of the matrix, for a window. The plan then serves no other."""
        return self.positions.at(left, top)

    cdef warper(self, Positions positions):
        cdef Sampling kept = self.kept
        cdef Interpolator interpolator = kept.interpolator
        colour = self.colour
        if self.weighting is not None:
            interpolator = around_holes(interpolator, self.weighting)
        if interpolator is None:
            return WeightedWarper(
                positions, kept, colour, self.width,
                self.height, self.weighting,
            )
        if kept.is_float16:
            colour = np.frombuffer(colour, FLOAT16).astype(FLOAT32).tobytes()
        return new_warper(
            positions, kept, interpolator, colour, self.width, self.height
        )

    def engine(self, Positions positions not None):
        """A function of (src, out, left=0, top=0, threaded=True), good for one call at a time.

        It fills `out` where all taps lie in `src`, which starts at (left, top) of the source.
        """
        run = self.warper(positions).run
        return partial(run_interpolating, run) if self.kept.is_float16 else run

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        if self.shrinking is None:
            return self.fill_plainly(src, dst)
        if not self.shrinking.is_everywhere:
            self.fill_plainly(src, dst)
        self.shrinking.fill(src, dst)
        return 0

    cdef int fill_plainly(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef Sampling kept = self.kept
        cdef const double* m = self.m
        if kept.is_float16:
            self.engine(self.positions)(src, dst)
            return 0
        cdef bint is_simple = self.weighting is None and kept.filter.kind in (NEAREST, LINEAR)
        if self.is_aligned and is_simple and not kept.backdrop:
            if is_whole_shift(m) and m[0] == m[4] == 1 and fabs(m[2]) + fabs(m[5]) < 1 << 28:
                padder = Padder(<int>-m[2], <int>-m[5], kept.border, self.colour)
                return (<Filler>padder).fill(src, dst)
            if warp_as_resize(
                self.positions, kept, self.colour, image_of(src),
                image_of(dst),
            ):
                return 0
        return (<Filler>self.warper(self.positions)).fill(src, dst)

    cpdef apply(self, Positions positions, cnp.ndarray src, dst, tuple maps=(), str name="dst"):
        self.positions = positions
        cdef bint keeps_dst = self.kept.backdrop
        return deliver(self, src, self.size, self.channels, src.descr, dst, name, keeps_dst, maps)


cdef bint is_whole_shift(const double* m) noexcept:
    """Of an aligned matrix. A flip counts."""
    return fabs(m[0]) == fabs(m[4]) == m[8] == 1 and m[2] == floor(m[2]) and m[5] == floor(m[5])


cdef bint suits_float32(const double* m) noexcept:
    """Whether float32 has the range for it, and holds the first position to 1/64 pixel."""
    cdef double divisor = fabs(m[8]), total = 0
    cdef int i
    for i in range(9):
        total += fabs(m[i])
    return fabs(m[2]) + fabs(m[5]) <= divisor * (1 << 17) and divisor > 1e-20 and total < 1e20


cpdef int check_hint(rules, hint) except -1:
    """A hint permits less accuracy. No kernel here has a use for that."""
    if hint is not None:
        if not rules.takes_hint:
            raise wrong("hint", hint, f"left out, as OpenCV {rules.version} has no such argument")
        integer_from(hint, "hint", None)
    return 0


cdef WarpPlan blank_plan(
    Py_ssize_t width, Py_ssize_t height, int channels, cnp.dtype dtype, tuple options
):
    """`options` are alpha and the three after it, or None."""
    cdef WarpPlan plan = WarpPlan.__new__(WarpPlan)
    plan.width, plan.height, plan.channels = <int>width, <int>height, channels
    if options is not None:
        plan.meaning = meaning_from(options, dtype, channels)
    return plan


def read_options(alpha, nodata, min_valid, linear_light):
    return options_from(alpha, nodata, min_valid, linear_light)


def plan_by_matrix(
    rules, shape, dtype, rows, M, dsize, flags, borderMode, borderValue, antialias, options
):
    """For a source of this shape and dtype. `rows` is 2 for affine, and else 3."""
    cdef WarpPlan plan = blank_plan(shape[1], shape[0], channels_of(shape), dtype, options)
    plan.take_matrix(rules, dtype, rows, M, dsize, flags, borderMode, borderValue, antialias)
    return plan


def plan_by_maps(
    rules, shape, dtype, map_shape, map_dtype, interpolation, borderMode, borderValue, options
):
    cdef WarpPlan plan = blank_plan(shape[1], shape[0], channels_of(shape), dtype, options)
    cdef Size size = Size(map_shape[1], map_shape[0])
    cdef bint is_float = map_dtype.kind == "f"
    plan.take_map_type(rules, dtype, size, is_float, interpolation, borderMode, borderValue)
    return plan


def warp_by_matrix(
    int rows, src, M, dsize, dst, flags, borderMode, borderValue, hint, antialias, alpha, nodata,
    min_valid, linear_light, rules,
):
    cdef cnp.ndarray image = image_from(src, "src", rules)
    cdef WarpPlan plan = blank_plan(
        image.shape[1], image.shape[0], channels_in(image), image.descr,
        options_from(alpha, nodata, min_valid, linear_light),
    )
    check_hint(rules, hint)
    plan.take_matrix(rules, image.descr, rows, M, dsize, flags, borderMode, borderValue, antialias)
    if image is not src and plan.interpolates:
        warn_of_palette(src)
    return plan.apply(plan.positions, image, dst)


cdef bint are_usual_maps(map1, map2) noexcept:
    """Two float32 planes, or what convertMaps makes of them."""
    if not (cnp.PyArray_CheckExact(map1) and cnp.PyArray_CheckExact(map2)):
        return False
    return are_ordinary_planes(<cnp.ndarray>map1, <cnp.ndarray>map2) or (
        cnp.PyArray_TYPE(map1) == cnp.NPY_INT16 and cnp.PyArray_TYPE(map2) == cnp.NPY_UINT16
        and is_ordinary(<cnp.ndarray>map1) and is_ordinary(<cnp.ndarray>map2)
        and channels_in(<cnp.ndarray>map1) == 2 and cnp.PyArray_NDIM(map2) == 2
        and cnp.PyArray_CompareLists(cnp.PyArray_DIMS(map1), cnp.PyArray_DIMS(map2), 2)
    )


def warp_by_maps(
    src, map1, map2, interpolation, dst, borderMode, borderValue, hint, alpha, nodata, min_valid,
    linear_light, rules,
):
    cdef cnp.ndarray image = image_from(src, "src", rules), first, second
    cdef WarpPlan plan = blank_plan(
        image.shape[1], image.shape[0], channels_in(image), image.descr,
        options_from(alpha, nodata, min_valid, linear_light),
    )
    check_hint(rules, hint)
    cdef tuple maps = (map1, map2) if are_usual_maps(map1, map2) else read_maps(map1, map2, rules)
    first, second = maps
    plan.take_map_type(
        rules, image.descr, Size(first.shape[1], first.shape[0]), cnp.PyArray_ISFLOAT(first),
        interpolation, borderMode, borderValue,
    )
    if image is not src and plan.interpolates:
        warn_of_palette(src)
    return plan.apply(plan.map_positions(first, second), image, dst, maps)
