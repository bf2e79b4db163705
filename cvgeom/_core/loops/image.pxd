# Describes an array to the loops, and defines the small pixel operations that they all share.

cimport numpy as cnp
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.float cimport FLT_MIN
from libc.math cimport fabs, fmaf
from libc.stdint cimport int16_t, int32_t, int64_t, int8_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy, memset

from cvgeom._simd.basics cimport (
    Depth, copy_few, kFloat32, kFloat64, kInt16, kInt32, kInt8, kOpaque, kUint16, kUint32, kUint8,
    nearest_integer, prefetch,
)


cdef extern from "Python.h":
    const bint PY_LITTLE_ENDIAN


# A sample is one channel of one pixel. There is a type here for each Depth but kOpaque.
ctypedef fused sample_t:
    uint8_t
    uint16_t
    int16_t
    float
    int8_t
    int32_t
    uint32_t
    double

# Weights and sums are float32 or float64.
ctypedef fused real_t:
    float
    double

# These have the values of OpenCV's BORDER_ constants.
cdef enum Border:
    CONSTANT, REPLICATE, REFLECT, WRAP, REFLECT_101

# A warp may have another border for each axis.
cdef struct Borders:
    Border x, y

# An Image is a window: a rectangle of a picture that may be larger. The argument readers have made
# sure that each row is contiguous, aligned and under 2 GiB. The stride may be anything.
cdef struct Image:
    uint8_t* data
    Py_ssize_t stride  # in bytes
    int left, top  # The pixel at `data` lies here in the whole picture.
    int width, height, channels, pixel_bytes
    Depth depth


cdef inline Depth depth_of(cnp.dtype dtype) noexcept:
    """Returns the dtype's Depth, or kOpaque if the typed loops have no version for it."""
    cdef Py_ssize_t size = dtype.itemsize
    cdef char kind = dtype.kind
    if kind == c"u":
        return kUint8 if size == 1 else kUint16 if size == 2 else kUint32 if size == 4 else kOpaque
    if kind == c"i":
        return kInt8 if size == 1 else kInt16 if size == 2 else kInt32 if size == 4 else kOpaque
    if kind == c"f":
        return kFloat32 if size == 4 else kFloat64 if size == 8 else kOpaque
    return kOpaque


cdef inline bint needs_doubles(Depth depth) noexcept nogil:
    """Returns whether sums must be float64, because float32 cannot represent every sample."""
    return depth == kFloat64 or depth == kInt32 or depth == kUint32


cdef inline int channels_in(cnp.ndarray image) noexcept:
    return <int>cnp.PyArray_DIM(image, 2) if cnp.PyArray_NDIM(image) == 3 else 1


cdef inline Image image_of(cnp.ndarray array) noexcept:
    cdef Image image
    image.data = <uint8_t*>cnp.PyArray_DATA(array)
    image.stride = cnp.PyArray_STRIDE(array, 0)
    image.left = image.top = 0
    image.height = <int>cnp.PyArray_DIM(array, 0)
    image.width = <int>cnp.PyArray_DIM(array, 1)
    image.channels = channels_in(array)
    image.pixel_bytes = image.channels * <int>cnp.PyArray_ITEMSIZE(array)
    image.depth = depth_of(array.descr)
    if image.height == 1:
        image.stride = 0  # NumPy lets the stride of a single row be anything, even odd.
    return image


cdef inline Image window_of(cnp.ndarray array, int left, int top) noexcept:
    """Describes an array that holds the part of a larger picture that starts at (left, top)."""
    cdef Image image = image_of(array)
    image.left, image.top = left, top
    return image


cdef inline uint8_t* pixel_at(const Image* image, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
    """Returns a pixel's address, with x and y counted from the window's first pixel."""
    return image.data + y * image.stride + x * image.pixel_bytes


cdef inline uint8_t* pixel_in_whole(const Image* image, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
    """Returns a pixel's address, with x and y counted from the whole picture's first pixel."""
    return pixel_at(image, x - image.left, y - image.top)


cdef inline bint is_gapless(const Image* image) noexcept nogil:
    """Returns whether each row follows the one before in memory, so that all make one long run."""
    return image.stride == <Py_ssize_t>image.width * image.pixel_bytes


cdef inline bint shares_cache_sets(Py_ssize_t stride, int period) noexcept nogil:
    """Returns whether rows at this stride lie at nearly the same place in each `period` bytes."""
    return max(stride, -stride) >= period and (stride + 16) & (period - 1) <= 32


cdef inline void move_window(
    Image* image, int left, int top, int width, int height
) noexcept nogil:
    """Makes the image describe another window of the same picture, in the same memory."""
    image.data = pixel_in_whole(image, left, top)
    image.left, image.top, image.width, image.height = left, top, width, height


cdef inline Image upside_down(Image image) noexcept nogil:
    image.data = pixel_at(&image, 0, image.height - 1)
    image.stride = -image.stride
    return image


cdef inline void prefetch_bytes(const uint8_t* start, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(0, size, 64):
        prefetch(start + at)


cdef inline cnp.ndarray new_vector(Py_ssize_t count, int type_number):
    """Returns a 1-D array of zeros."""
    cdef cnp.npy_intp size = count
    return cnp.PyArray_ZEROS(1, &size, type_number, 0)


cdef inline bytes new_block(Py_ssize_t size):
    """Returns uninitialised memory, which is much faster to allocate than an array."""
    return PyBytes_FromStringAndSize(NULL, size)


cdef inline uint8_t* start_of(bytes block) noexcept:
    return <uint8_t*>PyBytes_AS_STRING(block)


cdef inline Py_ssize_t in_cache_lines(Py_ssize_t size) noexcept nogil:
    """Rounds a size in bytes up to whole cache lines."""
    return (size + 63) & ~63


cdef inline Py_ssize_t clamp(Py_ssize_t value, Py_ssize_t low, Py_ssize_t high) noexcept nogil:
    return low if value < low else high if value > high else value


cdef inline double to_float32(double value) noexcept nogil:
    """Rounds a value to float32 and back.

    Without the addition of zero, GCC 12 may drop both casts when it vectorises.
    """
    cdef float rounded = <float>value
    return rounded + <float>0


cdef inline void saturate(long long value, sample_t* out) noexcept nogil:
    """Stores an integer, clamped to the range of the samples' integer type."""
    cdef long long high
    if sample_t is uint8_t or sample_t is uint16_t or sample_t is uint32_t:
        high = (1LL << (8 * sizeof(sample_t))) - 1
        out[0] = <sample_t>(0 if value < 0 else high if value > high else value)
    elif sample_t is int8_t or sample_t is int16_t or sample_t is int32_t:
        high = (1LL << (8 * sizeof(sample_t) - 1)) - 1
        out[0] = <sample_t>(~high if value < ~high else high if value > high else value)


cdef inline void narrow(real_t value, sample_t* out) noexcept nogil:
    """Stores a value, saturated and rounded half to even if the samples are integers."""
    if sample_t is float or sample_t is double:
        out[0] = <sample_t>value
    else:
        saturate(nearest_integer(value), out)


cdef inline void narrow_any(real_t value, sample_t* out) noexcept nogil:
    """Stores a value like `narrow`, but also takes huge values, and NaN, whose integer is 0."""
    cdef double rounder = 1.5 * 2.0 ** 52, clamped = value if value == value else 0
    cdef sample_t lowest, highest
    if sample_t is float or sample_t is double:
        out[0] = <sample_t>value
    else:
        saturate(-(1LL << 40), &lowest)
        saturate(1LL << 40, &highest)
        clamped = clamped if clamped > <double>lowest else <double>lowest
        clamped = clamped if clamped < <double>highest else <double>highest
        out[0] = <sample_t>((clamped + rounder) - rounder)


cdef inline bint has_border(Borders borders, Border border) noexcept nogil:
    return borders.x == border or borders.y == border


cdef inline bint is_periodic(Border border) noexcept nogil:
    return border != CONSTANT and border != REPLICATE


cdef inline int border_period(int size, Border border) noexcept nogil:
    """Returns the number of pixels after which a wrapped or reflected line repeats."""
    if border == WRAP:
        return size
    return 2 * size - 2 if border == REFLECT_101 and size > 1 else 2 * size


cdef inline int modulo(int index, int period) noexcept nogil:
    """Returns the index modulo the period, from 0 up. Indices near the range need no division."""
    if index >= period or index < -period:
        index %= period
    return index + period if index < 0 else index


cdef inline int border_index(int index, int size, Border border) noexcept nogil:
    """Maps any index into a line of `size` pixels. It returns -1 for a constant border."""
    if 0 <= index < size:
        return index
    if border == CONSTANT:
        return -1
    if border == REPLICATE or size == 1:
        return 0 if index < 0 else size - 1
    cdef int period = border_period(size, border)
    index = modulo(index, period)
    return index if index < size else period - index - (border == REFLECT)


cdef inline float fused_float(float a, float b, float c) noexcept nogil:
    """Returns fmaf(a, b, c), which as a call is slow, and very slow on a CPU without FMA.

    The product is exact in float64. Rounding the sum twice can err only if the first result lies
    midway between two float32, or among their denormals.
    """
    cdef double wide = <double>a * b + c
    cdef uint64_t bits
    memcpy(&bits, &wide, 8)
    if bits & 0x1FFFFFFFU == 0x10000000U or 0 < fabs(wide) < FLT_MIN:
        return fmaf(a, b, c)
    return <float>wide


cdef inline bint repeats_one_byte(const uint8_t* colour, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t same = 1
    while same < size and colour[same] == colour[0]:
        same += 1
    return same == size


cdef inline void copy_colour(
    uint8_t* out, const uint8_t* row, Py_ssize_t size, bint is_one_byte
) noexcept nogil:
    """Copies `size` bytes of a row of one colour. If that repeats one byte, memset is faster."""
    if is_one_byte and size > 32:
        memset(out, row[0], size)
    else:
        copy_few(out, row, size)


cdef inline void fill_pixels(
    uint8_t* out, const uint8_t* colour, Py_ssize_t size, Py_ssize_t count
) noexcept nogil:
    """Writes `count` copies of a colour of `size` bytes."""
    cdef Py_ssize_t done, total = size * count
    if count <= 0:
        return
    if repeats_one_byte(colour, size):
        memset(out, colour[0], total)
        return
    memcpy(out, colour, size)
    done = size
    while done < total:
        memcpy(out + done, out, min(done, total - done))
        done *= 2


cdef inline Py_ssize_t first_of_pair(int64_t pair) noexcept nogil:
    """Of two int32 that were loaded as one int64, returns the one at the lower address."""
    return <int32_t>pair if PY_LITTLE_ENDIAN else pair >> 32


cdef inline Py_ssize_t second_of_pair(int64_t pair) noexcept nogil:
    return pair >> 32 if PY_LITTLE_ENDIAN else <int32_t>pair


cdef inline void copy_each(
    uint8_t* out, const uint8_t* base, const int32_t* offsets, int count, int size, int copied
) noexcept nogil:
    """Gathers pixels of `size` bytes, and copies `copied` bytes for each, which may be more."""
    cdef Py_ssize_t eights = count & ~7, i, k
    cdef int64_t pair
    for i in range(0, eights, 8):  # The compiler unrolls the inner loop, which halves the work.
        for k in range(0, 8, 2):
            # One load fetches two offsets, since loads and stores limit the speed.
            memcpy(&pair, offsets + i + k, 8)
            memcpy(out + (i + k) * size, base + first_of_pair(pair), copied)
            memcpy(out + (i + k + 1) * size, base + second_of_pair(pair), copied)
    for i in range(eights, count):
        memcpy(out + i * size, base + offsets[i], copied)


cdef inline void copy_pixels(
    uint8_t* out, const uint8_t* base, const int32_t* offsets, int count, int size,
    bint may_overread,
) noexcept nogil:
    """Gathers the pixels of `size` bytes that lie at these byte offsets from `base`.

    A literal size makes each copy one instruction. With `may_overread`, up to 4 bytes past a source
    pixel may be read. Nothing is written past the last pixel of `out`.
    """
    cdef Py_ssize_t i
    if may_overread and count > 1 and (size == 3 or size == 6 or size == 12):
        count -= 1  # Each copy spills into the next pixel, so the last is made exactly, below.
        if size == 3:
            copy_each(out, base, offsets, count, 3, 4)
        elif size == 6:
            copy_each(out, base, offsets, count, 6, 8)
        else:
            copy_each(out, base, offsets, count, 12, 16)
        out, offsets, count = out + count * size, offsets + count, 1
    if size == 1:
        copy_each(out, base, offsets, count, 1, 1)
    elif size == 2:
        copy_each(out, base, offsets, count, 2, 2)
    elif size == 3:
        copy_each(out, base, offsets, count, 3, 3)
    elif size == 4:
        copy_each(out, base, offsets, count, 4, 4)
    elif size == 6:
        copy_each(out, base, offsets, count, 6, 6)
    elif size == 8:
        copy_each(out, base, offsets, count, 8, 8)
    elif size == 12:
        copy_each(out, base, offsets, count, 12, 12)
    elif size == 16:
        copy_each(out, base, offsets, count, 16, 16)
    elif size == 24:
        copy_each(out, base, offsets, count, 24, 24)
    elif size == 32:
        copy_each(out, base, offsets, count, 32, 32)
    else:
        for i in range(count):
            copy_few(out + i * size, base + offsets[i], size)
