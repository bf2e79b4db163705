# The declarations that other modules cimport. compiled.pyx explains them.

cimport numpy as cnp

from cvgeom._core.compiled cimport Plan


# The sides are integers. They are stored as doubles so that even a size that an error must report
# as too large fits.
cdef struct Size:
    double width, height

cdef struct Point:
    float x, y


cdef int count_plain(values, double* numbers, int most) except -2
cdef cnp.ndarray plain_image(value)
cdef cnp.ndarray image_from(value, str name, rules)
cdef cnp.ndarray unreversed(value)
cdef bint is_strided_view(value) noexcept
cdef cnp.ndarray interpolated_from(value, str name, rules)
cdef long long integer_from(value, str name, default) except? -1
cdef bint switch_from(value, str name) except -1
cdef double number_from(value, str name, default) except? -1
cdef double finite_from(value, str name, default) except? -1
cdef Size size_from(value, str name) except *
cdef Point centre_from(value) except *
cdef int matrix_from(value, str name, int rows, double* entries) except -1
cdef bint is_plain_array(value) noexcept
cdef bint copy_floats(value, double* entries, Py_ssize_t count) noexcept
cdef int border_from(value, str name, int default, tuple choices) except -1
cdef bytes colour_from(value, str name, cnp.dtype dtype, int channels, rules)

cdef weighting_options_from(tuple options, cnp.dtype dtype, int channels)


cdef inline tuple options_from(alpha, nodata, min_valid, linear_light):
    """Packs the weighting options into a tuple, or returns None if all have their defaults."""
    if alpha is False and nodata is None and linear_light is False:
        if type(min_valid) is float and <double>min_valid == 0.5:
            return None
    return alpha, nodata, min_valid, linear_light


cdef int check_result(Size size, int channels, cnp.dtype dtype) except -1
cdef cnp.ndarray new_image(Size size, int channels, cnp.dtype dtype, bint zeroed)
cdef deliver(
    Plan plan, cnp.ndarray src, Size size, int channels, cnp.dtype dtype, dst, str name=*,
    bint keeps_dst=*, tuple also_read=*,
)
