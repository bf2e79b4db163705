"""Reads the usual form of each kind of argument in nanoseconds, and delivers results.

Every other form, and so every mistake, goes to the Python reader of the same kind in this folder,
which has the full checks and the error messages. A "plain" number is a Python or NumPy integer or
float.
"""

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_CheckExact
from cpython.ref cimport Py_INCREF
from libc.math cimport fabs, isfinite, isnan
from libc.string cimport memcpy, memset

from cvgeom._core.compiled cimport (
    NARROW_VIEW, Plan, gathered, has_reversed_channels, is_fillable, is_plain_image, is_readable,
)
from cvgeom._core.loops.image cimport (
    Image, depth_of, image_of, narrow_any, new_block, sample_t, start_of,
)
from cvgeom._simd.basics cimport kOpaque

import numpy as np

from cvgeom._core.reading import arguments
from cvgeom._core.reading import arrays
from cvgeom._core.reading import colours
from cvgeom._core.reading import options as option_readers

cnp.import_array()


cdef extern from "numpy/arrayobject.h":
    object PyArray_Empty(int dimensions, cnp.npy_intp* shape, cnp.dtype stolen, int fortran)
    object PyArray_Zeros(int dimensions, cnp.npy_intp* shape, cnp.dtype stolen, int fortran)


cdef tuple NUMPY_NUMBERS = (np.integer, np.floating)
cdef object NUMPY_MATRIX = np.matrix
cdef object LARGEST_REPORTED = int(1e300)
cdef tuple BORDERS = arguments.BORDERS


cdef cnp.ndarray plain_image(value):
    """Returns a usual image, made readable if it is a view. Anything else gives None."""
    if not (cnp.PyArray_CheckExact(value) and is_plain_image(<cnp.ndarray>value)):
        return None
    if is_readable(<cnp.ndarray>value):
        return <cnp.ndarray>value
    try:
        return gathered(<cnp.ndarray>value)
    except MemoryError:
        return None


cdef cnp.ndarray image_from(value, str name, rules):
    cdef cnp.ndarray image = plain_image(value)
    return arrays.read_image(value, name, rules) if image is None else image


cdef cnp.ndarray unreversed(value):
    """Returns `image`, which is readable in place, if given `image[..., ::-1]`, and else None."""
    if cnp.PyArray_CheckExact(value) and has_reversed_channels(<cnp.ndarray>value):
        return value[..., ::-1]
    return None


cdef bint is_strided_view(value) noexcept:
    """Returns whether a value is a usual image whose rows a `view_reader` can make contiguous."""
    return (
        cnp.PyArray_CheckExact(value)
        and not is_readable(<cnp.ndarray>value)
        and is_plain_image(<cnp.ndarray>value)
        and cnp.PyArray_DIM(value, 1) >= NARROW_VIEW
        and 0 < abs(cnp.PyArray_STRIDE(value, 1)) < min(abs(cnp.PyArray_STRIDE(value, 0)), 4096)
    )


cdef cnp.ndarray interpolated_from(value, str name, rules):
    """Reads the image of a function that always interpolates."""
    cdef cnp.ndarray image = plain_image(value)
    return arrays.read_interpolated(value, name, rules) if image is None else image


cdef long long integer_from(value, str name, default) except? -1:
    """Reads an integer. One that does not fit 64 bits becomes 2**62, with its sign."""
    cdef int overflow
    if not PyLong_CheckExact(value):
        value = arguments.read_integer(value, name, default)
    cdef long long integer = PyLong_AsLongLongAndOverflow(value, &overflow)
    return overflow * (1LL << 62) if overflow else integer


cdef inline bint read_plain(value, double* number) except -1:
    """Stores a plain number as a double, and returns whether the value was one."""
    cdef int overflow = 0
    if PyFloat_Check(value):
        number[0] = PyFloat_AS_DOUBLE(value)
    elif PyLong_CheckExact(value):
        number[0] = <double>PyLong_AsLongLongAndOverflow(value, &overflow)
    elif isinstance(value, NUMPY_NUMBERS):
        number[0] = float(value)
    else:
        return False
    return not overflow


cdef int count_plain(values, double* numbers, int most) except -2:
    """Copies up to `most` plain numbers from a tuple, list or 1-D array, and returns their count.

    It returns -1 for anything else.
    """
    cdef int i
    if cnp.PyArray_CheckExact(values) and cnp.PyArray_NDIM(values) == 1 and len(values) <= most:
        values = values.tolist()
    if type(values) is list and len(<list>values) <= most:
        values = tuple(<list>values)
    if type(values) is not tuple or len(<tuple>values) > most:
        return -1
    for i in range(len(<tuple>values)):
        if not read_plain((<tuple>values)[i], numbers + i):
            return -1
    return <int>len(<tuple>values)


cdef bint switch_from(value, str name) except -1:
    return value is True or (value is not False and arguments.read_switch(value, name))


cdef double number_from(value, str name, default) except? -1:
    cdef double number
    return number if read_plain(value, &number) else arguments.read_number(value, name, default)


cdef double finite_from(value, str name, default) except? -1:
    cdef double number
    if read_plain(value, &number) and isfinite(number):
        return number
    return arguments.read_finite(value, name, default)


cdef inline bint is_integer(double number) noexcept:
    return fabs(number) < 1e18 and <double><long long>number == number


cdef Size size_from(value, str name) except *:
    """Reads a (width, height). None gives (0, 0)."""
    cdef double sides[2]
    if value is None:
        return Size(0, 0)
    if count_plain(value, sides, 2) == 2 and is_integer(sides[0]) and is_integer(sides[1]):
        return Size(sides[0], sides[1])
    width, height = arguments.read_size(value, name)
    return Size(max(-1, min(width, LARGEST_REPORTED)), max(-1, min(height, LARGEST_REPORTED)))


cdef Point centre_from(value) except *:
    """Reads a point and rounds it to float32, as OpenCV stores it."""
    cdef double parts[2]
    if not (count_plain(value, parts, 2) == 2 and fabs(parts[0]) + fabs(parts[1]) < 1e38):
        parts[0], parts[1] = arguments.read_center(value)
    return Point(<float>parts[0], <float>parts[1])


cdef bint is_plain_array(value) noexcept:
    """Returns whether a value is an ndarray or an np.matrix. Other subclasses may hide a mask."""
    return cnp.PyArray_CheckExact(value) or type(value) is NUMPY_MATRIX


cdef bint copy_floats(value, double* entries, Py_ssize_t count) noexcept:
    """Copies a contiguous array of `count` float32 or float64, and returns whether it was one."""
    cdef Py_ssize_t i
    if not is_plain_array(value) or cnp.PyArray_SIZE(value) != count:
        return False
    if not cnp.PyArray_ISCARRAY_RO(value):
        return False
    cdef const void* data = cnp.PyArray_DATA(value)
    if cnp.PyArray_TYPE(value) == cnp.NPY_FLOAT32:
        for i in range(count):
            entries[i] = (<const float*>data)[i]
    elif cnp.PyArray_TYPE(value) == cnp.NPY_FLOAT64:
        memcpy(entries, data, count * sizeof(double))
    else:
        return False
    return True


cdef int matrix_from(value, str name, int rows, double* entries) except -1:
    """Reads a matrix of three columns into `entries`, row by row."""
    cdef int i
    if copy_floats(value, entries, 3 * rows):
        if cnp.PyArray_NDIM(value) == 2 and cnp.PyArray_DIM(value, 0) == rows:
            return 0
    listed = arguments.read_matrix(value, name, (rows, 3))
    for i in range(3 * rows):
        entries[i] = listed[i]
    return 0


cdef int border_from(value, str name, int default, tuple choices) except -1:
    cdef long long border = integer_from(value, name, default)
    if 0 <= border < len(BORDERS) and BORDERS[border] in choices:
        return <int>border
    return arguments.read_border(value, name, default, choices)


# A colour has four values, which repeat over a pixel's channels.
cdef struct ColourValues:
    const double* values
    int channels


cdef inline void typed_loop(const ColourValues* colour, sample_t* pixel) noexcept nogil:
    cdef int channel
    for channel in range(colour.channels):
        narrow_any(colour.values[channel & 3] + 0.0, pixel + channel)


ctypedef ColourValues LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"


cdef bytes colour_from(value, str name, cnp.dtype dtype, int channels, rules):
    """Reads a colour, and returns it as the bytes of one pixel."""
    cdef double values[4]
    cdef ColourValues colour = ColourValues(&values[0], channels)
    cdef bytes pixel = new_block(channels * dtype.itemsize)
    if value is None:
        memset(start_of(pixel), 0, len(pixel))
        return pixel
    memset(values, 0, sizeof(values))
    if read_plain(value, values) or count_plain(value, values, 4) > 0:
        if depth_of(dtype) != kOpaque and not isnan(values[0] + values[1] + values[2] + values[3]):
            run_by_depth(depth_of(dtype), &colour, start_of(pixel))
            return pixel
    return colours.read_colour(value, name, dtype, channels, rules)


cdef weighting_options_from(tuple options, cnp.dtype dtype, int channels):
    if options is None:
        return None
    return option_readers.read_weighting_options(options, dtype, channels)


cdef tuple shape_of(Size size, int channels):
    return arrays.shape_of(int(size.width), int(size.height), channels)


cdef int check_result(Size size, int channels, cnp.dtype dtype) except -1:
    """Raises unless the loops can take an image of this size."""
    cdef double row_bytes = size.width * channels * dtype.itemsize
    if not (0 < row_bytes <= 1 << 26 and 0 < size.height <= 1 << 26):
        arrays.check_image("the result", shape_of(size, channels), dtype)
    return 0


cdef cnp.ndarray new_image(Size size, int channels, cnp.dtype dtype, bint zeroed):
    cdef cnp.npy_intp shape[3]
    shape[0], shape[1], shape[2] = <cnp.npy_intp>size.height, <cnp.npy_intp>size.width, channels
    Py_INCREF(dtype)
    if zeroed:
        return PyArray_Zeros(2 + (channels > 1), shape, dtype, 0)
    return PyArray_Empty(2 + (channels > 1), shape, dtype, 0)


cdef bint fits(cnp.ndarray dst, Size size, int channels, cnp.dtype dtype) noexcept:
    return (
        cnp.PyArray_NDIM(dst) == 2 + (channels > 1)
        and cnp.PyArray_DIM(dst, 0) == size.height
        and cnp.PyArray_DIM(dst, 1) == size.width
        and (channels == 1 or cnp.PyArray_DIM(dst, 2) == channels)
        and dst.descr is dtype
        and cnp.PyArray_ISWRITEABLE(dst)
        and is_fillable(dst)
    )


cdef void find_bounds(cnp.ndarray image, size_t* low, size_t* high) noexcept:
    """Finds the range of addresses [low, high) of an image whose rows are contiguous."""
    cdef Py_ssize_t height = cnp.PyArray_DIM(image, 0)
    cdef Py_ssize_t to_last_row = (height - 1) * cnp.PyArray_STRIDE(image, 0)
    low[0] = <size_t>cnp.PyArray_DATA(image) + min(to_last_row, 0)
    high[0] = low[0] + abs(to_last_row) + cnp.PyArray_NBYTES(image) // height


cdef bint is_apart(cnp.ndarray dst, tuple images) noexcept:
    """Returns whether the address range of `dst` overlaps none of the images' ranges."""
    cdef size_t dst_low, dst_high, low, high
    find_bounds(dst, &dst_low, &dst_high)
    for image in images:
        if image is not None:
            find_bounds(<cnp.ndarray>image, &low, &high)
            if low < dst_high and dst_low < high:
                return False
    return True


cdef deliver(
    Plan plan, cnp.ndarray src, Size size, int channels, cnp.dtype dtype, dst, str name="dst",
    bint keeps_dst=False, tuple also_read=(),
):
    """Runs the plan and returns the result: in `dst` if that fits, or else in a new array.

    This is the fast path of arrays.produce. The caller must have checked the size. `src` may be a
    strided view if the plan was made for it, and there is no `dst`.
    """
    cdef Image source = image_of(src), result
    if source.width > 1:
        source.pixel_bytes = <int>cnp.PyArray_STRIDE(src, 1)
    if dst is not None and not (
        cnp.PyArray_CheckExact(dst)
        and fits(<cnp.ndarray>dst, size, channels, dtype)
        and is_apart(<cnp.ndarray>dst, (src,) + also_read)
    ):
        shape, fill = shape_of(size, channels), (<object>plan).fill
        return arrays.produce(fill, src, shape, dst, dtype, also_read, keeps_dst, name)
    try:
        if dst is None:
            dst = new_image(size, channels, dtype, keeps_dst)
        result = image_of(<cnp.ndarray>dst)
        plan.engine(&source, &result).run(&source, &result, True)
    except MemoryError:
        raise arrays.out_of_memory(shape_of(size, channels), dtype) from None
    return dst
