"""How a pixel is interpolated: the typed loops of resize and of the warps.

An interpolated pixel is a weighted sum of the source pixels around its position, which are its
taps. The loops here make that sum for every dtype and channel count. They know nothing of arrays,
borders or threads: an engine hands them pointers, weights or fractions, and a count.

A resize is separable. Its horizontal pass turns a source row into a row of sums, and its vertical
pass adds a few such rows into a row of the result. A warp has no such structure, so its sampler
takes each pixel as the address of a square of taps, and the fraction of its position.

Where the rest is:

    _simd/separable/, _simd/sampling/   the SIMD kernels, which match these loops bit for bit
    _core/filters/weights.pxi           the filters' weight functions
    _resize/separable/                  the engines that call the two passes
    _warps/sampling/                    the engine that calls the sampler
    _resize/nearest/, area/, ...        the resizes that pick, average or vote, with their own loops
"""

from libc.stdint cimport int16_t, int32_t, uint16_t, uint8_t

from cvgeom._core.loops.image cimport clamp, copy_pixels, fused_float, narrow, real_t, sample_t
from cvgeom._simd.basics cimport Depth, kFloat32, kUint16, nearest_integer
from cvgeom._simd.choice cimport count_scalar_work
from cvgeom._simd.sampling.samplers cimport (
    Sampler, SamplerInput, SamplerKernel, is_linear, kFractionBits, kLerps, kMaxTaps, kOne,
    kWeightBits, large_pixel_kernels, sampler_kernels,
)
from cvgeom._simd.separable.passes cimport (
    Arithmetic, HorizontalPass, Uint8Shift, VerticalPass, dropped_bits, float_kernels, kExact,
    kLinear, kSumOffset, kTrueCubic, kWarp, uint8_kernels,
)

FLOAT_KERNELS[:] = [float_kernels(0), float_kernels(1), float_kernels(2)]
UINT8_KERNELS[:] = [uint8_kernels(0), uint8_kernels(1), uint8_kernels(2)]


cdef inline float lerp(float a, float b, float t) noexcept nogil:
    """Interpolates as OpenCV 5's warps do, with one fused multiply-add."""
    return fused_float(t, b - a, a)


# ---- Resize, with floating-point weights ----


cdef inline void horizontal_loop(
    const HorizontalPass* columns, const sample_t* row, int taps, real_t* sums, int begin, int end
) noexcept nogil:
    """Filters one source row into the sums of outputs [begin, end).

    Output x reads `taps` pixels from `columns.first[x]` on. The weights are stored as one plane for
    each tap, `capacity` apart.
    """
    cdef const real_t* weights = <const real_t*>columns.weights
    cdef Py_ssize_t channels = columns.channels, capacity = columns.capacity, x, c, tap
    cdef const sample_t* pixel
    cdef real_t total
    for x in range(begin, end):
        pixel = row + columns.first[x] * channels
        for c in range(channels):
            if sample_t is uint8_t:
                if taps == 2:  # This is sample_by_lerps's arithmetic, so that the bits agree.
                    sums[x * channels + c] = lerp(
                        pixel[c], pixel[channels + c], <float>weights[capacity + x]
                    )
                    continue
            total = <real_t>pixel[c] * weights[x]
            for tap in range(1, taps):
                total += <real_t>pixel[tap * channels + c] * weights[tap * capacity + x]
            sums[x * channels + c] = total


cdef inline void vertical_loop(
    const VerticalPass* vertical, const real_t* weights, int taps, sample_t* out
) noexcept nogil:
    """Adds `taps` rows of sums, each times its weight, into one row of the result."""
    cdef const real_t** rows = <const real_t**>vertical.sums
    cdef Py_ssize_t capacity = vertical.capacity
    cdef real_t total
    cdef int i, tap
    for i in range(vertical.count):
        total = rows[0][i] * weights[0]
        for tap in range(1, taps):
            total += rows[tap][i] * weights[tap * capacity]
        if sample_t is uint8_t and taps == 2:
            total = lerp(<float>rows[0][i], <float>rows[1][i], <float>weights[capacity])
        narrow(total, out + i)


cdef inline void one_pass_loop(
    const HorizontalPass* columns, const uint8_t** rows, float upper, float lower, sample_t* out
) noexcept nogil:
    """Makes a result row from two source rows, with two taps on each axis.

    It blends vertically first, by the weights `upper` and `lower`, and stores no row of sums.
    """
    cdef const float* weights = <const float*>columns.weights
    cdef const sample_t* top = <const sample_t*>rows[0]
    cdef const sample_t* bottom = <const sample_t*>rows[1]
    cdef Py_ssize_t channels = columns.channels, x, i
    cdef float left, right
    for x in range(columns.count):
        for i in range(columns.first[x] * channels, (columns.first[x] + 1) * channels):
            left = <float>top[i] * upper + <float>bottom[i] * lower
            right = <float>top[i + channels] * upper + <float>bottom[i + channels] * lower
            narrow(<float>(left * weights[x] + right * weights[columns.capacity + x]), out)
            out += 1


# ---- Resize of uint8, with fixed-point weights ----


cdef void resize_uint8_horizontally(
    Arithmetic kind, const HorizontalPass* columns, const uint8_t* row, uint16_t* sums, int begin,
    int end,
) noexcept nogil:
    """Filters one source row into 16-bit sums, for outputs [begin, end).

    _simd/separable/uint8.h lists the bits of each kind's weights and sums. kLinear truncates the
    bits that it drops, and the others round them. The sums of the longer filters can overshoot on
    both sides, so kSumOffset is subtracted to centre them in int16.
    """
    cdef const int16_t* weights = <const int16_t*>columns.weights
    cdef Py_ssize_t channels = columns.channels, capacity = columns.capacity, x, c
    cdef int taps = columns.taps, shift = dropped_bits(kind), total, tap
    cdef int half = 0 if kind == kLinear else 1 << shift >> 1
    cdef const uint8_t* pixel
    count_scalar_work(end - begin)
    for x in range(begin, end):
        pixel = row + columns.first[x] * channels
        if taps == 2:  # The compiler can vectorise this loop over many channels.
            for c in range(channels):
                total = pixel[c] * weights[x] + pixel[channels + c] * weights[capacity + x]
                sums[x * channels + c] = <uint16_t>((total + half) >> shift)
            continue
        for c in range(channels):
            total = half - (kSumOffset << shift)
            for tap in range(taps):
                total += pixel[tap * channels + c] * weights[tap * capacity + x]
            sums[x * channels + c] = <uint16_t>(total >> shift)


cdef void resize_uint8_vertically(Arithmetic kind, const VerticalPass* vertical) noexcept nogil:
    """Adds rows of 16-bit sums into rows of the result.

    The linear kinds round exactly as OpenCV does. The longer filters round half up, except for
    kTrueCubic in a row that lies on a source row or midway between two. Only such a row can have
    many ties, and they go to even, as in IPP.
    """
    cdef const uint16_t* upper = <const uint16_t*>vertical.sums[0]
    cdef const uint16_t* lower = <const uint16_t*>vertical.sums[1]
    cdef const int16_t** rows = <const int16_t**>vertical.sums
    cdef const int16_t* weights
    cdef uint8_t* out
    cdef int count = vertical.count, shift = 21 if kind == kTrueCubic else 18
    cdef int a, b, to_even, total, y, tap, i
    count_scalar_work(<Py_ssize_t>vertical.rows * count)
    for y in range(vertical.rows):
        weights, out = <const int16_t*>vertical.weights + y, vertical.out + y * vertical.stride
        a, b = weights[0], weights[vertical.capacity]
        if kind == kExact:
            for i in range(count):
                out[i] = <uint8_t>((upper[i] * a + lower[i] * b + 32768) >> 16)
        elif kind == kLinear:
            for i in range(count):
                out[i] = <uint8_t>(((upper[i] * a >> 16) + (lower[i] * b >> 16) + 2) >> 2)
        elif kind == kWarp:
            for i in range(count):
                out[i] = <uint8_t>((upper[i] * a + lower[i] * b + (1 << 19)) >> 20)
        else:
            to_even = kind == kTrueCubic and a == weights[3 * vertical.capacity]
            for i in range(count):
                total = (1 << (shift - 1)) - to_even
                for tap in range(vertical.taps):
                    total += (rows[tap][i] + kSumOffset) * weights[tap * vertical.capacity]
                total += total >> shift & to_even
                out[i] = <uint8_t>clamp(total >> shift, 0, 255)


# ---- A patch of uint8 ----


cdef void shift_uint8(const Uint8Shift* shift) noexcept nogil:
    """Adds four taps with the same four weights at every pixel, and rounds ties up.

    The weights are multiples of 2 ** -16, so that every sum is exact in float32.
    """
    cdef const float* weights = shift.weights
    cdef const uint8_t* top
    cdef const uint8_t* bottom
    cdef Py_ssize_t right = shift.right, y, i
    cdef float total
    count_scalar_work(shift.rows * <Py_ssize_t>shift.count)
    for y in range(shift.rows):
        top = shift.src + y * shift.src_stride
        bottom = top + shift.src_stride
        for i in range(shift.count):
            total = <float>0.5 + top[i] * weights[0] + top[i + right] * weights[1]
            total += bottom[i] * weights[2] + bottom[i + right] * weights[3]
            shift.out[y * shift.stride + i] = <uint8_t>total


# ---- Warps ----


cdef inline float as_float(int32_t fraction) noexcept nogil:
    return <float>fraction * <float>(1.0 / <double>kOne)


cdef inline void weigh(const Sampler* sampler, int32_t fraction, real_t* weights) noexcept nogil:
    """Computes the weights of a position's taps on one axis, from its fixed-point fraction.

    Linear and cubic weights are computed directly, and all others come from a table.
    """
    cdef real_t t = <real_t>fraction * <real_t>(1.0 / <double>kOne), s = <real_t>1 - t
    cdef real_t both, outer, bend
    if sampler.table:
        look_up_weights(sampler, fraction, weights)
    elif sampler.taps == 2:
        weights[0], weights[1] = s, t
    else:
        # This is the cubic of weight_at, factored so that its four values share their work.
        both = t * s
        outer, bend = both * <real_t>sampler.cubic_a, both * (s - t)
        weights[0], weights[3] = outer * s, outer * t
        weights[1], weights[2] = (s + bend) - weights[3], (t - bend) - weights[0]


cdef inline void look_up_weights(
    const Sampler* sampler, int32_t fraction, real_t* weights
) noexcept nogil:
    """Reads weights from the sampler's table, and interpolates between its rows if it says to."""
    cdef int shift = sampler.table_shift, row_size = (sampler.taps + 3) & ~3, tap
    cdef const float* row = sampler.table + (fraction >> shift) * row_size
    cdef real_t rest = <real_t>(fraction & ((1 << shift) - 1)) / <real_t>(1 << shift), total = 0
    for tap in range(sampler.taps):
        weights[tap] = row[tap]
        if sampler.between_rows:
            weights[tap] += (<real_t>row[tap + row_size] - weights[tap]) * rest
    if real_t is double:
        # The table's floats add up to 1 within 1e-7, which would show on a flat int32 image.
        for tap in range(sampler.taps):
            total += weights[tap]
        for tap in range(sampler.taps):
            weights[tap] /= total


cdef inline float lerp_samples(float a, float b, float t, const sample_t* kind) noexcept nogil:
    """Interpolates as `lerp` does, but gives exactly b at 1, where a border folds positions to.

    `kind` only selects the type. In uint8 the rounding of the result hides the difference.
    """
    return b if sample_t is not uint8_t and t == 1 else lerp(a, b, t)


cdef inline void sample_by_lerps(
    const Sampler* sampler, const SamplerInput* pixels, sample_t* out
) noexcept nogil:
    """Samples uint8, uint16 or float32 bilinearly: along both rows, and then between them."""
    cdef Py_ssize_t channels = sampler.channels, i, c
    cdef float x, y, upper, lower
    cdef const sample_t* top
    cdef const sample_t* bottom
    for i in range(pixels.count):
        top = <const sample_t*>(pixels.corner + pixels.offsets[i])
        bottom = <const sample_t*>(pixels.corner + pixels.offsets[i] + pixels.stride)
        x, y = as_float(pixels.x_fraction[i]), as_float(pixels.y_fraction[i])
        for c in range(channels):
            upper = lerp_samples(<float>top[c], <float>top[channels + c], x, top)
            lower = lerp_samples(<float>bottom[c], <float>bottom[channels + c], x, top)
            narrow(lerp_samples(upper, lower, y, top), out + i * channels + c)


cdef void sample_fixed_point_uint8(
    const Sampler* sampler, const SamplerInput* pixels, uint8_t* out
) noexcept nogil:
    """Samples uint8 bilinearly, in the arithmetic that resize's passes call kWarp.

    Fractions are truncated to 14 bits, and the rows' sums are rounded to 6. Neither loses anything
    at positions in 32nds. Ties round up.
    """
    cdef int channels = sampler.channels, drop = kFractionBits - kWeightBits
    cdef int unit = 1 << kWeightBits, i, c, x, y, upper, lower
    cdef const uint8_t* top
    cdef const uint8_t* bottom
    for i in range(pixels.count):
        top = pixels.corner + pixels.offsets[i]
        bottom = top + pixels.stride
        x, y = pixels.x_fraction[i] >> drop, pixels.y_fraction[i] >> drop
        for c in range(channels):
            upper = (top[c] * (unit - x) + top[channels + c] * x + 128) >> 8
            lower = (bottom[c] * (unit - x) + bottom[channels + c] * x + 128) >> 8
            out[c] = <uint8_t>((upper * (unit - y) + lower * y + (1 << 19)) >> 20)
        out += channels


cdef void sample_uint8(
    const Sampler* sampler, const SamplerInput* pixels, uint8_t* out
) noexcept nogil:
    """Samples uint8 with a longer filter: exact integer sums horizontally, then floats vertically.

    The first fixed-point weight is what the others leave of 1, so that their rounding does not
    change the brightness.
    """
    cdef Py_ssize_t channels = sampler.channels, taps = sampler.taps, i, c, row, tap
    cdef float x_weights[kMaxTaps]
    cdef float y_weights[kMaxTaps]
    cdef int32_t fixed[kMaxTaps]
    cdef int32_t row_sum
    cdef float total, unit = 1 << kWeightBits
    cdef const uint8_t* line
    for i in range(pixels.count):
        weigh(sampler, pixels.x_fraction[i], &x_weights[0])
        weigh(sampler, pixels.y_fraction[i], &y_weights[0])
        fixed[0] = 1 << kWeightBits
        for tap in range(1, taps):
            fixed[tap] = <int32_t>nearest_integer(x_weights[tap] * unit)
            fixed[0] -= fixed[tap]
        for c in range(channels):
            total = 0
            for row in range(taps):
                line, row_sum = pixels.corner + pixels.offsets[i] + row * pixels.stride + c, 0
                for tap in range(taps):
                    row_sum += line[tap * channels] * fixed[tap]
                total = fused_float(<float>row_sum, y_weights[row], total)
            narrow(<float>(total / unit + sampler.bias), out + i * channels + c)


cdef inline void sample_linear(
    const Sampler* sampler, const SamplerInput* pixels, sample_t* out, real_t zero
) noexcept nogil:
    """Samples the other types bilinearly. `zero` only selects the type of the sums.

    It blends horizontally first, as resize does, so that either can stand in for the other.
    """
    cdef Py_ssize_t channels = sampler.channels, i, c
    cdef real_t x_weights[kMaxTaps]
    cdef real_t y_weights[kMaxTaps]
    cdef real_t upper = zero, lower
    cdef const sample_t* top
    cdef const sample_t* bottom
    for i in range(pixels.count):
        weigh(sampler, pixels.x_fraction[i], &x_weights[0])
        weigh(sampler, pixels.y_fraction[i], &y_weights[0])
        top = <const sample_t*>(pixels.corner + pixels.offsets[i])
        bottom = <const sample_t*>(pixels.corner + pixels.offsets[i] + pixels.stride)
        for c in range(channels):
            upper = <real_t>top[c] * x_weights[0] + <real_t>top[channels + c] * x_weights[1]
            lower = <real_t>bottom[c] * x_weights[0] + <real_t>bottom[channels + c] * x_weights[1]
            narrow(<real_t>(upper * y_weights[0] + lower * y_weights[1]), out + i * channels + c)


cdef inline real_t add_tap(real_t total, real_t value, real_t weight, bint fuses) noexcept nogil:
    if real_t is float and fuses:
        return fused_float(value, weight, total)
    return total + value * weight


cdef inline void sample_taps(
    const Sampler* sampler, const SamplerInput* pixels, sample_t* out, real_t zero, int taps
) noexcept nogil:
    """Samples the other types with a longer filter: it sums each column, and then the columns."""
    cdef Py_ssize_t channels = sampler.channels, i, c, row, tap
    cdef Py_ssize_t stride = pixels.stride // <Py_ssize_t>sizeof(sample_t)
    cdef real_t x_weights[kMaxTaps]
    cdef real_t y_weights[kMaxTaps]
    cdef real_t column, total = zero
    cdef bint fuses = sample_t is float and taps == 4 and sampler.table == NULL
    cdef const sample_t* top
    for i in range(pixels.count):
        weigh(sampler, pixels.x_fraction[i], &x_weights[0])
        weigh(sampler, pixels.y_fraction[i], &y_weights[0])
        for c in range(channels):
            for tap in range(taps):
                top = <const sample_t*>(pixels.corner + pixels.offsets[i]) + tap * channels + c
                column = <real_t>top[0] * y_weights[0]
                for row in range(1, taps):
                    column = add_tap(column, <real_t>top[row * stride], y_weights[row], fuses)
                if tap:
                    total = add_tap(total, column, x_weights[tap], fuses)
                else:
                    total = column * x_weights[0]
            narrow(total, out + i * channels + c)


# ---- From a depth to the loop for its type ----


# by_depth.pxi can dispatch only one loop in a module, so this struct carries the arguments of all
# three. Whichever of `columns`, `vertical` and `sampler` is not NULL selects the loop.
cdef struct LoopCall:
    const HorizontalPass* columns
    void* sums
    int begin, end
    const VerticalPass* vertical
    int y
    const Sampler* sampler
    const SamplerInput* pixels


cdef inline void typed_loop_with_sums(
    const LoopCall* call, sample_t* samples, real_t* sums
) noexcept nogil:
    # Common tap counts are passed as literals, so that the compiler unrolls the loops over taps.
    cdef const VerticalPass* vertical = call.vertical
    cdef const Sampler* sampler = call.sampler
    if call.columns != NULL and call.columns.taps == 2:
        horizontal_loop(call.columns, samples, 2, sums, call.begin, call.end)
    elif call.columns != NULL:
        horizontal_loop(call.columns, samples, call.columns.taps, sums, call.begin, call.end)
    elif vertical != NULL and vertical.taps == 2:
        vertical_loop(vertical, <const real_t*>vertical.weights + call.y, 2, samples)
    elif vertical != NULL:
        vertical_loop(vertical, <const real_t*>vertical.weights + call.y, vertical.taps, samples)
    elif sample_t is uint8_t:
        if not is_linear(sampler):
            sample_uint8(sampler, call.pixels, samples)
        elif sampler.blend == kLerps:
            sample_by_lerps(sampler, call.pixels, samples)
        else:
            sample_fixed_point_uint8(sampler, call.pixels, samples)
    elif (sample_t is uint16_t or sample_t is float) and sampler.blend == kLerps:
        sample_by_lerps(sampler, call.pixels, samples)
    elif is_linear(sampler):
        sample_linear(sampler, call.pixels, samples, <real_t>0)
    elif sampler.taps == 4:
        sample_taps(sampler, call.pixels, samples, <real_t>0, 4)
    else:
        sample_taps(sampler, call.pixels, samples, <real_t>0, sampler.taps)


ctypedef LoopCall LoopArguments

include "cvgeom/_core/loops/by_depth_with_sums.pxi"


cdef void resize_horizontally(
    Depth depth, const HorizontalPass* columns, const uint8_t* row, uint8_t* sums, int begin,
    int end,
) noexcept nogil:
    cdef LoopCall call = LoopCall(columns, sums, begin, end, NULL, 0, NULL, NULL)
    count_scalar_work(end - begin)
    run_by_depth(depth, &call, <void*>row)


cdef void resize_vertically(Depth depth, const VerticalPass* vertical) noexcept nogil:
    cdef LoopCall call = LoopCall(NULL, NULL, 0, 0, vertical, 0, NULL, NULL)
    count_scalar_work(<Py_ssize_t>vertical.rows * vertical.count)
    while call.y < vertical.rows:
        run_by_depth(depth, &call, vertical.out + call.y * vertical.stride)
        call.y += 1


cdef void resize_in_one_pass(
    Depth depth, const HorizontalPass* columns, const uint8_t** rows, float upper, float lower,
    uint8_t* out,
) noexcept nogil:
    """Runs `one_pass_loop`. The depth must be float32, uint16 or int16."""
    count_scalar_work(columns.count)
    if depth == kFloat32:
        one_pass_loop(columns, rows, upper, lower, <float*>out)
    elif depth == kUint16:
        one_pass_loop(columns, rows, upper, lower, <uint16_t*>out)
    else:
        one_pass_loop(columns, rows, upper, lower, <int16_t*>out)


cdef void sample_pixels(
    Depth depth, const Sampler* sampler, const SamplerInput* pixels, uint8_t* out
) noexcept nogil:
    """Interpolates a warp's pixels into `out`. A sampler of one tap, which is nearest, copies."""
    cdef LoopCall call = LoopCall(NULL, NULL, 0, 0, NULL, 0, sampler, pixels)
    if sampler.taps == 1:
        copy_pixels(out, pixels.corner, pixels.offsets, pixels.count, sampler.pixel_bytes, True)
    else:
        count_scalar_work(pixels.count)
        run_by_depth(depth, &call, out)


cdef SamplerKernel sampler_kernel(
    int instruction_set, Depth depth, const Sampler* sampler
) noexcept nogil:
    """Returns the SIMD kernel that can take the place of `sample_pixels`, or NULL."""
    if not instruction_set:
        return NULL
    cdef SamplerKernel kernel = sampler_kernels(instruction_set).sampler(depth, sampler)
    return kernel if kernel else large_pixel_kernels(instruction_set).sampler(depth, sampler)
