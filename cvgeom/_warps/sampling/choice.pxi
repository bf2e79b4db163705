# This file turns a warp's flags into the filter, rounding and border that give OpenCV's pixels.
# OpenCV's quirks of sampling are all chosen here.

cimport cython
cimport numpy as cnp

from cvgeom._core.compiled cimport FLAG_FILTERS, spec_of
from cvgeom._core.filters.spec cimport (
    CUBIC, LANCZOS, LINEAR, MAJORITY, NEAREST, FilterKind, FilterSpec, keeps_samples,
)
from cvgeom._core.loops.cache cimport keep
from cvgeom._core.loops.flags cimport INTER_AREA, INTER_LANCZOS4, INTER_LINEAR
from cvgeom._core.loops.image cimport CONSTANT, REFLECT_101, REPLICATE, Border, Borders, depth_of
from cvgeom._resize.compiled cimport Voter
from cvgeom._simd.basics cimport Depth, kFloat32, kFloat64, kInt16, kOpaque, kUint16, kUint8
from cvgeom._simd.sampling.samplers cimport Blend, kFixedPoint, kFractionBits, kLerps, kWeighted
from cvgeom._warps.positions.spans cimport Rounding

from cvgeom._core.reading.arguments import MODES, not_among
from cvgeom._core.reading.arrays import check_interpolated
from cvgeom._core.reading.filters import Filter
from cvgeom._core.reading.options import WeightingOptions

# OpenCV's rounding depends on where positions come from. An aligned matrix only scales and shifts.
cdef enum PositionKind:
    BY_AFFINE, BY_ALIGNED_AFFINE, BY_HOMOGRAPHY, BY_ALIGNED_HOMOGRAPHY, BY_FIXED_MAP, BY_FLOAT_MAP
    BY_LENS


# This is the arithmetic of a matrix's positions, unless they are classic or the sizes are too large
# for float32.
cdef enum Precision:
    FLOAT64_POSITIONS
    FLOAT32_POSITIONS  # OpenCV 5's own code computes in float32.
    ROUNDED_TO_FLOAT32  # IPP computes in float64, and for uint8 rounds the result to float32.


# The backdrop says what becomes of the pixels that dst already holds.
cdef enum Backdrop:
    OVERWRITTEN
    BLENDED  # Each pixel of dst serves as its own constant border.
    # A pixel stays unless its position is inside. Then any taps outside follow the border.
    CUT_OUT

cdef enum:
    TRANSPARENT = 5  # This is BORDER_TRANSPARENT, which becomes a border and a backdrop.

# These are the BORDER_ flags that a call gives for each axis.
cdef struct BorderFlags:
    int x, y

cdef dict cached_samplings = {}
cdef Sampling last_sampling = None  # Checking this first is faster than a look-up in the dict.


@cython.final
cdef class Sampling:
    """The filter, rounding and border of a warp. It depends on no size, so calls share it."""

    cdef FilterSpec filter
    cdef Interpolator interpolator
    cdef Voter voter  # Only Majority has one.
    cdef Rounding rounding
    cdef Borders borders
    cdef Backdrop backdrop
    cdef bint is_classic  # It rounds its positions as OpenCV 4 does.
    cdef Precision precision
    cdef bint closes_far_edges  # A position on the source's right or bottom edge is inside.
    cdef bint samples_horizon  # A pixel on a homography's horizon reads the source at (0, 0).
    # These are the arguments that it was chosen for, which are its key in the cache.
    cdef object rules, mode, options
    cdef long long numbers

    cdef Sampling for_one_channel(self):
        """Returns a sampling for one plane, which keeps the quirks of the whole picture."""
        cdef Sampling made = Sampling.__new__(Sampling)
        made.filter, made.interpolator = self.filter, self.interpolator.for_one_channel()
        made.rounding, made.borders, made.backdrop = self.rounding, self.borders, self.backdrop
        return made

    @property
    def taps(self):
        return self.interpolator.sampler.taps

    @property
    def x_border(self):
        return self.borders.x

    @property
    def y_border(self):
        return self.borders.y

    @property
    def in_float32(self):
        """Whether a matrix's positions may have the errors of float32."""
        return self.precision != FLOAT64_POSITIONS


cdef Sampling sampling_for(
    rules, mode, PositionKind kind, BorderFlags borders, cnp.dtype dtype, int channels, options
):
    """Returns the sampling for these arguments, from the cache if it is there.

    `mode` is an INTER_ flag or a filter, and `options` are WeightingOptions or None.
    """
    global last_sampling
    cdef long long numbers = (channels * 256LL + dtype.type_num) * 8 + <int>kind
    numbers = numbers * 64 + borders.x * 8 + borders.y
    cdef Sampling sampling
    with cython.critical_section(cached_samplings):
        sampling = last_sampling
    if sampling is not None and sampling.numbers == numbers:
        if sampling.mode is mode and sampling.rules is rules and sampling.options is options:
            return sampling
    key = rules, mode, numbers, options
    sampling = cached_samplings.get(key)
    if sampling is None:
        sampling = choose_sampling(rules, mode, kind, borders, dtype, channels, options)
        sampling.rules, sampling.mode, sampling.numbers, sampling.options = key
        keep(cached_samplings, key, sampling)
    with cython.critical_section(cached_samplings):
        last_sampling = sampling
    return sampling


cdef FilterSpec warp_filter(mode) except *:
    """Returns the filter that `mode` means in a warp, where INTER_AREA is linear."""
    if isinstance(mode, Filter):
        return spec_of(mode)
    if not 0 <= mode <= INTER_LANCZOS4:
        raise not_among("the interpolation", mode, MODES[:<int>INTER_LANCZOS4 + 1])
    return FLAG_FILTERS[<int>INTER_LINEAR if mode == INTER_AREA else <int>mode]


cdef bint is_classic_in_opencv(
    rules, FilterKind filter, PositionKind kind, Depth depth, int channels
) except -1:
    """Returns whether positions are rounded as in OpenCV 4, which OpenCV 5 still does at times."""
    if not rules.smooth_warps or filter == LANCZOS:
        return True
    if filter == CUBIC:
        return False
    if kind == BY_FIXED_MAP or (kind == BY_LENS and filter == LINEAR):
        return True
    # OpenCV 5's nearest is classic for the same types as its linear. Ours never is, so that a
    # picture and its mask pick the same pixels. Nor are the types that it refuses.
    if filter == NEAREST:
        return False
    if depth in (kUint8, kUint16, kFloat32):
        return channels not in (1, 3, 4)
    return depth in (kInt16, kFloat64)


cdef inline bint is_affine(PositionKind kind) noexcept:
    return kind == BY_AFFINE or kind == BY_ALIGNED_AFFINE


cdef inline bint is_aligned(PositionKind kind) noexcept:
    return kind == BY_ALIGNED_AFFINE or kind == BY_ALIGNED_HOMOGRAPHY


cdef inline bint is_common(Depth depth) noexcept:
    """Returns whether OpenCV 5 has smooth warps for this depth."""
    return depth in (kUint8, kUint16, kFloat32)


cdef bint is_taken_by_ipp(rules, FilterKind filter, PositionKind kind, int border) except -1:
    """Returns whether OpenCV 5 gives a warp that is not classic to Intel's IPP."""
    if not rules.uses_ipp or border not in (CONSTANT, REPLICATE):
        return False
    if filter == NEAREST:
        return is_affine(kind)
    return filter == LINEAR and kind not in (BY_FIXED_MAP, BY_FLOAT_MAP)


cdef Precision precision_of(
    FilterKind filter, PositionKind kind, Depth depth, bint is_smooth, bint by_ipp, bint has_options
) noexcept:
    """Chooses the arithmetic of a matrix's positions. `is_smooth` is for OpenCV 5's own flags."""
    if filter == NEAREST:  # float32 decides the ties.
        return FLOAT32_POSITIONS if is_smooth and not by_ipp else FLOAT64_POSITIONS
    if not (is_smooth and is_common(depth)):
        return FLOAT64_POSITIONS
    if filter == LINEAR and not has_options:
        if not by_ipp:
            return FLOAT32_POSITIONS
        if depth == kUint8 and kind != BY_ALIGNED_AFFINE:
            return ROUNDED_TO_FLOAT32
    # No last bit is there to match, or IPP's depend on the CPU. A homography is much faster so.
    return FLOAT64_POSITIONS if is_affine(kind) else FLOAT32_POSITIONS


cdef Blend smooth_linear_blend(PositionKind kind, Depth depth, Border border, bint by_ipp) noexcept:
    """Returns the blend of OpenCV 5's linear warp of a common depth."""
    if by_ipp and depth == kUint8 and kind == BY_ALIGNED_AFFINE and border == REPLICATE:
        return kFixedPoint
    # An aligned warp runs on resize's float engine, which has the three steps only for uint8.
    return kWeighted if is_aligned(kind) else kLerps


cdef Sampling choose_sampling(
    rules, mode, PositionKind kind, BorderFlags borders, cnp.dtype dtype, int channels, options
):
    """Makes a new sampling. The weighting options move no position by more than float32's error."""
    cdef Sampling made = Sampling.__new__(Sampling)
    cdef Depth depth = depth_of(dtype)
    cdef FilterSpec filter = warp_filter(mode)
    cdef bint is_flag = not isinstance(mode, Filter), is_nearest = filter.kind == NEAREST
    made.filter, made.samples_horizon = filter, rules.samples_horizon
    made.is_classic = is_flag and is_classic_in_opencv(rules, filter.kind, kind, depth, channels)
    cdef int border = borders.x if borders.x == borders.y else -1  # OpenCV has no pairs.
    cdef bint is_smooth = is_flag and not made.is_classic
    cdef bint by_ipp = is_smooth and is_taken_by_ipp(rules, filter.kind, kind, border)
    if filter.kind == MAJORITY:
        made.voter = Voter(dtype, channels, mode.channels, options)
    elif not is_nearest:
        check_interpolated(dtype)

    cdef int shift = kFractionBits - (0 if is_nearest else STEP_BITS)
    cdef bint ties_up = made.is_classic and (is_affine(kind) or kind == BY_FIXED_MAP)
    ties_up |= by_ipp and is_nearest
    made.closes_far_edges = by_ipp and is_nearest and border == CONSTANT
    if is_nearest and not is_flag:
        ties_up = mode.ties == "up"
    if is_nearest or made.is_classic:
        made.rounding = Rounding(shift, (1 << (shift - 1)) - (not ties_up), is_flag and not ties_up)

    if border == TRANSPARENT and made.is_classic and not is_nearest:
        made.backdrop = CUT_OUT
        made.borders.x = made.borders.y = REPLICATE if filter.kind == LINEAR else REFLECT_101
    else:
        made.backdrop = BLENDED if TRANSPARENT in (borders.x, borders.y) else OVERWRITTEN
        made.borders.x = CONSTANT if borders.x == TRANSPARENT else <Border>borders.x
        made.borders.y = CONSTANT if borders.y == TRANSPARENT else <Border>borders.y

    if made.voter is not None:
        made.interpolator = VotingInterpolator(made.voter)
        return made
    cdef bint is_float = dtype.kind == c"f"
    made.precision = precision_of(filter.kind, kind, depth, is_smooth, by_ipp, options is not None)
    cdef Blend blend = kWeighted
    if is_smooth and is_common(depth) and filter.kind == LINEAR and options is None:
        blend = smooth_linear_blend(kind, depth, made.borders.x, by_ipp)
    if not is_nearest and (options is not None or depth == kOpaque):
        dtype, channels = (options or WeightingOptions()).float_format(dtype, channels)
    made.interpolator = new_interpolator(filter, made.is_classic, dtype, channels, blend)
    # A zoom must have the bits of resize's engines, which may take it, and mend nothing.
    cdef bint is_zoom = is_aligned(kind) and filter.kind == LINEAR and options is None
    if is_float and not (is_nearest or is_zoom):
        made.interpolator.mends_nans = keeps_samples(filter)
    return made
