# These functions split a position into its integer part and its fixed-point fraction, and round it.
# The extern block declares simd.h, which explains its types.

from libc.math cimport floor, isfinite
from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t, uint64_t
from libc.string cimport memcpy

from cvgeom._simd.basics cimport nearest_integer
from cvgeom._simd.sampling.samplers cimport kFractionBits, kOne
from cvgeom._warps.positions.spans cimport (
    Frame, FrameAxis, Points, Rounding, Span, kNowhere, kPeriodic, kPositionLimit, kSpanCapacity,
    kSplitter,
)


cdef extern from "_warps/positions/simd.h" namespace "cvgeom" nogil:
    struct Projection:
        double slopes[3]
        double row[3]
        double rounder
        int left

    enum:
        kClassicBlock, kSpanBlocks

    struct FloatProjection:
        float slopes[3]
        float rises[3]
        float shifts[3]
        int body, divides

    struct AffineTerm:
        int32_t x, y, x_fraction, y_fraction

    struct FloatTerm:
        float integers[2]
        float fractions[2]

    struct FloatTerms:
        float integers[2][kSpanCapacity]
        float fractions[2][kSpanCapacity]

    struct PositionKernels:
        void (*locate_affine)(const Points*, const AffineTerm*, const Frame*, Span*) noexcept nogil
        bint (*locate_projection)(
            const FloatProjection*, int, int, bint, const Frame*, Span*) noexcept nogil
        void (*project)(const FloatProjection*, int, int, int, int, float*, float*) noexcept nogil
        bint (*locate_rounded_affine)(
            const FloatTerms*, const FloatTerm*, bint, const Frame*, Span*) noexcept nogil
        bint (*locate_rounded_perspective)(
            const Projection*, bint, const Frame*, Span*) noexcept nogil
        bint (*locate_blocks)(const Projection*, bint, const Frame*, Span*) noexcept nogil
        bint (*locate_map)(const float*, const float*, const Frame*, int, Span*) noexcept nogil
        void (*locate_fixed_map)(
            const int16_t*, const uint16_t*, const Frame*, int, Span*) noexcept nogil
        bint (*place_perspective)(const Projection*, int, int, Points*) noexcept nogil
        bint (*place_floats)(const float*, const float*, int, int, Points*) noexcept nogil
        bint (*place_doubles)(const double*, const double*, int, Points*) noexcept nogil

    const PositionKernels* position_kernels(int instruction_set)


# A run is `count` pixels from (left, y) on, counted in the whole result.
cdef struct Run:
    int left, y, count
    const Frame* frame
    int instruction_set
    Points* columns  # The source of positions keeps here what `start_columns` computes.


cdef inline void split(double position, int32_t* integer, int32_t* fraction) noexcept nogil:
    """Splits a coordinate within kPositionLimit, rounded to the nearest fixed-point fraction."""
    cdef double shifted = position + kSplitter, splitter = kSplitter
    cdef int64_t bits, zero
    memcpy(&bits, &shifted, 8)
    memcpy(&zero, &splitter, 8)
    integer[0] = <int32_t>(<uint64_t>(bits - zero) >> kFractionBits)  # SSE2 has no signed shift.
    fraction[0] = <int32_t>(bits & (kOne - 1))


cdef inline void split_any(
    const Frame* frame, const FrameAxis* axis, double position, int32_t* integer, int32_t* fraction
) noexcept nogil:
    """Splits any finite coordinate.

    One beyond kPositionLimit is first reduced by whole periods of the border, or else clamped.
    """
    cdef double limit = 2.0 ** 62 if frame.fold == kPeriodic else <double>kPositionLimit
    if -<double>kPositionLimit < position < <double>kPositionLimit:
        split(position, integer, fraction)
        return
    position = max(-limit, min(position, limit))
    cdef int64_t below = <int64_t>floor(position)
    fraction[0] = <int32_t>nearest_integer((position - below) * <double>kOne)
    # The modulus is two periods, so that an even coordinate stays even for the ties of nearest.
    integer[0] = <int32_t>(below % (2 * axis.period) if frame.fold == kPeriodic else below)


cdef inline void place_point(
    const Frame* frame, double x, double y, Points* out, int i
) noexcept nogil:
    """Stores position i. If a coordinate is not finite, x becomes kNowhere."""
    if isfinite(x) and isfinite(y):
        split_any(frame, &frame.x, x, &out.x[i], &out.x_fraction[i])
        split_any(frame, &frame.y, y, &out.y[i], &out.y_fraction[i])
    else:
        out.x[i], out.y[i], out.x_fraction[i], out.y_fraction[i] = kNowhere, 0, 0, 0


cdef inline void round_position(
    const Rounding* rule, int32_t* integer, int32_t* fraction
) noexcept nogil:
    """Rounds one coordinate in place, by the rule that spans.h gives for Rounding."""
    cdef int32_t joined = ((integer[0] & 1) << kFractionBits) + fraction[0]
    cdef int32_t raised = fraction[0] + rule.bias + (joined >> rule.shift & rule.to_even)
    integer[0] += raised >> kFractionBits
    fraction[0] = raised & (kOne - (1 << rule.shift))
