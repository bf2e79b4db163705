# This is the fast path from the arguments of transform and perspectiveTransform to their engine.

cimport numpy as cnp

from cvgeom._core.compiled cimport is_ordinary
from cvgeom._core.loops.image cimport channels_in, depth_of
from cvgeom._core.reading.compiled cimport Size, check_result, deliver
from cvgeom._simd.basics cimport Depth, kFloat32, kFloat64, kOpaque


cdef bint is_plain_matrix(m, int inputs, bint projects) noexcept:
    """Says whether `m` is a contiguous float matrix that fits points of `inputs` coordinates."""
    return (
        cnp.PyArray_CheckExact(m)
        and cnp.PyArray_NDIM(m) == 2
        and cnp.PyArray_ISCARRAY_RO(m)
        and cnp.PyArray_TYPE(m) in (cnp.NPY_FLOAT32, cnp.NPY_FLOAT64)
        and projects < cnp.PyArray_DIM(m, 0) <= 1 << 16
        and inputs + projects <= cnp.PyArray_DIM(m, 1) <= inputs + 1
    )


def transformed(src, m, dst):
    return mixed(src, m, dst, False)


def projected(src, m, dst):
    return mixed(src, m, dst, True)


cdef mixed(src, m, dst, bint projects):
    """Returns the result, or None if the arguments need the slow path in points.py."""
    if not (cnp.PyArray_CheckExact(src) and is_ordinary(<cnp.ndarray>src)):
        return None
    cdef cnp.ndarray points = <cnp.ndarray>src
    cdef Depth depth = depth_of(points.descr)
    cdef int inputs = channels_in(points)
    cdef bint keeps_type = depth in (kFloat32, kFloat64) if projects else depth != kOpaque
    if not (keeps_type and is_plain_matrix(m, inputs, projects)):
        return None
    cdef Size size = Size(cnp.PyArray_DIM(points, 1), cnp.PyArray_DIM(points, 0))
    cdef int outputs = <int>cnp.PyArray_DIM(m, 0) - projects
    check_result(size, outputs, points.descr)
    mixer = Mixer(m, inputs, projects, points.descr)
    return deliver(mixer, points, size, outputs, points.descr, dst)
