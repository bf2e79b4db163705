# This is the fast path from the arguments of transform and perspectiveTransform to their engine.

cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.compiled cimport Engine
from cvgeom._core.loops.image cimport Image, channels_in, depth_of, image_of, pixel_at
from cvgeom._core.reading.compiled cimport Size, check_result, deliver, is_plain_array, plain_image
from cvgeom._simd.basics cimport Depth, kFloat32, kFloat64, kInt32, kInt8, kOpaque

from cvgeom._core.errors import warn
from cvgeom._core.reading.arrays import FLOAT32

cdef cnp.dtype INT16 = cnp.PyArray_DescrFromType(cnp.NPY_INT16)

cdef enum:
    MOST_POINTS = 32  # So many are searched for a visibility. An image has more on each side.


cdef bint is_plain_matrix(m, int inputs, bint projects) noexcept:
    """Says whether `m` is a contiguous float matrix that fits points of `inputs` coordinates."""
    return (
        is_plain_array(m)
        and cnp.PyArray_NDIM(m) == 2
        and cnp.PyArray_ISCARRAY_RO(m)
        and cnp.PyArray_TYPE(m) in (cnp.NPY_FLOAT32, cnp.NPY_FLOAT64)
        and projects < cnp.PyArray_DIM(m, 0) <= 1 << 16
        and inputs + projects <= cnp.PyArray_DIM(m, 1) <= inputs + 1
    )


cpdef int warn_of_key_points(cnp.ndarray points, cnp.ndarray matrix) except -1:
    """Warns if the matrix is 2x3, and the first points look like (x, y, visibility).

    A visibility is from 0 to 2, and is harmless if it is always 1. The points have three channels.
    """
    cdef Depth depth = depth_of(points.descr)
    cdef Image image = image_of(points)
    if cnp.PyArray_DIM(matrix, 0) != 2 or cnp.PyArray_DIM(matrix, 1) != 3:
        return 0
    if depth not in (kFloat32, kFloat64, kInt32) or min(image.width, image.height) > MOST_POINTS:
        return 0
    cdef bint are_pixels = False, varies = False
    cdef const uint8_t* point
    cdef double third
    cdef int i
    for i in range(min(<Py_ssize_t>image.width * image.height, <Py_ssize_t>MOST_POINTS)):
        point = pixel_at(&image, i % image.width, i // image.width)
        third = coordinate(point, 2, depth)
        if not 0 <= third <= 2:
            return 0
        are_pixels |= max(coordinate(point, 0, depth), coordinate(point, 1, depth)) > 2
        varies |= third != 1
    if are_pixels and varies and matrix[:, 2].any():
        warn(
            "the third number of each point multiplies the shift of m. If it is a visibility or a "
            "score, pass src[..., :2]"
        )
    return 0


cdef inline double coordinate(const uint8_t* point, int i, Depth depth) noexcept:
    if depth == kInt32:
        return (<const int32_t*>point)[i]
    return (<const float*>point)[i] if depth == kFloat32 else (<const double*>point)[i]


cpdef Engine mixer_for(cnp.ndarray matrix, int inputs, bint projects, cnp.dtype dtype):
    """Returns the engine for a matrix, which is contiguous float32 or float64."""
    cdef int outputs = <int>cnp.PyArray_DIM(matrix, 0) - projects
    if dtype.type_num == cnp.NPY_FLOAT16:
        inner = mixer_for(matrix, inputs, projects, FLOAT32)
        return widened(inner, dtype, FLOAT32, inputs, outputs)
    cdef bint is_int8 = depth_of(dtype) == kInt8
    cdef Engine fused = None
    if not projects:
        fused = fused_mixer(matrix, inputs, INT16 if is_int8 else dtype)
    if fused is None:
        return Mixer(matrix, inputs, projects, dtype)
    return widened(fused, dtype, INT16, inputs, outputs) if is_int8 else fused


def transformed(src, m, dst):
    return mixed(src, m, dst, False)


def projected(src, m, dst):
    return mixed(src, m, dst, True)


cdef mixed(src, m, dst, bint projects):
    """Returns the result, or None if the arguments need the slow path in points.py."""
    cdef cnp.ndarray points = plain_image(src)
    if points is None:
        return None
    cdef Depth depth = depth_of(points.descr)
    cdef int inputs = channels_in(points)
    cdef bint keeps_type = depth in (kFloat32, kFloat64) if projects else (
        depth != kOpaque or points.descr.type_num == cnp.NPY_FLOAT16
    )
    if not (keeps_type and is_plain_matrix(m, inputs, projects)):
        return None
    cdef Size size = Size(cnp.PyArray_DIM(points, 1), cnp.PyArray_DIM(points, 0))
    cdef int outputs = <int>cnp.PyArray_DIM(m, 0) - projects
    check_result(size, outputs, points.descr)
    if inputs == 3 and not projects:
        warn_of_key_points(points, m)
    mixer = mixer_for(m, inputs, projects, points.descr)
    return deliver(mixer, points, size, outputs, points.descr, dst)
