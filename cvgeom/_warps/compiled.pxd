# The lens family cimports these, to add its own sources of positions and to return them as maps.
# See positions/base.pxi and conversion/plan.pxi.

cimport numpy as cnp

from cvgeom._core.loops.image cimport Image
from cvgeom._core.reading.compiled cimport Size
from cvgeom._warps.conversion.simd cimport MapForm
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Points, Span


cdef class Positions:
    cdef double cost  # This is a guess at the nanoseconds for one pixel's position.
    # A row of the result reads along rows, either of the source or of the maps.
    cdef bint follows_rows
    cdef int longest_short_row  # Up to this width, `locate_rows` beats a span for each row.

    cdef Py_ssize_t step(self, Image src, int rows) noexcept nogil
    cdef bint find_bounds(
        self, const Image* block, bint may_guess, double* low, double* high
    ) noexcept nogil
    cdef void start_columns(self, const Run* run) noexcept nogil
    cdef void place(self, const Run* run, Points* out) noexcept nogil
    cdef void place_rows(self, const Run* run, int rows, Points* out) noexcept nogil
    cdef void locate_rows(self, const Run* run, int rows, Span* span) noexcept nogil
    cdef bint has_joined_rows(self, int width) noexcept nogil
    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil


cdef void place_doubles(const Run* run, double* xs, double* ys, Points* out) noexcept nogil


cdef class MapWriter:
    cpdef fill_maps(self, cnp.ndarray first, cnp.ndarray second)


cdef MapForm form_from(code, str name, MapForm default) except *
cdef tuple deliver_maps(
    MapWriter writer, MapForm form, Size size, tuple names, tuple targets, tuple inputs
)
