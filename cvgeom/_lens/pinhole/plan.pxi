# These functions read the arguments of undistort and undistortPoints, and run the pinhole model.

cimport numpy as cnp
from libc.string cimport memcpy, memset

from cvgeom._core.compiled cimport multiply
from cvgeom._core.reading.compiled cimport (
    Size, copy_floats, image_from, is_plain_array, matrix_from, options_from,
)

from cvgeom._core.compiled import IDENTITY
from cvgeom._core.reading.arguments import is_absent
from cvgeom._lens.arguments import read_coefficients, read_pixels, read_projection

cdef enum:
    DEFAULT_ITERATIONS = 5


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


cdef int view_from_matrices(R, P, str name, const double* default, double* view) except -1:
    """Writes the matrix that takes a ray of the camera to a pixel of the corrected picture.

    `default` stands in for a projection that is left out. With NULL, the identity does.
    """
    cdef double projection[9]
    cdef double rotation[9]
    if default != NULL and is_left_out(P):
        memcpy(projection, default, sizeof(projection))
    else:
        projection_from(P, name, projection)
    rotation = [1, 0, 0, 0, 1, 0, 0, 0, 1]
    if not is_left_out(R):
        matrix_from(R, "R", 3, rotation)
    multiply(projection, rotation, view)
    return 0


cdef inline bint is_left_out(value) except -1:
    if cnp.PyArray_Check(value):
        return not cnp.PyArray_SIZE(value)
    return value is None or is_absent(value)


cdef inline void centre_principal_point(double* matrix, Size size) noexcept:
    matrix[2], matrix[5] = (size.width - 1) / 2, (size.height - 1) / 2


def pinhole_maps(cameraMatrix, distCoeffs, R, newCameraMatrix, size, m1type, map1, map2):
    cdef double matrix[9]
    cdef double view[9]
    cdef Camera camera = camera_from(cameraMatrix, distCoeffs, matrix)
    cdef Size sides = map_size_from(size)
    centre_principal_point(matrix, sides)
    view_from_matrices(R, newCameraMatrix, "newCameraMatrix", matrix, view)
    return maps_of(pinhole_rays(camera, view), sides, m1type, map1, map2)


def undistorted(
    src, cameraMatrix, distCoeffs, dst, newCameraMatrix, interpolation, borderMode, borderValue,
    antialias, alpha, nodata, min_valid, linear_light, rules,
):
    cdef double matrix[9]
    cdef double view[9]
    cdef cnp.ndarray image = image_from(src, "src", rules)
    cdef Camera camera = camera_from(cameraMatrix, distCoeffs, matrix)
    view_from_matrices(None, newCameraMatrix, "newCameraMatrix", matrix, view)
    options = options_from(alpha, nodata, min_valid, linear_light)
    sampling = interpolation, borderMode, borderValue, antialias, options
    size = image.shape[1], image.shape[0]
    plan = plan_of_rays(pinhole_rays(camera, view), rules, src, "src", image, size, sampling)
    return plan.result(image, dst)


def undistorted_points(src, cameraMatrix, distCoeffs, dst, R, P, criteria, rules):
    cdef double matrix[9]
    if are_usual_points(src) and 1 in (cnp.PyArray_DIM(src, 0), cnp.PyArray_DIM(src, 1)):
        points = src if cnp.PyArray_DIM(src, 1) == 1 else src.reshape(-1, 1, 2)
    else:
        points = read_pixels(src)
    cdef Camera camera = camera_from(cameraMatrix, distCoeffs, matrix)
    view_from_matrices(R, P, "P", NULL, camera.view)
    camera.search = Search(DEFAULT_ITERATIONS, False, 0, 0)
    if criteria is not None:
        camera.search = search_from(criteria, camera.search.iterations, 0.01)
    return deliver_moved(camera, points, dst, "dst", rules)
