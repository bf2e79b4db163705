# These functions choose the camera matrix that frames a corrected picture.

cimport numpy as cnp
from libc.math cimport INFINITY, ceil, floor, rint
from libc.string cimport memcpy

from cvgeom._core.reading.compiled cimport Size, finite_from, matrix_from, size_from, switch_from

import numpy as np

from cvgeom._core.errors import warn
from cvgeom._core.reading.arguments import read_positive_size, read_size
from cvgeom._lens.arguments import checked_size

cdef enum:
    SIDE_POINTS = 9  # OpenCV finds a picture's outline from this many points on each side.


# Each array has the x and then the y.
cdef struct Box:
    double low[2]
    double high[2]


cdef inline double higher(double a, double b) noexcept:
    """Returns the higher number, or NaN if either is."""
    return a if a > b or a != a else b


cdef inline double lower(double a, double b) noexcept:
    return -higher(-a, -b)


cdef int find_outline(
    Camera camera, const double* sides, const double* view, Box* inner, Box* outer
) except -1:
    """Finds a box inside the corrected picture, and one around it."""
    cdef double points[2][4 * SIDE_POINTS]  # They lie on the left, top, right and bottom sides.
    cdef int axis, side, i
    cdef double value
    for i in range(4 * SIDE_POINTS):
        side, axis = i // SIDE_POINTS, i // SIDE_POINTS % 2
        points[axis][i] = sides[axis] - 1 if side >= 2 else 0
        points[1 - axis][i] = i % SIDE_POINTS * (sides[1 - axis] - 1) / (SIDE_POINTS - 1)
    memcpy(camera.view, view, sizeof(camera.view))
    camera.search = Search(DEFAULT_ITERATIONS, False, 0, 0)
    camera.move(points[0], points[1], 4 * SIDE_POINTS)
    for axis in range(2):
        inner.low[axis] = outer.high[axis] = -INFINITY
        inner.high[axis] = outer.low[axis] = INFINITY
        for i in range(4 * SIDE_POINTS):
            side, value = i // SIDE_POINTS, points[axis][i]
            outer.low[axis] = lower(outer.low[axis], value)
            outer.high[axis] = higher(outer.high[axis], value)
            if side == axis:
                inner.low[axis] = higher(inner.low[axis], value)
            elif side == axis + 2:
                inner.high[axis] = lower(inner.high[axis], value)
    return 0


cdef tuple clipped(const double* start, const double* extent, const double* sides):
    """Returns the (x, y, width, height) of the part of a rectangle that lies in a picture."""
    cdef Box box
    cdef int axis
    for axis in range(2):
        box.low[axis] = higher(start[axis], 0)
        box.high[axis] = lower(start[axis] + extent[axis], sides[axis])
        if not box.low[axis] < box.high[axis]:
            return 0, 0, 0, 0
    return (
        <int>box.low[0], <int>box.low[1],
        <int>(box.high[0] - box.low[0]), <int>(box.high[1] - box.low[1]),
    )


cdef tuple frame_freely(
    double* matrix, Camera camera, const double* sides, const double* new_sides, double alpha
):
    """Gives the matrix a zoom for each axis, and returns the rectangle of its valid pixels.

    `alpha` blends from a picture that the inner box fills to one that holds the outer one.
    """
    cdef Box inner, outer
    cdef double inner_zoom, outer_zoom
    cdef double start[2]
    cdef double extent[2]
    cdef int axis
    find_outline(camera, sides, [1, 0, 0, 0, 1, 0, 0, 0, 1], &inner, &outer)
    for axis in range(2):
        inner_zoom = (new_sides[axis] - 1) / (inner.high[axis] - inner.low[axis])
        outer_zoom = (new_sides[axis] - 1) / (outer.high[axis] - outer.low[axis])
        matrix[4 * axis] = inner_zoom * (1 - alpha) + outer_zoom * alpha
        matrix[3 * axis + 2] = (
            -inner_zoom * inner.low[axis] * (1 - alpha) - outer_zoom * outer.low[axis] * alpha
        )
    find_outline(camera, sides, matrix, &inner, &outer)
    for axis in range(2):
        start[axis], extent[axis] = rint(inner.low[axis]), rint(inner.high[axis] - inner.low[axis])
    return clipped(start, extent, new_sides)


cdef inline double far_side(const Box* box, int axis) noexcept:
    """Returns the box's high side by way of its extent, to round as OpenCV does."""
    return box.low[axis] + (box.high[axis] - box.low[axis])


cdef tuple frame_centred(
    double* matrix, Camera camera, const double* sides, const double* new_sides, double alpha
):
    """Centres the matrix's principal point and zooms it, and returns the valid rectangle."""
    cdef Box inner, outer
    cdef double inner_zoom = -INFINITY, outer_zoom = INFINITY, middle, centre
    cdef double start[2]
    cdef double extent[2]
    cdef int axis
    find_outline(camera, sides, matrix, &inner, &outer)
    for axis in range(2):
        middle, centre = (new_sides[axis] - 1) / 2, matrix[3 * axis + 2]
        inner_zoom = higher(inner_zoom, middle / (centre - inner.low[axis]))
        inner_zoom = higher(inner_zoom, middle / (far_side(&inner, axis) - centre))
        outer_zoom = lower(outer_zoom, middle / (centre - outer.low[axis]))
        outer_zoom = lower(outer_zoom, middle / (far_side(&outer, axis) - centre))
    cdef double zoom = inner_zoom * (1 - alpha) + outer_zoom * alpha
    for axis in range(2):
        middle, centre = (new_sides[axis] - 1) / 2, matrix[3 * axis + 2]
        start[axis] = ceil((inner.low[axis] - centre) * zoom + middle)
        extent[axis] = floor((inner.high[axis] - inner.low[axis]) * zoom)
        matrix[4 * axis], matrix[3 * axis + 2] = matrix[4 * axis] * zoom, middle
    return clipped(start, extent, new_sides)


cdef Size picture_size_from(value, str name, bint may_be_empty) except *:
    cdef Size size = size_from(value, name)
    if not (0 < size.width <= 1 << 26 and 0 < size.height <= 1 << 26) and (
        value is not None or not may_be_empty
    ):
        sides = (read_size if may_be_empty else read_positive_size)(value, name)
        size.width, size.height = checked_size(sides, name)
    return size


cdef cnp.ndarray new_camera_matrix(const double* entries, bint is_float32):
    cdef cnp.npy_intp shape[2]
    cdef int i
    shape = [3, 3]
    matrix = cnp.PyArray_EMPTY(2, shape, cnp.NPY_FLOAT32 if is_float32 else cnp.NPY_FLOAT64, 0)
    for i in range(9):
        if is_float32:
            (<float*>cnp.PyArray_DATA(matrix))[i] = <float>entries[i]
        else:
            (<double*>cnp.PyArray_DATA(matrix))[i] = entries[i]
    return matrix


def optimal_camera(
    cameraMatrix, distCoeffs, imageSize, alpha, newImgSize, centerPrincipalPoint, rules
):
    cdef double matrix[9]
    cdef double sides[4]
    cdef Camera camera = camera_from(cameraMatrix, distCoeffs, matrix)
    cdef Size size = picture_size_from(imageSize, "imageSize", False)
    cdef double blend = finite_from(alpha, "alpha", 0.0)
    cdef Size new = picture_size_from(newImgSize, "newImgSize", True)
    cdef bint is_centred = switch_from(centerPrincipalPoint, "centerPrincipalPoint")
    if not new.width * new.height:
        new = size
    if camera.folds_within(size.width, size.height):
        warn(
            "the lens's model folds back inside the picture, so the new matrix is unlikely to "
            "frame it. Scale the focal lengths of cameraMatrix instead, or calibrate with points "
            "in the corners"
        )
    sides = [size.width, size.height, new.width, new.height]
    if is_centred:
        valid = frame_centred(matrix, camera, sides, &sides[2], blend)
    else:
        valid = frame_freely(matrix, camera, sides, &sides[2], blend)
    given = cameraMatrix if cnp.PyArray_Check(cameraMatrix) else np.asarray(cameraMatrix)
    cdef bint is_float32 = cnp.PyArray_TYPE(given) == cnp.NPY_FLOAT32 and rules.keeps_float32
    return new_camera_matrix(matrix, is_float32), valid


def default_camera(cameraMatrix, imgsize, centerPrincipalPoint):
    cdef double matrix[9]
    matrix_from(cameraMatrix, "cameraMatrix", 3, matrix)
    cdef Size size = picture_size_from(imgsize, "imgsize", True)
    if switch_from(centerPrincipalPoint, "centerPrincipalPoint"):
        centre_principal_point(matrix, size)
    return new_camera_matrix(matrix, False)
