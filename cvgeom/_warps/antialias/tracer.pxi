# This engine writes any source of positions as float32 pairs, for an antialiased warp's field.

cimport cython
cimport numpy as cnp
from libc.math cimport NAN

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, pixel_in_whole, window_of
from cvgeom._simd.basics cimport kFloat32
from cvgeom._simd.sampling.samplers cimport kOne
from cvgeom._warps.antialias.fields cimport Field
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Frame, Points, Rounding, kNowhere, kSpanPixels, kUnfolded

from cvgeom._core.reading.arrays import FLOAT32, allocate, check_image


@cython.final
cdef class Tracer(Engine):
    cdef Positions positions

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Frame frame
        cdef Points columns, points
        cdef Run run = Run(tile.dst.left + tile.left, 0, 0, &frame, tile.instruction_set, &columns)
        cdef int right = tile.dst.left + tile.right, y, i
        cdef float* out
        frame.fold, frame.rounding = kUnfolded, Rounding(0, 0, 0)
        while run.left < right:
            run.count = min(<int>kSpanPixels, right - run.left)
            self.positions.start_columns(&run)
            for y in range(tile.dst.top + tile.top, tile.dst.top + tile.bottom):
                run.y, out = y, <float*>pixel_in_whole(&tile.dst, run.left, y)
                self.positions.place(&run, &points)
                for i in range(run.count):
                    out[2 * i] = <float>(points.x[i] + points.x_fraction[i] / <double>kOne)
                    out[2 * i + 1] = <float>(points.y[i] + points.y_fraction[i] / <double>kOne)
                    if points.x[i] == kNowhere:
                        out[2 * i] = out[2 * i + 1] = NAN
            run.left += run.count


cdef object find_field(
    Positions positions, int left, int top, int width, int height, bint threaded, Field* field
):
    """Finds the field of a window of the result, and returns the object that owns its memory."""
    cdef Tracer tracer
    cdef Image window
    if type(positions) is FloatMap and (<FloatMap>positions).first.depth == kFloat32:
        owner, field.x, field.y = positions, (<Map>positions).first, (<Map>positions).second
    else:
        check_image("a map of the result", (height, width, 2), FLOAT32)
        owner, tracer = allocate((height, width, 2), FLOAT32), Tracer.__new__(Tracer)
        tracer.positions, tracer.cost = positions, positions.cost + 1
        field.x = window = window_of(<cnp.ndarray>owner, left, top)
        tracer.run(&window, &window, threaded)
    if field.x.channels == 2:
        field.y = field.x
        field.y.data += sizeof(float)
    return owner
