# These engines ask a mesh where the pixels of the source land, and where given points do.

cimport cython
cimport numpy as cnp

from cvgeom._core.compiled cimport Engine, Tile, interrupted_after
from cvgeom._core.loops.image cimport Image, image_of, pixel_at

cdef enum:
    # The result is asked for in squares of this side, which do not depend on the tiles.
    QUERY_SIDE = 128


@cython.final
cdef class MapInverter(Engine):
    """Fills dst with the x of the inverse map, and `ys` with its y. The two have one stride."""

    cdef Mesh mesh
    cdef cnp.ndarray ys
    cdef Image y_plane

    def __init__(self, Mesh mesh not None, cnp.ndarray ys not None):
        self.mesh, self.ys, self.y_plane = mesh, ys, image_of(ys)
        self.cost = 12 + 4.0 * mesh.xs.width * mesh.xs.height / cnp.PyArray_SIZE(ys)
        self.row_step, self.whole_rows = QUERY_SIDE, True

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Query query
        cdef int x, y = tile.top
        query.stride = tile.dst.stride // <Py_ssize_t>sizeof(float)
        while y < tile.bottom:
            x = 0
            while x < tile.right:
                query.x, query.width = x, min(<int>QUERY_SIDE, tile.right - x)
                query.y, query.height = y, min(<int>QUERY_SIDE, tile.bottom - y)
                query.xs = <float*>pixel_at(&tile.dst, x, y)
                query.ys = <float*>pixel_at(&self.y_plane, x, y)
                self.mesh.answer(&query)
                if interrupted_after(tile, 2e5):
                    return
                x += query.width
            y += QUERY_SIDE


@cython.final
cdef class PointFinder(Engine):
    """Takes a row of points in float64, and fills one in float32."""

    cdef Mesh mesh

    def __init__(self, Mesh mesh not None):
        self.mesh, self.cost = mesh, 600

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const double* points = <const double*>tile.src.data
        cdef float* out = <float*>tile.dst.data
        cdef Query query
        cdef Py_ssize_t i
        query.width, query.height, query.stride = 1, 1, 0
        for i in range(2 * <Py_ssize_t>tile.left, 2 * <Py_ssize_t>tile.right, 2):
            query.x, query.y, query.xs, query.ys = points[i], points[i + 1], out + i, out + i + 1
            self.mesh.answer(&query)
            if interrupted_after(tile, 1e4):
                return
