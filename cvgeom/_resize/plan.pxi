# The plan turns a request into the engine that gives OpenCV's pixels. It chooses the engine, the
# row converter, the order of the passes and the type of the weights. OpenCV's quirks are decided
# here.

cimport cython
cimport numpy as cnp
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport (
    RowConverter, Weighting, channel_reverser, staged, type_converter, view_reader, weighting_for,
)
from cvgeom._core.compiled cimport FLAG_FILTERS, Engine, Plan, side_by_side
from cvgeom._core.filters.spec cimport (
    BOX, MAJORITY, NEAREST, FilterSpec, keeps_samples, may_overshoot,
)
from cvgeom._core.loops.flags cimport INTER_AREA, INTER_LINEAR, INTER_LINEAR_EXACT, INTER_NEAREST
from cvgeom._core.loops.image cimport Image, depth_of, needs_doubles, window_of
from cvgeom._resize.area.alpha_vertical cimport kMostAlphaOutputs, kMostAlphaRows
from cvgeom._simd.basics cimport Depth, kFloat32, kFloat64, kOpaque, kSimdDepths, kUint8
from cvgeom._simd.separable.passes cimport kLinear

from cvgeom._core.reading.arrays import FLOAT32, FLOAT64, check_interpolated, shape_of

X, Y = 0, 1

cdef enum:
    # With more taps, the rounding errors of float32 sums could change a flat image by 1.
    MOST_FLOAT_TAPS = 128
    MOST_FLOAT_TAPS_OF_UINT8 = 8192
    LARGEST_KEPT_BYTES = 1 << 18  # A plan keeps an engine whose axes and rows are within this.
    LONGEST_DECODED_ROW = 1 << 28  # in bytes

cdef enum EngineKind:
    NEAREST_ENGINE, UINT8_ENGINE, FLOAT_ENGINE, AREA_ENGINE, HALVING_ENGINE, MAJORITY_ENGINE


cdef NearestRounding nearest_rounding(const Request* request) noexcept:
    """Returns how a nearest resize rounds its positions."""
    if request.flag == A_FILTER:
        return request.ties
    if request.flag == INTER_NEAREST and request.placement not in (CORNERS, IN_BOX):
        return FLOORED
    if request.placement != CENTERS or request.rounds_up:
        return TIES_UP
    return RUNNING_SUM if request.exact_as_pillow else SIXTEEN_BITS


cdef bint is_odd_ratio(AxisScale scaling) noexcept:
    cdef int ratio = scaling.size // scaling.outputs
    return ratio % 2 and scaling.source_step == ratio * scaling.output_step and (
        scaling.size == ratio * scaling.outputs and scaling.size <= FLOAT32_REACH // 2
    )


@cython.final
@cython.no_gc
cdef class ResizePlan(Plan):
    """Plans one resize. It accepts any window of the result, with a window of the source that
    contains all the pixels that `axis` says are read.
    """

    cdef Request request
    cdef cnp.dtype dtype  # This is the image's.
    cdef object options  # These are the WeightingOptions, or None.
    cdef RowConverter converter  # With None, the engine works on the image's own pixels.
    cdef Weighting weighting  # This is the converter again if it is a Weighting, or else None.
    cdef RowConverter view_reader  # If it is not None, the engine reads a strided view through it.
    cdef Depth depth  # This and `channels` describe the pixels that the engine works on.
    cdef int channels
    cdef AxisScale scales[2]
    cdef EngineKind kind
    cdef NearestRounding rounding
    cdef Placement placement
    cdef FilterSpec filter
    cdef bint is_vertical_first
    cdef Voter voter
    cdef bint follows_ipp  # Positions are then exact, and ties round to even.
    cdef AxisFilter axis_filters[2]
    cdef WeightType weight_types[2]
    cdef readonly tuple doubts  # These are the warnings for the caller to issue.
    cdef Engine kept_engine
    cdef int kept_left, kept_top, kept_width, kept_height

    @property
    def shape(self):
        return shape_of(self.scales[0].outputs, self.scales[1].outputs, self.request.channels)

    @property
    def interpolates(self):
        return self.kind != NEAREST_ENGINE and self.kind != MAJORITY_ENGINE

    @property
    def votes_together(self):
        return self.kind == MAJORITY_ENGINE and self.voter.is_together

    def by_planes(self):
        """Returns a list of one plan, which takes any channel as an image of its own.

        That gives the bits of the whole. If the channels depend on one another, the list is empty.
        """
        if self.options is not None or self.votes_together:
            return []
        cdef Request request
        memcpy(&request, &self.request, sizeof(Request))
        request.channels, request.planes = 1, request.channels
        return [plan_for(&request, self.dtype, None)]

    # ---- The choices, which are made once ----

    cdef int choose(self) except -1:
        """Makes every choice that does not depend on a window."""
        cdef const Request* request = &self.request
        cdef AxisScale x = request.scales[0], y = request.scales[1]
        cdef bint is_flag = request.flag != A_FILTER, is_nearest = request.filter.kind == NEAREST
        cdef bint is_opencv = is_flag and not request.antialias and request.placement == CENTERS
        cdef bint keeps_size = x.size == x.outputs and y.size == y.outputs
        keeps_size &= request.placement != IN_BOX
        # When the size does not change, OpenCV copies an image of any type, whatever fx and fy are.
        cdef bint ignores_scale = (is_opencv or (is_flag and is_nearest)) and not request.rounds_up
        self.scales[0], self.scales[1], self.depth = x, y, depth_of(self.dtype)
        self.filter, self.placement = request.filter, request.placement
        self.channels, self.doubts = request.channels, ()
        if self.filter.kind == MAJORITY:
            self.voter = Voter(self.dtype, self.channels, VOTINGS[request.voting], self.options)
        if keeps_size and (ignores_scale or x.scale == y.scale == 1) and keeps_samples(self.filter):
            self.scales[0] = axis_scale(x.size, x.size, 0)
            self.scales[1] = axis_scale(y.size, y.size, 0)
            self.kind, self.rounding = NEAREST_ENGINE, FLOORED
        elif is_nearest:
            self.kind, self.rounding = NEAREST_ENGINE, nearest_rounding(request)
        elif self.filter.kind == MAJORITY:
            self.kind, self.doubts = MAJORITY_ENGINE, self.voter.doubts
        else:
            self.choose_converter()
            if self.only_picks():
                self.kind, self.rounding = NEAREST_ENGINE, TIES_UP
            elif is_opencv:
                self.follow_opencv()
            elif self.filter.kind == BOX or (request.antialias and self.downscales()):
                self.kind = AREA_ENGINE
            elif is_flag and self.placement == IN_BOX and self.depth == kUint8:
                self.kind = FLOAT_ENGINE if request.antialias else UINT8_ENGINE
            else:
                self.kind = FLOAT_ENGINE
            self.is_vertical_first = self.goes_vertically_first()
            if self.kind == AREA_ENGINE or self.kind == HALVING_ENGINE:
                self.choose_area_weights()
            else:
                self.weight_types[0] = self.weight_types[1] = self.separable_weight_type()
                if self.kind == UINT8_ENGINE and self.follows_ipp:
                    self.weight_types[0], self.weight_types[1] = THIRTEEN_BITS, FOURTEEN_BITS
        if request.pixel_step and self.takes_view():
            self.view_reader = view_reader(
                self.dtype, self.channels, <int>request.pixel_step, request.channel_step,
                <Py_ssize_t>x.size * y.size,
            )
        return 0

    cdef bint takes_view(self) noexcept:
        """Returns whether the engine reads whole rows, and has no other row converter."""
        if self.converter is not None or self.kind == MAJORITY_ENGINE:
            return False
        return self.kind != AREA_ENGINE or self.is_vertical_first

    cdef bint only_picks(self) noexcept:
        """Returns whether each position is a pixel's centre, as at a third, and the filter copies.

        Floats are left out, because a tap of no weight passes its NaN on.
        """
        cdef AxisScale x = self.scales[0], y = self.scales[1]
        if self.converter is not None or self.request.antialias or self.dtype.kind == c"f":
            return False
        return (
            self.filter.kind != BOX and keeps_samples(self.filter) and self.placement == CENTERS
            and is_odd_ratio(x) and is_odd_ratio(y)
        )

    cdef bint downscales(self) noexcept:
        cdef double horizontal = spacing_on(&self.scales[0], self.placement)
        return max(horizontal, spacing_on(&self.scales[1], self.placement)) > 1

    cdef int choose_converter(self) except -1:
        """Chooses a row converter, if the engine cannot work on the image's own pixels."""
        cdef cnp.dtype dtype = self.dtype
        if self.options is not None:
            self.weighting = weighting_for(self.options, dtype, self.channels, 16)
            self.converter, self.doubts = self.weighting, self.weighting.doubts
        elif (
            self.request.flag == INTER_LINEAR_EXACT and dtype.kind in b"iu" and dtype.itemsize >= 4
        ):
            # This is OpenCV's only mode for wide integers, and it rounds their ties up.
            self.converter = type_converter(dtype, FLOAT64, dtype, self.channels)
        elif self.depth == kOpaque:
            check_interpolated(dtype)
            self.converter = type_converter(dtype, FLOAT32, dtype, self.channels)
        else:
            return 0
        self.depth, self.channels = self.converter.depth, self.converter.channels
        return 0

    cdef void follow_opencv(self) noexcept:
        """Chooses the engine, filter and placement that match what OpenCV does for the flag."""
        cdef double x_scale = self.scales[0].scale, y_scale = self.scales[1].scale
        cdef int flag = self.request.flag, channels = self.request.channels * self.request.planes
        cdef bint is_halving = x_scale == y_scale == 2
        self.follows_ipp = self.request.uses_ipp and self.converter is None
        if flag == INTER_LINEAR_EXACT and self.dtype.kind == c"f":
            flag = INTER_LINEAR
        if is_halving and (flag == INTER_LINEAR or (flag == INTER_LINEAR_EXACT and channels != 2)):
            flag = INTER_AREA
        if flag == INTER_AREA and is_halving and self.is_nodata_plane() and self.halves_evenly():
            # Linear has the same weights here, and its SIMD kernel for nodata is faster.
            self.kind, self.filter = FLOAT_ENGINE, FLAG_FILTERS[<int>INTER_LINEAR]
            return
        # OpenCV averages along neither axis if one of them grows. The options do not copy that.
        cdef bint averages = min(x_scale, y_scale) >= 1 or (
            self.weighting is not None and max(x_scale, y_scale) > 1
        )
        if flag == INTER_AREA and averages:
            self.kind, self.filter = AREA_ENGINE, FLAG_FILTERS[<int>INTER_AREA]
            # OpenCV rounds ties up for these channel counts. For others it rounds them to even, as
            # the area engine does.
            if is_halving and self.weighting is None:
                if self.depth == kFloat32 or (self.depth == kFloat64 and self.converter is None):
                    self.kind = HALVING_ENGINE
                elif self.depth < <Depth>kSimdDepths and channels in (1, 3, 4):
                    self.kind = HALVING_ENGINE
            return
        self.kind = UINT8_ENGINE if self.depth == kUint8 else FLOAT_ENGINE
        self.placement = CENTERS if self.follows_ipp else CENTERS_IN_FLOAT32
        if flag == INTER_AREA:
            self.filter = FLAG_FILTERS[<int>INTER_LINEAR]
            self.placement = AREA_ENLARGED if self.weighting is None else EXACT_AREA_ENLARGED
        elif flag == INTER_LINEAR_EXACT:
            self.placement = CENTERS_BY_INVERSE

    cdef bint is_nodata_plane(self) noexcept:
        return self.weighting is not None and self.weighting.is_nodata_plane

    cdef bint halves_evenly(self) noexcept:
        cdef AxisScale x = self.scales[0], y = self.scales[1]
        return x.size == 2 * x.outputs and y.size == 2 * y.outputs

    cdef bint goes_vertically_first(self) noexcept:
        """Returns whether the vertical pass runs before the horizontal one.

        The order decides a float's last bit, so it depends only on the whole call, and never on a
        window.
        """
        cdef AxisScale x = self.scales[0], y = self.scales[1]
        cdef double pixels = <double>x.size * y.size + <double>x.outputs * y.outputs
        if self.kind == AREA_ENGINE or self.kind == HALVING_ENGINE:
            # The vertical pass is the cheap one, unless it would make an image far larger than both
            # the source and the result.
            return <double>x.size * y.outputs <= 8 * pixels
        if self.kind == UINT8_ENGINE or self.filter.support > 1:
            return False  # OpenCV's rounding requires this order, and the ring suits long filters.
        # Two taps can be done in one pass, which gains where few source rows are read twice.
        if self.is_nodata_plane():
            return True
        return y.scale > 1 and has_one_pass_loop(self.depth, self.channels * self.request.planes)

    cdef WeightType separable_weight_type(self) noexcept:
        if self.kind == UINT8_ENGINE:
            return EIGHT_BITS if self.placement == CENTERS_BY_INVERSE else ELEVEN_BITS
        return FLOAT64_WEIGHTS if needs_doubles(self.depth) else FLOAT32_WEIGHTS

    cdef void choose_area_weights(self) except *:
        """Fits the filter to each axis, and chooses the cheapest weights that are precise enough.
        """
        cdef int float_tap_limit = MOST_FLOAT_TAPS
        if self.depth == kUint8 or (self.weighting is not None and self.dtype.itemsize == 1):
            float_tap_limit = MOST_FLOAT_TAPS_OF_UINT8
        self.axis_filters[0] = fit_filter(self.scales[0], self.filter, self.placement)
        self.axis_filters[1] = fit_filter(self.scales[1], self.filter, self.placement)
        if self.depth in (kFloat32, kFloat64):  # The horizontal pass makes up for this.
            self.axis_filters[0].total = self.axis_filters[1].total = 0.5
        cdef int longest = max(self.axis_filters[0].max_taps, self.axis_filters[1].max_taps)
        if needs_doubles(self.depth) or longest > float_tap_limit:
            self.weight_types[0] = self.weight_types[1] = FLOAT64_WEIGHTS
            return
        self.weight_types[0] = self.weight_types[1] = FLOAT32_WEIGHTS
        if self.depth == kUint8:
            self.weight_types[1 if self.is_vertical_first else 0] = FIXED_POINT
            use_exact_block_sums(&self.axis_filters[0], &self.axis_filters[1])
        elif self.premultiplies_in_fixed_point():
            self.weight_types[1] = FIXED_POINT_FOR_16_BITS

    cdef bint premultiplies_in_fixed_point(self) except -1:
        """Returns whether the vertical pass can be that of area/alpha_vertical.pxd.

        Short filters would gain little from it, so they keep the finer weights of floats.
        """
        if self.weighting is None or not (self.is_vertical_first and may_overshoot(self.filter)):
            return False
        cdef double rows = (
            self.axis_filters[1].max_taps + <int>kMostAlphaOutputs * self.axis_filters[1].footprint
        )
        return (
            self.options.alpha and not self.options.linear_light and self.channels == 4
            and self.request.type_number == cnp.NPY_UINT8
            and rows < <double>kMostAlphaRows
        )

    # ---- The engine for a window ----

    cpdef Axis axis(self, int which, int start, int stop):
        """Plans the outputs [start, stop) along X or Y. The Axis says what source they read."""
        if self.kind == NEAREST_ENGINE:
            return plan_nearest(self.scales[which], start, stop, self.rounding, self.placement)
        if self.kind == MAJORITY_ENGINE and self.filter.parameter:
            return plan_smooth_votes(&self.scales[which], self.placement, start, stop)
        if self.kind == MAJORITY_ENGINE:
            return plan_coverage(&self.scales[which], self.placement, start, stop)
        if self.kind == AREA_ENGINE or self.kind == HALVING_ENGINE:
            return plan_antialiasing(
                &self.axis_filters[which], start, stop, self.weight_types[which]
            )
        return plan_interpolation(
            self.scales[which], start, stop, self.filter, self.placement, self.weight_types[which],
            self.request.antialias,
        )

    cdef Engine engine(self, const Image* src, const Image* dst):
        """Returns the engine for a window of the result. `src` is not used.

        The last engine is cached, if it is small.
        """
        with cython.critical_section(self):
            if self.kept_width == dst.width and self.kept_height == dst.height:
                if self.kept_left == dst.left and self.kept_top == dst.top:
                    return self.kept_engine
        cdef Axis x = self.axis(0, dst.left, dst.left + dst.width)
        cdef Axis y = self.axis(1, dst.top, dst.top + dst.height)
        cdef int pixel_bytes = self.request.channels * <int>self.dtype.itemsize
        cdef Engine engine = self.in_columns(x, y)
        if self.request.reverses_channels:
            engine = staged(engine, channel_reverser(self.dtype), x.count, y.count, BAND_ROWS)
        cdef Py_ssize_t row_bytes = <Py_ssize_t>x.count * pixel_bytes
        if max(len(x.memory) + len(y.memory), row_bytes) <= LARGEST_KEPT_BYTES:
            with cython.critical_section(self):
                self.kept_engine, self.kept_left, self.kept_top = engine, dst.left, dst.top
                self.kept_width, self.kept_height = dst.width, dst.height
        return engine

    cdef Engine in_columns(self, Axis x, Axis y):
        """Returns the engine for two axes. It takes rows in parts if they grow long as floats."""
        cdef int seam = x.start + x.count // 2, end = x.start + x.count
        cdef double pixels = max(x.high - x.low - x.taps, x.count)
        if self.converter is not None and x.count > 1:
            if pixels * self.converter.pixel_bytes > <double>LONGEST_DECODED_ROW:
                return side_by_side(
                    self.in_columns(self.axis(0, x.start, seam), y),
                    self.in_columns(self.axis(0, seam, end), y), seam,
                )
        if self.kind == AREA_ENGINE and not self.is_vertical_first:
            pixel_bytes = self.request.channels * self.dtype.itemsize
            return TransposedResize(self.converted(y, x), x, y, pixel_bytes)
        return self.converted(x, y)

    cdef Engine converted(self, Axis x, Axis y):
        """Returns the chosen engine, wrapped in its row converter if there is one."""
        if self.converter is None:
            return self.chosen(x, y, self.dtype)
        cdef Engine engine = ConvertedResize(
            self.chosen(x, y, self.converter.dtype), self.converter, x, y,
            self.weighting if may_overshoot(self.filter) else None,
        )
        if self.kind == FLOAT_ENGINE and self.is_nodata_plane() and self.is_vertical_first:
            return NodataResize(engine, self.weighting, x, y)
        return engine

    cdef Engine chosen(self, Axis x, Axis y, cnp.dtype dtype):
        """Returns the chosen engine, for pixels of this dtype."""
        cdef int channels = self.channels, pixel_bytes = channels * <int>dtype.itemsize
        cdef RowConverter decoder = self.view_reader if self.converter is None else self.converter
        if self.kind == NEAREST_ENGINE:
            return NearestResize(x, y, pixel_bytes, decoder)
        if self.kind == UINT8_ENGINE:
            return uint8_resize(x, y, channels, self.weight_types[0], decoder)
        if self.kind == FLOAT_ENGINE:
            if decoder is None and self.depth != kUint8 and is_narrow(x, y, channels):
                return narrow_resize(x, y, channels, kLinear, self.is_vertical_first)
            return float_resize(x, y, dtype, channels, decoder, self.is_vertical_first)
        if self.kind == HALVING_ENGINE:
            return HalvingResize(x, y, pixel_bytes, decoder, self.follows_ipp)
        if self.kind == MAJORITY_ENGINE:
            return MajorityResize(x, y, self.voter)
        return AreaResize(
            x, y, dtype, channels, self.weight_types[0] == FLOAT64_WEIGHTS, decoder,
            self.weight_types[1] == FIXED_POINT_FOR_16_BITS,
        )

    # ---- One output pixel whose taps do not fit in memory ----

    @property
    def takes_pieces(self):
        """Tells whether `fill_from_pieces` can be used."""
        if self.kind == AREA_ENGINE:
            return self.is_vertical_first and self.weight_types[1] != FIXED_POINT_FOR_16_BITS
        return self.kind == MAJORITY_ENGINE

    def fill_from_pieces(self, pieces, cnp.ndarray dst not None, dst_corner):
        """Fills one output pixel from its taps, which arrive in pieces.

        Each piece is an array and the (x, y) of its corner in the source. The pieces of a column
        must come from top to bottom.
        """
        cdef Image pixel = window_of(dst, dst_corner[0], dst_corner[1])
        engine = <object>self.engine(NULL, &pixel)
        sums = engine.new_sums()
        for piece, (left, top) in pieces:
            engine.add_piece(sums, piece, left, top)
        engine.finish(sums, dst)
