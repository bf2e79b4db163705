# Inverts and multiplies small matrices, which are stored row by row. Unlike BLAS and LAPACK, these
# functions round alike on every machine.

IDENTITY = [1.0, 0, 0, 0, 1, 0, 0, 0, 1]


cdef void invert(const double* m, int rows, double* inverse) noexcept:
    """Inverts a 2x3 affine matrix or a 3x3 one. A singular one gives zeros, as in OpenCV."""
    if rows == 2:
        invert_affine(m, inverse)
    else:
        invert_square(m, inverse)


cdef void invert_affine(const double* m, double* inverse) noexcept:
    cdef double determinant = m[0] * m[4] - m[1] * m[3]
    cdef double scale = 1 / determinant if determinant else 0.0
    cdef double a = m[4] * scale, b = -m[1] * scale, c = -m[3] * scale, d = m[0] * scale
    inverse[:6] = [a, b, -a * m[2] - b * m[5], c, d, -c * m[2] - d * m[5]]


cdef void invert_square(const double* m, double* inverse) noexcept:
    cdef double a = m[0], b = m[1], c = m[2], d = m[3], e = m[4], f = m[5]
    cdef double g = m[6], h = m[7], i = m[8]
    cdef double first = e * i - f * h, second = f * g - d * i, third = d * h - e * g
    cdef double determinant = a * first + b * second + c * third
    cdef double scale = 1 / determinant if determinant else 0.0
    inverse[:9] = [
        first * scale, (c * h - b * i) * scale, (b * f - c * e) * scale,
        second * scale, (a * i - c * g) * scale, (c * d - a * f) * scale,
        third * scale, (b * g - a * h) * scale, (a * e - b * d) * scale,
    ]


cdef void multiply(const double* left, const double* right, double* product) noexcept:
    """Multiplies two 3x3 matrices. `product` must not overlap either."""
    cdef const double* row
    cdef const double* column
    cdef int i
    for i in range(9):
        row, column = left + i // 3 * 3, right + i % 3
        product[i] = row[0] * column[0] + row[1] * column[3] + row[2] * column[6]


def multiply_3x3(left, right):
    cdef double factors[2][9]
    cdef double product[9]
    factors[0], factors[1] = left, right
    multiply(factors[0], factors[1], product)
    return product
