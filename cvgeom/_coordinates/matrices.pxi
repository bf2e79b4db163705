# These functions build, solve for and invert the matrices that the warps take.

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport M_PI, cos, fabs, isfinite, sin
from libc.string cimport memcpy, memset

from cvgeom._core.compiled cimport invert
from cvgeom._core.loops.image cimport to_float32
from cvgeom._core.reading.compiled cimport (
    Point, centre_from, copy_floats, finite_from, integer_from, matrix_from,
)

import numpy as np

from cvgeom._coordinates.arguments import read_corners
from cvgeom._core.errors import FAILED_ASSERTION, wrong
from cvgeom._core.reading.arrays import copy_into, produce


cdef enum:
    MOST_UNKNOWNS = 8


# A linear equation holds the factors of its unknowns, and then its right-hand side.
ctypedef double Equation[MOST_UNKNOWNS + 1]


cdef cnp.ndarray new_matrix(const double* entries, int rows, bint is_float32=False):
    cdef cnp.npy_intp shape[2]
    cdef int i
    shape[0], shape[1] = rows, 3
    cdef cnp.ndarray matrix = cnp.PyArray_SimpleNew(
        2, shape, cnp.NPY_FLOAT32 if is_float32 else cnp.NPY_FLOAT64
    )
    if not is_float32:
        memcpy(cnp.PyArray_DATA(matrix), entries, 3 * rows * sizeof(double))
        return matrix
    for i in range(3 * rows):
        (<float*>cnp.PyArray_DATA(matrix))[i] = <float>entries[i]
    return matrix


def rotation(center, angle, scale):
    cdef Point at = centre_from(center)
    cdef double radians = finite_from(angle, "angle", 0.0) * (M_PI / 180)
    cdef double factor = finite_from(scale, "scale", 0.0)
    cdef double c = cos(radians) * factor, s = sin(radians) * factor
    return new_matrix([c, s, (1 - c) * at.x - s * at.y, -s, c, s * at.x + (1 - c) * at.y], 2)


def inverse_of(M, iM):
    cdef double matrix[6]
    cdef double inverse[6]
    matrix_from(M, "M", 2, matrix)
    invert(matrix, 2, inverse)
    given = M if cnp.PyArray_Check(M) else np.asarray(M)
    result = new_matrix(inverse, 2, cnp.PyArray_TYPE(given) == cnp.NPY_FLOAT32)
    return result if iM is None else produce(copy_into, result, (2, 3), iM, name="iM")


cdef bint corners_from(value, str name, int count, double* corners) except -1:
    """Reads `count` points into `corners`, and returns whether they were given as float32."""
    cdef double total = 0
    cdef int i
    cdef bint is_plain = copy_floats(value, corners, 2 * count)
    if is_plain:
        for i in range(2 * count):
            total += corners[i]
        is_plain = isfinite(total) and cnp.PyArray_DIM(value, cnp.PyArray_NDIM(value) - 1) == 2
    if not is_plain:
        value = read_corners(value, name, count)
        copy_floats(value, corners, 2 * count)
    return cnp.PyArray_TYPE(value) == cnp.NPY_FLOAT32


cdef bint solve(const Equation* given, int count, double* unknowns) noexcept:
    """Solves by Gaussian elimination with partial pivoting. Returns False for a singular system."""
    cdef Equation copies[MOST_UNKNOWNS]
    cdef double* rows[MOST_UNKNOWNS]
    cdef double largest, factor
    cdef int column, row, best, k
    memcpy(copies, given, count * sizeof(Equation))
    for row in range(count):
        rows[row] = copies[row]
    for column in range(count):
        best, largest = column, 0
        for row in range(count):
            largest = max(largest, fabs(given[row][column]))
            if row > column and fabs(rows[row][column]) > fabs(rows[best][column]):
                best = row
        rows[column], rows[best] = rows[best], rows[column]
        if not fabs(rows[column][column]) > 1e-14 * largest:
            return False
        for row in range(column + 1, count):
            if rows[row][column]:
                factor = rows[row][column] / rows[column][column]
                for k in range(column + 1, count + 1):
                    rows[row][k] -= factor * rows[column][k]
    for row in range(count - 1, -1, -1):
        unknowns[row] = rows[row][count]
        for column in range(row + 1, count):
            unknowns[row] -= rows[row][column] * unknowns[column]
        unknowns[row] /= rows[row][row]
    return True


cdef bint are_collinear(const double* a, const double* b, const double* c) noexcept:
    """Says whether three points lie on a line, to within the rounding of their coordinates.

    A pivot cannot tell, since elimination may leave an error of any size where 0 belongs.
    """
    cdef double x1 = b[0] - a[0], y1 = b[1] - a[1], x2 = c[0] - a[0], y2 = c[1] - a[1]
    cdef double largest_x = max(fabs(a[0]), fabs(b[0]), fabs(c[0]))
    cdef double largest_y = max(fabs(a[1]), fabs(b[1]), fabs(c[1]))
    cdef double reach = largest_x * (fabs(y1) + fabs(y2)) + largest_y * (fabs(x1) + fabs(x2))
    return fabs(x1 * y2 - y1 * x2) < 4 * DBL_EPSILON * reach


def affine_through(src, dst):
    """Returns the matrix from three points to three others, or zeros if they are collinear."""
    cdef double before[6]
    cdef double after[6]
    cdef double matrix[6]
    cdef Equation equations[3]
    cdef int axis, i
    corners_from(src, "src", 3, before)
    corners_from(dst, "dst", 3, after)
    cdef bint is_line = are_collinear(before, before + 2, before + 4)
    for axis in range(2):
        for i in range(3):
            equations[i][:4] = [before[2 * i], before[2 * i + 1], 1, after[2 * i + axis]]
        if is_line or not solve(equations, 3, matrix + 3 * axis):
            memset(matrix, 0, sizeof(matrix))
            break
    return new_matrix(matrix, 2)


def homography_through(src, dst, solveMethod):
    """Returns the homography from four points to four others. Its last entry is usually 1."""
    cdef double before[8]
    cdef double after[8]
    cdef double matrix[9]
    cdef Equation equations[8]
    cdef double* equation
    cdef double product
    cdef int axis, i, k
    if solveMethod is not None:
        integer_from(solveMethod, "solveMethod", None)  # It is checked, but every method agrees.
    cdef bint is_float32 = corners_from(src, "src", 4, before)
    is_float32 &= corners_from(dst, "dst", 4, after)
    memset(equations, 0, sizeof(equations))
    for axis in range(2):
        for i in range(4):
            equation = equations[4 * axis + i]
            equation[3 * axis + 2], equation[8] = 1, after[2 * i + axis]
            for k in range(2):
                product = -before[2 * i + k] * after[2 * i + axis]
                if is_float32:  # OpenCV multiplies float32 points in float32.
                    product = to_float32(product)
                if not isfinite(product):
                    raise wrong("src", src, "small enough to multiply by dst", FAILED_ASSERTION)
                equation[3 * axis + k], equation[6 + k] = before[2 * i + k], product
    matrix[8] = 1
    if solve(equations, 8, matrix):
        return new_matrix(matrix, 3)
    # No unique solution has 1 as its last entry, so the SVD finds the best fit of unit length.
    homogeneous = np.array(equations) * ([1] * 8 + [-1])
    return np.linalg.svd(homogeneous)[2][8].reshape(3, 3)
