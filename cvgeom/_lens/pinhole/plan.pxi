# These functions read the arguments of undistort and undistortPoints, and run the pinhole model.

cimport numpy as cnp
from libc.string cimport memcpy, memset

from cvgeom._core.compiled cimport multiply
from cvgeom._core.loops.flags cimport INTER_LINEAR
from cvgeom._core.reading.compiled cimport copy_floats, is_plain_array, matrix_from

from cvgeom._core.compiled import IDENTITY, invert_3x3
from cvgeom._core.constants import BORDER_CONSTANT
from cvgeom._core.reading.arguments import is_absent
from cvgeom._core.versions import OPENCV_4
from cvgeom._lens.arguments import (
    DEFAULT_ITERATIONS, read_coefficients, read_pixels, read_projection, read_view,
)
from cvgeom._warps.compiled import WarpPlan


cdef Camera camera_from(cameraMatrix, distCoeffs, double* matrix):
    """Returns the camera, and writes the nine entries of its matrix to `matrix`."""
    cdef double k[12]
    cdef Py_ssize_t count = 0
    matrix_from(cameraMatrix, "cameraMatrix", 3, matrix)
    memset(k, 0, sizeof(k))
    if is_plain_array(distCoeffs) and 1 <= cnp.PyArray_NDIM(distCoeffs) <= 2:
        count = cnp.PyArray_SIZE(distCoeffs)
        count *= cnp.PyArray_DIM(distCoeffs, 0) in (1, count)
    if distCoeffs is not None and not (
        count in (4, 5, 8, 12) and copy_floats(distCoeffs, k, count)
    ):
        return Camera([matrix[i] for i in range(9)], *read_coefficients(distCoeffs))
    cdef Camera camera = Camera.__new__(Camera)
    camera.configure(matrix, k)
    return camera


def read_camera(cameraMatrix, distCoeffs):
    cdef double matrix[9]
    camera = camera_from(cameraMatrix, distCoeffs, matrix)
    return matrix, camera


cdef int projection_from(value, str name, double* entries) except -1:
    """Writes the first three columns of a 3x3 or 3x4 matrix to `entries`. None is the identity."""
    cdef double given[12]
    cdef int columns = 3, i
    if value is None:
        entries[:9] = [1, 0, 0, 0, 1, 0, 0, 0, 1]
        return 0
    if is_plain_array(value) and cnp.PyArray_NDIM(value) == 2:
        columns += cnp.PyArray_DIM(value, 1) == 4
        if cnp.PyArray_DIM(value, 0) == 3 and copy_floats(value, given, 3 * columns):
            for i in range(3):
                memcpy(entries + 3 * i, given + columns * i, 3 * sizeof(double))
            return 0
    for i, entry in enumerate(read_projection(value, name, IDENTITY)):
        entries[i] = entry
    return 0


def undistorted(image, cameraMatrix, distCoeffs, newCameraMatrix, dst):
    matrix, camera = read_camera(cameraMatrix, distCoeffs)
    view = read_view(None, newCameraMatrix, "newCameraMatrix", matrix)
    size = (image.shape[1], image.shape[0])
    # OpenCV 4 and 5 both round these positions to 32nds, so the plan follows OpenCV 4's rules.
    plan = WarpPlan(OPENCV_4, image.shape, image.dtype, size, INTER_LINEAR, BORDER_CONSTANT)
    return plan.take_positions(PinholeRays(camera, invert_3x3(view))).result(image, dst)


def undistorted_points(src, cameraMatrix, distCoeffs, R, P, criteria, dst, rules):
    cdef double matrix[9]
    cdef double rotation[9]
    points = src if are_usual_points(src) and cnp.PyArray_DIM(src, 1) == 1 else read_pixels(src)
    cdef Camera camera = camera_from(cameraMatrix, distCoeffs, matrix)
    projection_from(P, "P", matrix)
    rotation = [1, 0, 0, 0, 1, 0, 0, 0, 1]
    if R is not None and not is_absent(R):
        matrix_from(R, "R", 3, rotation)
    multiply(matrix, rotation, camera.view)
    camera.search = Search(DEFAULT_ITERATIONS, False, 0, 0)
    if criteria is not None:
        camera.search = search_from(criteria, camera.search.iterations, 0.01)
    return deliver_moved(camera, points, dst, "dst", rules)
