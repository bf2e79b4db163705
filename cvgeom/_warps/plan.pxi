# The plan of a warp reads its arguments, and chooses its positions and its engine.

cimport cython
cimport numpy as cnp
from libc.math cimport fabs
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport Weighting, weighting_for
from cvgeom._core.compiled cimport Engine, Plan, in_sequence, invert
from cvgeom._core.filters.spec cimport LINEAR, NEAREST, keeps_samples
from cvgeom._core.loops.flags cimport (
    INTER_AREA, INTER_LINEAR, INTER_MAX, INTER_NEAREST, WARP_INVERSE_MAP, WARP_RELATIVE_MAP,
)
from cvgeom._core.loops.image cimport CONSTANT, REPLICATE, Image, depth_of
from cvgeom._core.reading.compiled cimport (
    Size, border_from, check_result, colour_from, deliver, integer_from, matrix_from, size_from,
    switch_from, weighting_options_from,
)
from cvgeom._moves.compiled cimport Padding
from cvgeom._resize.compiled cimport Voter
from cvgeom._simd.basics cimport kOpaque, kUint8
from cvgeom._simd.sampling.samplers cimport kLerps
from cvgeom._warps.antialias.fields.runs cimport FIELD_MARGIN

from cvgeom._core.errors import wrong
from cvgeom._core.reading.arguments import BORDERS, read_borders
from cvgeom._core.reading.arrays import allocate, channels_of, shape_of, usable_dst
from cvgeom._core.reading.filters import Nearest, read_flags
from cvgeom._core.reading.mistakes import warn_of_doubts
from cvgeom._core.versions import LARGEST_OPENCV_SIDE, without_ipp

cdef int largest_opencv_side = LARGEST_OPENCV_SIDE
cdef object COPYING = Nearest()

cdef str NO_AVERAGE = (
    "INTER_AREA is linear in a warp, as in OpenCV, and does not average. Pass antialias=True"
)
cdef str NO_SIDE = (
    "dsize has one side of 0, so the result has the size of src. Give both sides, or None"
)


cdef tuple flags_from(flags, str name, int default):
    """Splits `flags` into the interpolation and the other bits that came with it."""
    cdef long long bits = integer_from(flags, name, None) if type(flags) is int else -1
    if 0 <= bits < 1 << 30:
        return bits & INTER_MAX, bits & ~INTER_MAX
    return read_flags(flags, name, default)


cdef BorderFlags border_flags_from(borderMode) except *:
    cdef int x, y
    if type(borderMode) is int:
        x = y = border_from(borderMode, "borderMode", CONSTANT, BORDERS)
    else:
        x, y = read_borders(borderMode)
    return BorderFlags(x, y)


cdef inline int hidden_border(int border) noexcept:
    """Returns the border for a picture that fills the result, where no colour may show."""
    return <int>REPLICATE if border in (CONSTANT, TRANSPARENT) else border


@cython.final
@cython.no_gc
cdef class WarpPlan(Plan):
    """The plan of one warp of a source of this shape and dtype.

    It accepts any window of the result and any window of the source. A pixel is left as it is if
    the source's window lacks one of its taps. An antialiased warp accepts windows only through its
    two parts, `plain` and `antialiasing`.

    Attributes:
        interpolates: Whether the filter that was asked for mixes pixels, unlike nearest and a vote.
        keeps_dst: Whether some pixels of dst may stay as they are.
        antialiasing: The plan for the pixels that downscale the source, or None.
        doubts: The warnings for the caller to issue. `result` does so.
    """

    cdef readonly Sampling sampling
    cdef Positions positions
    cdef object options  # They are WeightingOptions, or None.
    cdef Weighting weighting  # With None, the samplers read the source itself.
    cdef readonly AntialiasPlan antialiasing
    cdef readonly tuple doubts
    cdef cnp.dtype dtype
    cdef bytes colour
    cdef Canvas canvas
    cdef int width, height, channels  # These are the source's.
    cdef BorderFlags border
    cdef Size size
    cdef double m[9]  # If the warp has a matrix, this takes the result to the source.
    cdef bint is_aligned, is_relative
    cdef bint widens  # Its filter is widened wherever it downscales.
    cdef bint only_turns  # It copies pixels, by a flip or a quarter turn and a shift.
    cdef bint covers_result  # The picture fills the result, so no border may show in it.
    cdef bint fits_opencv  # Every side is short enough for OpenCV and its float32 positions.
    cdef readonly bint interpolates, keeps_dst

    def __init__(
        self, rules, shape, dtype, dsize, interpolation, borderMode, borderValue, antialias, options
    ):
        """Starts the plan of a lens. `take_positions` completes it."""
        self.width, self.height, self.channels = shape[1], shape[0], channels_of(shape)
        self.options = weighting_options_from(options, dtype, self.channels)
        mode, bits = flags_from(interpolation, "interpolation", INTER_LINEAR)
        if bits:
            raise wrong("interpolation", interpolation, "a filter, with no WARP_ flag")
        cdef Size size = size_from(dsize, "dsize")
        self.prepare(rules, dtype, size, mode, BY_LENS, borderMode, borderValue, antialias)

    cdef int prepare(
        self, rules, cnp.dtype dtype, Size size, mode, PositionKind kind, borderMode, borderValue,
        antialias,
    ) except -1:
        """Reads the arguments that all warps share: the filter, the border and the size."""
        self.border = border_flags_from(borderMode)
        cdef bint is_transparent = TRANSPARENT in (self.border.x, self.border.y)
        if self.covers_result:
            self.border = BorderFlags(hidden_border(self.border.x), hidden_border(self.border.y))
        self.sampling = sampling_for(
            rules, mode, kind, self.border, dtype, self.channels, self.options
        )
        self.colour = colour_from(borderValue, "borderValue", dtype, self.channels, rules)
        if self.options is not None and self.options.nodata is not None:
            if self.options.is_missing_border(borderValue, self.colour, dtype):
                self.colour = self.options.missing_pixel(len(self.colour))
            if is_transparent:
                self.canvas = Canvas(self.options, dtype)
        self.keeps_dst = self.sampling.backdrop != OVERWRITTEN or self.canvas is not None
        check_result(size, self.channels, dtype)
        self.dtype = dtype
        cdef Voter voter = self.sampling.voter
        self.size = size
        self.interpolates = self.sampling.interpolator.sampler.taps > 1 and voter is None
        self.widens = antialias is not False and switch_from(antialias, "antialias")
        self.widens = voter is not None or (self.widens and self.interpolates)
        cdef int longest = max(self.width, self.height, <int>size.width, <int>size.height)
        self.fits_opencv = longest <= largest_opencv_side
        self.doubts = () if voter is None else voter.doubts
        if self.interpolates and (self.options is not None or depth_of(dtype) == kOpaque):
            self.weighting = weighting_for(self.options, dtype, self.channels, 256)
            self.doubts = self.weighting.doubts
        return 0

    cdef int take_matrix(
        self, rules, cnp.dtype dtype, int rows, M, dsize, flags, borderMode, borderValue, antialias
    ) except -1:
        """Completes the plan from the arguments of warpAffine or warpPerspective."""
        cdef Size size = size_from(dsize, "dsize")
        cdef double given[9]
        cdef double* m = self.m
        cdef bint lacks_a_side = (size.width > 0) != (size.height > 0)
        if size.width <= 0 or size.height <= 0:
            size = Size(self.width, self.height)
        mode, bits = flags_from(flags, "flags", INTER_LINEAR)
        matrix_from(M, "M", rows, given)
        m[6], m[7], m[8] = 0, 0, 1
        if bits & WARP_INVERSE_MAP:
            memcpy(m, given, 3 * rows * sizeof(double))
        else:
            invert(given, rows, m)
        cdef bint is_whole = round_to_whole(m, size)
        self.is_aligned = m[1] == m[3] == m[6] == m[7] == 0
        cdef PositionKind kind = BY_AFFINE if rows == 2 else BY_HOMOGRAPHY
        if self.is_aligned:
            kind = BY_ALIGNED_AFFINE if rows == 2 else BY_ALIGNED_HOMOGRAPHY
        if self.width == 1 or self.height == 1:
            rules = without_ipp(rules)  # IPP refuses so thin a source.
        self.prepare(rules, dtype, size, mode, kind, borderMode, borderValue, antialias)
        if self.widens:
            self.antialiasing = antialias_by_matrix(self)
        # Every position is then a pixel's centre, where the filter would only copy that pixel. The
        # options have their say unless the warp is a plain move.
        if is_whole and self.antialiasing is None and keeps_samples(self.sampling.filter):
            if self.options is None or (self.is_aligned and is_integer_shift(m)):
                self.sampling = sampling_for(
                    rules, COPYING, BY_AFFINE, self.border, dtype, self.channels, None
                )
                self.weighting, rows = None, 2
                self.is_aligned, self.only_turns = m[1] == m[3] == 0, is_flip_or_turn(m)
        if rows == 2 and not self.is_aligned and self.is_all_but_aligned():
            m[1], m[3], self.is_aligned = 0, 0, True
        self.positions = self.matrix_positions(rows)
        if self.antialiasing is not None:
            self.positions = NotDownscaled(self.positions, self.antialiasing)
            self.is_aligned = False
        elif self.options is not None and type(mode) is int and mode == INTER_AREA:
            self.doubts += (NO_AVERAGE,) * may_downscale(m, size)
        if lacks_a_side:
            self.doubts += (NO_SIDE,)
        return 0

    cdef bint is_all_but_aligned(self) noexcept:
        """Returns whether an affine matrix is aligned but for rounding errors.

        OpenCV then blends as in any turn, so the aligned engines must have that blend.
        """
        cdef Interpolator interpolator = self.sampling.interpolator
        if self.weighting is not None or self.antialiasing is not None or interpolator.mends_nans:
            return False
        if interpolator.sampler.blend == kLerps and interpolator.depth != kUint8:
            return False
        return fabs(self.m[1]) * self.size.height + fabs(self.m[3]) * self.size.width < 1e-11

    cdef Positions matrix_positions(self, int rows):
        """Returns the matrix's positions, computed as the sampling's OpenCV version does."""
        cdef Sampling sampling = self.sampling
        cdef int width = <int>self.size.width, height = <int>self.size.height
        if sampling.precision != FLOAT64_POSITIONS and self.fits_opencv and suits_float32(self.m):
            if sampling.precision == ROUNDED_TO_FLOAT32:
                return rounded_to_float32(self.m, rows == 3, width, height)
            return in_float32(self.m, rows == 3, width, height)
        if rows == 2:
            positions = affine(self.m, width, height, sampling.is_classic)
            if sampling.closes_far_edges and type(positions) is Affine:
                (<Affine>positions).close_far_edges(self.width, self.height)
            return positions
        if not sampling.is_classic:
            return perspective(self.m)
        cdef int steps = 32 if self.interpolates else 1
        return classic_perspective(self.m, width, height, steps, sampling.samples_horizon)

    cdef int take_map_type(
        self, rules, cnp.dtype dtype, Size size, bint is_float, interpolation, borderMode,
        borderValue, antialias,
    ) except -1:
        """Reads the arguments of remap, apart from the maps themselves."""
        mode, bits = flags_from(interpolation, "interpolation", INTER_NEAREST)
        if bits and bits != WARP_RELATIVE_MAP:
            raise wrong("interpolation", interpolation, "a filter, alone or with WARP_RELATIVE_MAP")
        self.is_relative = bits
        cdef PositionKind kind = BY_FLOAT_MAP if is_float else BY_FIXED_MAP
        return self.prepare(rules, dtype, size, mode, kind, borderMode, borderValue, antialias)

    cpdef int take_maps(
        self, cnp.ndarray first, cnp.ndarray second, int left, int top, bint threaded=True
    ) except -1:
        """Completes the plan with maps that cover the result from (left, top) on.

        They must reach `map_margin` pixels past the windows that are filled, or to the edge.
        """
        # OpenCV 4 rounds an offset before it adds the pixel, which decides the ties of nearest.
        cdef bint rounds_first = self.sampling.is_classic and not self.interpolates
        self.positions = map_positions(first, second, left, top, self.is_relative, rounds_first)
        if self.widens:
            self.widen(left, top, <int>first.shape[1], <int>first.shape[0], threaded)
        return 0

    cpdef WarpPlan take_positions(self, Positions positions):
        """Completes a plan that has neither a matrix nor maps, and returns it."""
        self.positions = positions
        if self.widens:
            self.widen(0, 0, <int>self.size.width, <int>self.size.height, True)
        return self

    cdef int widen(self, int left, int top, int width, int height, bint threaded) except -1:
        """Plans the antialiasing of a window, from the differences between its positions.

        It is faster for the plain engine to fill every pixel first, unless `dst` would show that.
        """
        self.antialiasing = antialias_by_field(self, left, top, width, height, threaded)
        if self.keeps_dst:
            self.positions = NotDownscaled(self.positions, self.antialiasing)
        return 0

    @property
    def map_margin(self):
        return <int>FIELD_MARGIN * self.widens

    @property
    def shape(self):
        return shape_of(<int>self.size.width, <int>self.size.height, self.channels)

    @property
    def matrix(self):
        return self.m

    @property
    def plain(self):
        """The plan for the pixels that `antialiasing` leaves, or None if it leaves none."""
        if self.antialiasing is None:
            return self
        return None if self.antialiasing.is_everywhere else PlainPart(self)

    def by_planes(self):
        """Returns a plan for each channel as an image of its own, with the bits of the whole.

        If the border is the same in all, there is only one. With an option, a widened filter
        or a vote there are none.
        """
        if self.options or self.antialiasing or self.sampling.voter:
            return []
        cdef Py_ssize_t size = len(self.colour) // self.channels
        cdef bint is_grey = self.colour[size:] == self.colour[:len(self.colour) - size]
        cdef Sampling sampling = self.sampling.for_one_channel()
        cdef WarpPlan plane
        planes = []
        for start in range(0, size if is_grey else len(self.colour), size):
            plane = WarpPlan.__new__(WarpPlan)
            plane.width, plane.height, plane.channels = self.width, self.height, 1
            plane.sampling, plane.positions = sampling, self.positions
            memcpy(plane.m, self.m, sizeof(self.m))
            plane.is_aligned, plane.only_turns = self.is_aligned, self.only_turns
            plane.colour, plane.keeps_dst = self.colour[start:start + size], self.keeps_dst
            if self.weighting is not None:
                plane.weighting = weighting_for(None, self.dtype, 1, 256)
            planes.append(plane)
        return planes

    def survey(
        self, rows, columns, cnp.ndarray x_edges not None, cnp.ndarray y_edges not None,
        cnp.ndarray touched not None,
    ):
        """Marks the cells of the source that `plain` reads for these ranges of the result."""
        survey_positions(self.sampling, self.positions, rows, columns, x_edges, y_edges, touched)

    cdef Engine engine(self, const Image* src, const Image* dst):
        if self.antialiasing is None:
            return self.plain_engine(src, dst)
        cdef Engine widened = self.antialiasing.engine(src, dst)
        if self.antialiasing.is_everywhere:
            return widened
        return in_sequence(self.plain_engine(src, dst), widened)

    cdef Engine plain_engine(self, const Image* src, const Image* dst):
        """Returns the engine for the pixels that are not antialiased."""
        cdef Sampling sampling = self.sampling
        cdef Interpolator interpolator = sampling.interpolator
        cdef Engine shortcut = None
        if self.weighting is not None:
            interpolator = nodata_interpolator(interpolator, self.weighting)
            if interpolator is None:
                return WeightedWarper(
                    self.positions, sampling, self.colour, self.canvas, self.width, self.height,
                    self.weighting,
                )
        elif not self.keeps_dst and sampling.borders.x == sampling.borders.y:
            if self.only_turns:
                shortcut = turning_engine(
                    self.m, sampling.borders.x, self.colour, self.width, self.height, src, dst
                )
            if shortcut is None and self.is_aligned:
                shortcut = self.aligned_shortcut(src, dst)
            if shortcut is not None:
                return shortcut
        return new_warper(
            self.positions, sampling, interpolator, self.colour, self.canvas, self.width,
            self.height,
        )

    cdef Engine aligned_shortcut(self, const Image* src, const Image* dst):
        """Returns a faster engine with the same bits, or None if there is none.

        The matrix must only scale and shift.
        """
        cdef const double* m = self.m
        cdef Padding padding
        if self.sampling.filter.kind not in (NEAREST, LINEAR):
            return None
        if is_integer_shift(m) and m[0] == m[4] == 1 and fabs(m[2]) + fabs(m[5]) < 1 << 28:
            padding = Padding(
                <int>-m[2], <int>-m[5], self.width, self.height, self.sampling.borders.x
            )
            return shifting_engine(padding, self.colour, src, dst)
        if min(dst.width, dst.height) <= (4 if self.interpolates else 8):
            return None  # Planning each column and row would take longer than the general engine.
        return aligned_engine(
            self.positions, self.sampling, self.colour, self.width, self.height, src, dst
        )

    cpdef result(self, cnp.ndarray src, dst, tuple maps=(), str name="dst"):
        """Returns the whole result, in `dst` if that fits."""
        if self.doubts:
            warn_of_doubts(self.doubts)
        if self.canvas is not None and usable_dst(dst, self.shape, src.descr) is None:
            dst = allocate(self.shape, src.descr)
            dst[...] = self.options.nodata
        return deliver(
            self, src, self.size, self.channels, src.descr, dst, name, self.keeps_dst, maps
        )


@cython.final
cdef class PlainPart(Plan):
    """The plan for the pixels of an antialiased warp that are not downscaled."""

    cdef WarpPlan whole

    def __init__(self, WarpPlan whole not None):
        self.whole = whole

    cdef Engine engine(self, const Image* src, const Image* dst):
        return self.whole.plain_engine(src, dst)
