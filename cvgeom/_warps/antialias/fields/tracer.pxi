# This engine writes any source of positions as two planes of float32, for an antialiased warp's
# field.

cimport cython
cimport numpy as cnp
from libc.math cimport NAN

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, pixel_in_whole, window_of
from cvgeom._simd.basics cimport kFloat32
from cvgeom._simd.sampling.samplers cimport kOne
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Frame, Points, Rounding, kNowhere, kSpanPixels, kUnfolded

from cvgeom._core.reading.arrays import FLOAT32, allocate, check_image


@cython.final
cdef class Tracer(Engine):
    """Fills dst with the x of each position, and `ys` with the y."""

    cdef Positions positions
    cdef Image ys

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Frame frame
        cdef Points columns, points
        cdef Run run = Run(tile.dst.left + tile.left, 0, 0, &frame, tile.instruction_set, &columns)
        cdef int right = tile.dst.left + tile.right, y, i
        cdef float* xs
        cdef float* ys
        frame.fold, frame.rounding = kUnfolded, Rounding(0, 0, 0)
        while run.left < right:
            run.count = min(<int>kSpanPixels, right - run.left)
            self.positions.start_columns(&run)
            for y in range(tile.dst.top + tile.top, tile.dst.top + tile.bottom):
                run.y, xs = y, <float*>pixel_in_whole(&tile.dst, run.left, y)
                ys = <float*>pixel_in_whole(&self.ys, run.left, y)
                self.positions.place(&run, &points)
                for i in range(run.count):
                    xs[i] = <float>(points.x[i] + points.x_fraction[i] / <double>kOne)
                    ys[i] = <float>(points.y[i] + points.y_fraction[i] / <double>kOne)
                    xs[i] = <float>NAN if points.x[i] == kNowhere else xs[i]
            run.left += run.count


cdef tuple planes_of(
    Positions positions, int left, int top, int width, int height, bint threaded
):
    """Returns the x and the y of the positions in a window of the result, as float32."""
    cdef bint is_given = type(positions) is FloatMap and (<Map>positions).first.depth == kFloat32
    if is_given and (<Map>positions).first.channels == 1:
        return (<Map>positions).arrays
    check_image("a map of the result", (height, width), FLOAT32)
    xs, ys = allocate((height, width), FLOAT32), allocate((height, width), FLOAT32)
    if is_given:
        pairs = (<Map>positions).arrays[0]
        xs[...], ys[...] = pairs[..., 0], pairs[..., 1]
        return xs, ys
    cdef Tracer tracer = Tracer.__new__(Tracer)
    cdef Image window = window_of(<cnp.ndarray>xs, left, top)
    tracer.positions, tracer.cost = positions, positions.cost + 1
    tracer.ys = window_of(<cnp.ndarray>ys, left, top)
    tracer.run(&window, &window, threaded)
    return xs, ys
