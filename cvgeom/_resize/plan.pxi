# From a request to the resize engine that gives OpenCV's pixels. Its quirks are chosen here.

cimport cython
cimport numpy as cnp
from libc.string cimport memcmp, memcpy

from cvgeom._convert.compiled cimport RowConverter, weighting_for
from cvgeom._core.compiled cimport (
    FLAG_FILTERS, Engine, Filler, copy_reversed, has_reversed_channels,
)
from cvgeom._core.filters.spec cimport (
    BOX, MAJORITY, NEAREST, FilterSpec, keeps_samples, may_overshoot,
)
from cvgeom._core.loops.flags cimport INTER_AREA, INTER_LINEAR, INTER_LINEAR_EXACT, INTER_NEAREST
from cvgeom._core.loops.image cimport channels_in, depth_of, needs_doubles
from cvgeom._core.reading.compiled cimport Size, deliver, image_from, meaning_from, options_from
from cvgeom._resize.area.alpha_vertical cimport kMostAlphaOutputs, kMostAlphaRows
from cvgeom._simd.basics cimport Depth, kFloat32, kInt16, kOpaque, kUint16, kUint8

from cvgeom._core.reading.arrays import (
    FLOAT32, FLOAT64, allocate, channels_of, check_interpolated, clean_copy, run_in, shape_of,
)
from cvgeom._core.reading.mistakes import warn_of_palette
from cvgeom._resize.arguments import check_labels

X, Y = 0, 1

cdef enum:
    # With more taps, the rounding errors of float32 sums could move a flat image by a level.
    MOST_FLOAT_TAPS = 128
    MOST_FLOAT_TAPS_OF_UINT8 = 8192
    KEPT_PLANS = 32
    LARGEST_KEPT_BYTES = 1 << 18  # of the axes, or of a row, of an engine that its plan keeps

cdef enum Method:
    PICK, OPENCV_UINT8, INTERPOLATE, ANTIALIAS, HALVE, VOTE

cdef struct Window:
    int left, top, right, bottom

cdef list kept_plans = [None] * KEPT_PLANS


cdef Pick pick_of(const Request* asked) noexcept:
    if asked.flag == A_FILTER:
        return asked.ties
    if asked.flag == INTER_NEAREST and asked.placement != CORNERS:
        return FLOORED
    if asked.placement != CENTERS:
        return TIES_UP
    return RUNNING_SUM if asked.exact_as_pillow else SIXTEEN_BITS


@cython.final
@cython.no_gc
cdef class ResizePlan(Filler):
    """One resize, for any window of its result.

    Attributes:
        dtype: What the engine reads and writes, which is not always the image's.
        converts: Whether it is not.
        is_transposed: Whether the engine takes the image on its side.
    """

    cdef Request asked
    cdef object meaning  # of the samples, or None
    cdef RowConverter weighting  # or None
    cdef int channels  # that the engine works on
    cdef AxisScale lines[2]
    cdef Method method
    cdef Pick pick
    cdef Placement placement
    cdef FilterSpec filter
    cdef Weigher weighers[2]
    cdef WeightType weight_types[2]
    cdef Depth depth
    cdef Engine kept_engine
    cdef Window kept_window
    cdef readonly cnp.dtype dtype
    cdef readonly bint converts, is_transposed

    @property
    def shape(self):
        return shape_of(self.lines[0].outputs, self.lines[1].outputs, self.asked.channels)

    @property
    def interpolates(self):
        return self.method != PICK and self.method != VOTE

    cdef int choose(self, cnp.dtype dtype) except -1:
        cdef const Request* asked = &self.asked
        cdef AxisScale x = asked.lines[0], y = asked.lines[1]
        cdef bint is_flag = asked.flag != A_FILTER, is_nearest = asked.filter.kind == NEAREST
        cdef bint is_opencv = is_flag and not asked.antialias and asked.placement == CENTERS
        cdef bint keeps_size = x.size == x.outputs and y.size == y.outputs
        # OpenCV copies whatever fx and fy were, and of any type.
        cdef bint ignores_scale = is_opencv or (is_flag and is_nearest)
        self.lines[0], self.lines[1], self.dtype, self.depth = x, y, dtype, depth_of(dtype)
        self.filter, self.placement, self.channels = asked.filter, asked.placement, asked.channels
        if self.filter.kind == MAJORITY:
            check_labels(dtype, self.meaning)
        if keeps_size and (ignores_scale or x.scale == y.scale == 1) and keeps_samples(self.filter):
            self.lines[0] = axis_scale(x.size, x.size, 0)
            self.lines[1] = axis_scale(y.size, y.size, 0)
            self.method, self.pick = PICK, FLOORED
        elif is_nearest:
            self.method, self.pick = PICK, pick_of(asked)
        elif self.filter.kind == MAJORITY:
            self.method = VOTE
        else:
            self.choose_type()
            if is_opencv:
                self.follow_opencv(dtype.kind == c"f")
            elif self.filter.kind == BOX or (asked.antialias and self.shrinks()):
                self.choose_antialiasing()
            else:
                self.choose_interpolation()
        return 0

    cdef bint shrinks(self) noexcept:
        cdef double across = spacing_on(&self.lines[0], self.placement)
        return max(across, spacing_on(&self.lines[1], self.placement)) > 1

    cdef int choose_type(self) except -1:
        """LINEAR_EXACT is OpenCV's one mode for wide integers. The loops have no float16."""
        cdef bint is_wide = self.dtype.kind in b"iu" and self.dtype.itemsize >= 4
        if self.meaning is not None:
            width = max(self.lines[0].size, self.lines[0].outputs)
            self.weighting = weighting_for(self.meaning, self.dtype, self.channels, width)
            self.depth, self.channels = self.weighting.depth, self.weighting.channels
            return 0
        if is_wide and self.asked.flag == INTER_LINEAR_EXACT:
            self.dtype, self.converts = FLOAT64, True
        elif self.depth == kOpaque:
            check_interpolated(self.dtype)
            self.dtype, self.converts = FLOAT32, True
        self.depth = depth_of(self.dtype)
        return 0

    cdef void follow_opencv(self, bint of_floats) except *:
        cdef double x_scale = self.lines[0].scale, y_scale = self.lines[1].scale
        cdef int flag = self.asked.flag, channels = self.asked.channels
        cdef bint is_halving = x_scale == y_scale == 2
        if flag == INTER_LINEAR_EXACT and of_floats:
            flag = INTER_LINEAR
        if is_halving and (flag == INTER_LINEAR or (flag == INTER_LINEAR_EXACT and channels != 2)):
            flag = INTER_AREA
        if flag == INTER_AREA and is_halving and self.is_nodata_plane() and self.halves_evenly():
            self.filter = FLAG_FILTERS[<int>INTER_LINEAR]  # the same weights, and a quicker engine
            self.choose_interpolation()
            return
        if flag == INTER_AREA and min(x_scale, y_scale) >= 1:
            self.filter = FLAG_FILTERS[<int>INTER_AREA]
            self.choose_antialiasing()
            is_halving &= self.weighting is None
            # Halves round up for these channel counts, and to even, as the filter's do, for others.
            if is_halving and self.depth in (kUint8, kUint16, kInt16) and channels in (1, 3, 4):
                self.method = HALVE
            elif is_halving and self.depth == kFloat32:
                self.method = HALVE
            return
        self.placement = CENTERS_IN_FLOAT32
        if flag == INTER_AREA:
            self.filter, self.placement = FLAG_FILTERS[<int>INTER_LINEAR], AREA_ENLARGED
        elif flag == INTER_LINEAR_EXACT:
            self.placement = CENTERS_BY_INVERSE
        self.choose_interpolation()
        if self.depth == kUint8:
            self.method = OPENCV_UINT8
            self.weight_types[0] = EIGHT_BITS if flag == INTER_LINEAR_EXACT else ELEVEN_BITS
            self.weight_types[1] = self.weight_types[0]

    cdef bint is_nodata_plane(self) except -1:
        return self.weighting is not None and self.weighting.is_nodata_plane

    cdef bint halves_evenly(self) noexcept:
        cdef AxisScale x = self.lines[0], y = self.lines[1]
        return x.size == 2 * x.outputs and y.size == 2 * y.outputs

    cdef void choose_interpolation(self) noexcept:
        self.method = INTERPOLATE
        self.weight_types[0] = DOUBLE if needs_doubles(self.depth) else SINGLE
        self.weight_types[1] = self.weight_types[0]

    cdef void choose_antialiasing(self) except *:
        cdef AxisScale x = self.lines[0], y = self.lines[1]
        cdef int most_taps = MOST_FLOAT_TAPS
        if self.depth == kUint8 or (self.weighting is not None and self.dtype.itemsize == 1):
            most_taps = MOST_FLOAT_TAPS_OF_UINT8
        self.method = ANTIALIAS
        self.weighers[0] = weigher_of(x, self.filter, self.placement)
        self.weighers[1] = weigher_of(y, self.filter, self.placement)
        # The engine goes down first. A wide strip that becomes a tall one would pass through an
        # image that is both, so it is turned on its side.
        cdef double pixels = <double>x.size * y.size + <double>x.outputs * y.outputs
        self.is_transposed = <double>x.size * y.outputs > 8 * pixels
        cdef int longest = max(self.weighers[0].most, self.weighers[1].most)
        if needs_doubles(self.depth) or longest > most_taps:
            self.weight_types[0] = self.weight_types[1] = DOUBLE
            return
        self.weight_types[0] = self.weight_types[1] = SINGLE
        if self.depth == kUint8:
            self.weight_types[0 if self.is_transposed else 1] = FIXED_POINT
            count_whole_blocks(&self.weighers[0], &self.weighers[1])
        elif self.suits_alpha_down():
            self.weight_types[1] = FIXED_POINT_FOR_16_BITS

    cdef bint suits_alpha_down(self) except -1:
        """Short filters gain little by it, and keep the finer weights of floats."""
        if self.weighting is None or self.is_transposed or not may_overshoot(self.filter):
            return False
        cdef double rows = self.weighers[1].most + <int>kMostAlphaOutputs * self.weighers[1].stretch
        return (
            self.meaning.alpha and not self.meaning.linear_light and self.channels == 4
            and self.asked.type_number == cnp.NPY_UINT8
            and rows < <double>kMostAlphaRows
        )

    cpdef Axis axis(self, int which, int start, int stop):
        """Plans these outputs along X or Y, and tells what source they read."""
        if self.method == PICK:
            return plan_nearest(self.lines[which], start, stop, self.pick, self.placement)
        if self.method == VOTE:
            return plan_coverage(&self.lines[which], self.placement, start, stop)
        if self.method == ANTIALIAS or self.method == HALVE:
            return plan_antialiasing(&self.weighers[which], start, stop, self.weight_types[which])
        return plan_interpolation(
            self.lines[which], start, stop, self.filter, self.placement, self.weight_types[which],
            self.asked.antialias,
        )

    cpdef Engine engine(self, Axis x, Axis y):
        cdef int channels = self.asked.channels, pixel_bytes = channels * <int>self.dtype.itemsize
        if self.method == PICK:
            return NearestResize(x, y, pixel_bytes)
        if self.method == VOTE:
            return MajorityResize(x, y, self.dtype, channels, self.meaning)
        if self.is_transposed:
            x, y = y, x
        if self.weighting is not None:
            return self.weighted_engine(x, y)
        if self.method == OPENCV_UINT8:
            return uint8_resize(x, y, channels, self.weight_types[0] == EIGHT_BITS)
        if self.method == INTERPOLATE:
            return self.float_engine(x, y, pixel_bytes)
        if self.method == HALVE:
            return HalvingResize(x, y, pixel_bytes)
        return AreaResize(x, y, self.dtype, channels, self.weight_types[0] == DOUBLE)

    cdef FloatResize float_engine(self, Axis x, Axis y, int pixel_bytes):
        cdef FloatResize floats = float_resize(x, y, self.depth, self.channels, pixel_bytes, False)
        if y.taps == 2 and self.lines[1].scale > 1:
            floats.is_vertical_first = may_go_down_first(self.depth, self.channels)
        return floats

    cdef Engine weighted_engine(self, Axis x, Axis y):
        if self.method != INTERPOLATE:
            inner = AreaResize(
                x, y, self.weighting.dtype, self.channels, self.weight_types[0] == DOUBLE,
                self.weighting, self.weight_types[1] == FIXED_POINT_FOR_16_BITS,
            )
            return ConvertedResize(inner, self.weighting, x, y, may_overshoot(self.filter))
        cdef FloatResize floats = self.float_engine(x, y, self.weighting.pixel_bytes)
        floats.decoder, floats.shifts_inside = self.weighting, False
        if not self.is_nodata_plane():
            return ConvertedResize(floats, self.weighting, x, y, may_overshoot(self.filter))
        if y.taps == 2:
            floats.is_vertical_first = True
            loops = ConvertedResize(floats, self.weighting, x, y, may_overshoot(self.filter))
            return NodataResize(loops, self.weighting, x, y)
        inner = HoledShrinker(floats) if self.lines[1].scale > 1 else floats
        return ConvertedResize(inner, self.weighting, x, y, may_overshoot(self.filter))

    @property
    def takes_pieces(self):
        """Whether an engine of one output can be given its source a piece at a time."""
        if self.is_transposed or self.weight_types[1] == FIXED_POINT_FOR_16_BITS:
            return False
        return self.method == ANTIALIAS or self.method == VOTE

    def run(self, engine, src, out, left, top, threaded):
        """Fills the window that `engine` is for. `src` starts at (left, top) of the source."""
        arguments = (src, out, left, top, threaded)
        if self.is_transposed:
            turned = allocate(out.swapaxes(0, 1).shape, out.dtype)
            arguments = (clean_copy(src.swapaxes(0, 1)), turned, top, left, threaded)
        if self.converts:
            run_in(self.dtype, engine.run, *arguments)
        else:
            engine.run(*arguments)
        if self.is_transposed:
            out[...] = turned.swapaxes(0, 1)

    cpdef Engine engine_of_window(self, int left, int top, int right, int bottom):
        """The last one is kept, if it is small."""
        cdef Window window = Window(left, top, right, bottom)
        if self.kept_engine is not None and not memcmp(&window, &self.kept_window, sizeof(Window)):
            return self.kept_engine
        cdef Axis x = self.axis(0, left, right), y = self.axis(1, top, bottom)
        cdef Engine engine = self.engine(x, y)
        cdef Py_ssize_t row_bytes = <Py_ssize_t>x.count * self.asked.channels * self.dtype.itemsize
        if max(len(x.memory) + len(y.memory), row_bytes) <= LARGEST_KEPT_BYTES:
            self.kept_engine, self.kept_window = engine, window
        return engine

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef Engine engine = self.engine_of_window(
            0, 0, self.lines[0].outputs, self.lines[1].outputs
        )
        if self.converts or self.is_transposed:
            self.run(engine, src, dst, 0, 0, True)
            return 0
        return engine.fill(src, dst)


cdef ResizePlan plan_for(
    rules, int width, int height, int channels, cnp.dtype dtype, dsize, fx, fy, interpolation,
    antialias, align, tuple options,
):
    cdef Request asked
    read_request(
        &asked, rules, width, height, channels, dtype, dsize, fx, fy, interpolation, antialias,
        align,
    )
    return kept_or_new(&asked, dtype, meaning_from(options, dtype, channels))


cdef ResizePlan kept_or_new(const Request* asked, cnp.dtype dtype, meaning):
    """A plan stays until another request has the same hash."""
    cdef unsigned int mixed = asked.channels + 5 * asked.flag + 41 * asked.type_number
    cdef int i
    for i in range(2):
        mixed = (mixed * 31 + asked.lines[i].size) * 1021 + asked.lines[i].outputs
    cdef int slot = (mixed * 2654435761U >> 16) % KEPT_PLANS
    cdef ResizePlan plan = <ResizePlan>kept_plans[slot]
    if plan is None or memcmp(&plan.asked, asked, sizeof(Request)) or (
        meaning is not plan.meaning and meaning != plan.meaning
    ):
        plan = ResizePlan.__new__(ResizePlan)
        memcpy(&plan.asked, asked, sizeof(Request))
        plan.meaning = meaning
        plan.choose(dtype)
        kept_plans[slot] = plan
    return plan


def read_resize(rules, shape, dtype, dsize, fx, fy, interpolation, antialias, align, options=None):
    """The plan for a source of this shape and dtype. `options` are alpha and the three after it."""
    return plan_for(
        rules, shape[1], shape[0], channels_of(shape), dtype, dsize, fx, fy, interpolation,
        antialias, align, options,
    )


def resized(
    src, dsize, dst, fx, fy, interpolation, antialias, align, alpha, nodata, min_valid,
    linear_light, rules,
):
    # Channels are resized each on its own, so reversed ones can be put right in the result.
    cdef bint is_reversed = (
        dst is None and alpha is False and cnp.PyArray_CheckExact(src)
        and has_reversed_channels(<cnp.ndarray>src)
    )
    cdef cnp.ndarray image = image_from(src[..., ::-1] if is_reversed else src, "src", rules)
    cdef int channels = channels_in(image)
    cdef ResizePlan plan = plan_for(
        rules, <int>cnp.PyArray_DIM(image, 1), <int>cnp.PyArray_DIM(image, 0), channels,
        image.descr, dsize, fx, fy, interpolation, antialias, align,
        options_from(alpha, nodata, min_valid, linear_light),
    )
    if image is not src and plan.interpolates:
        warn_of_palette(src)
    cdef Size size = Size(plan.lines[0].outputs, plan.lines[1].outputs)
    result = deliver(plan, image, size, channels, image.descr, dst)
    if is_reversed:
        copy_reversed(result[..., ::-1], result)
    return result
