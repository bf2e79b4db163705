# An antialiased warp is shared between two engines. AntialiasedWarper, or for labels VotingWarper,
# fills the pixels that downscale the source, and the plain engine fills the rest.

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport Weighting, weighting_for
from cvgeom._core.compiled cimport Engine, Plan
from cvgeom._core.filters.spec cimport FilterSpec
from cvgeom._core.loops.image cimport Image, window_of
from cvgeom._core.reading.compiled cimport Size
from cvgeom._resize.compiled cimport Voter
from cvgeom._warps.antialias.fields.runs cimport FIELD_RUN
from cvgeom._warps.antialias.footprints cimport PixelFootprint, downscales_at
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Points, kNowhere

from functools import partial

from cvgeom._resize.compiled import reduced_labels
from cvgeom._warps.pyramid import Pyramid, window_in

cdef enum:
    PIECE_BYTES = 1 << 27  # In memory, the pyramid is made from pieces of about this size.


@cython.final
cdef class NotDownscaled(Positions):
    """The positions of `inner`, except that a pixel that downscales the source lies nowhere."""

    cdef Positions inner
    cdef AntialiasPlan plan

    def __init__(self, Positions inner not None, AntialiasPlan plan not None):
        self.inner, self.plan = inner, plan
        self.cost, self.follows_rows = inner.cost + 3, inner.follows_rows

    cdef Py_ssize_t step(self, Image src, int rows) noexcept nogil:
        return self.inner.step(src, rows)

    cdef void start_columns(self, const Run* run) noexcept nogil:
        self.inner.start_columns(run)

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef PixelFootprint footprint
        cdef FootprintRun pixels
        cdef const WarpGeometry* warp = &self.plan.warp
        cdef int i
        self.inner.place(run, out)
        for i in range(run.count):
            if i % <int>FIELD_RUN == 0:
                start_run(warp, run.left + i, run.y, run.count - i, &pixels)
            if find_footprint(warp, &pixels, i % <int>FIELD_RUN, &footprint):
                out.x[i], out.y[i], out.x_fraction[i], out.y_fraction[i] = kNowhere, 0, 0, 0


cdef bint may_downscale(const double* m, Size size) noexcept:
    """Returns whether some pixel may downscale the source. It is exact for an affine matrix."""
    cdef PixelFootprint footprint
    if m[6] == m[7] == 0:
        return downscales_at(m, 0, 0, &footprint)
    return longest_footprint(m, 0, 0, <int>size.width, <int>size.height) > 1


@cython.final
cdef class AntialiasPlan(Plan):
    """The plan for the pixels of a warp that downscale the source.

    Its engine leaves the other pixels as they are. Given the whole source, it builds what it needs
    of the pyramid itself. For a window of the source, see `over_levels`.
    """

    cdef WarpGeometry warp
    cdef FilterSpec filter
    cdef bytes colour
    cdef Canvas canvas
    cdef tuple planes  # They own the memory of the field.
    cdef Weighting weighting
    cdef Voter voter  # Labels have this in place of the weighting.
    cdef bint is_everywhere  # It leaves no pixel to the plain engine.
    cdef cnp.dtype dtype
    cdef dict levels  # If this is None, the levels are built from the engine's source.

    def survey(self, rows, columns):
        """Returns the rows and columns of each level that these ranges of the result read."""
        return survey_levels(&self.warp, columns.start, rows.start, columns.stop, rows.stop, True)

    def pyramid(self, read, Py_ssize_t most_bytes, bint threaded):
        """Returns the Pyramid of the source whose windows read(rows, columns) gives."""
        if self.voter is None:
            reduce = partial(reduced, self.weighting, threaded)
            sizes = self.weighting.raw_pixel_bytes, self.weighting.pixel_bytes
        else:
            reduce, sizes = partial(reduced_labels, self.voter, threaded), (len(self.colour),) * 2
        return Pyramid((self.warp.height, self.warp.width), read, reduce, sizes, most_bytes)

    def over_levels(self, dict levels not None):
        """Returns a copy of the plan that reads these windows of the pyramid.

        `levels` has a tuple (cells, left, top) for each level but (0, 0) that `survey` named.
        """
        cdef AntialiasPlan plan = AntialiasPlan.__new__(AntialiasPlan)
        plan.warp, plan.filter, plan.colour = self.warp, self.filter, self.colour
        plan.weighting, plan.voter, plan.levels = self.weighting, self.voter, levels
        plan.planes = self.planes
        return plan

    cdef Engine engine(self, const Image* src, const Image* dst):
        cdef int right = dst.left + dst.width, bottom = dst.top + dst.height
        cdef double longest = longest_in(&self.warp, dst.left, dst.top, right, bottom)
        cdef dict levels = self.levels
        if longest <= 1 and self.warp.field.x.data:
            return idle_engine()
        if levels is None and may_need_levels(longest):
            needs = survey_levels(&self.warp, dst.left, dst.top, right, bottom, False)
            read = partial(window_in, array_of(src, self.dtype))
            levels = self.pyramid(read, PIECE_BYTES, True).windows(needs)
        cdef FootprintEngine made = AntialiasedWarper() if self.voter is None else VotingWarper()
        made.take_geometry(self, levels)
        if self.voter is None:
            (<AntialiasedWarper>made).configure(self.weighting, self.filter, longest)
        else:
            (<VotingWarper>made).configure(self.voter, longest)
        return made


cdef Engine idle_engine():
    """Returns an engine that fills nothing."""
    cdef Engine idle = Engine.__new__(Engine)
    idle.cost, idle.row_step = 0.001, 16
    return idle


cdef cnp.ndarray array_of(const Image* image, cnp.dtype dtype):
    """Returns a view of an image, which does not keep its memory alive."""
    cdef cnp.npy_intp shape[3]
    cdef cnp.npy_intp strides[3]
    shape = [image.height, image.width, image.channels]
    strides = [image.stride, image.pixel_bytes, dtype.itemsize]
    return cnp.PyArray_New(cnp.ndarray, 3, shape, dtype.type_num, strides, image.data, 0, 0, None)


cdef AntialiasPlan antialias_by_matrix(WarpPlan warp):
    """Returns the plan for a warp that has its matrix, or None if no pixel downscales."""
    if not may_downscale(warp.m, warp.size):
        return None
    cdef AntialiasPlan plan = new_antialias_plan(warp)
    memcpy(plan.warp.m, warp.m, sizeof(plan.warp.m))
    plan.warp.is_affine = warp.m[6] == warp.m[7] == 0
    plan.is_everywhere = plan.warp.is_affine and (
        longest_footprint(warp.m, 0, 0, <int>warp.size.width, <int>warp.size.height) < INFINITY
    )
    return plan


cdef AntialiasPlan antialias_by_field(
    WarpPlan warp, int left, int top, int width, int height, bint threaded
):
    """Returns the plan for a warp that has its positions for this window of the result."""
    cdef AntialiasPlan plan = new_antialias_plan(warp)
    plan.planes = planes_of(warp.positions, left, top, width, height, threaded)
    plan.warp.field.x = window_of(plan.planes[0], left, top)
    plan.warp.field.y = window_of(plan.planes[1], left, top)
    return plan


cdef AntialiasPlan new_antialias_plan(WarpPlan warp):
    cdef AntialiasPlan plan = AntialiasPlan.__new__(AntialiasPlan)
    cdef Sampling sampling = warp.sampling
    plan.warp.width, plan.warp.height = warp.width, warp.height
    plan.warp.borders, plan.warp.backdrop = sampling.borders, sampling.backdrop
    plan.warp.support, plan.filter = sampling.filter.support, sampling.filter
    plan.colour, plan.canvas, plan.dtype = warp.colour, warp.canvas, warp.dtype
    plan.voter = sampling.voter
    if plan.voter is None:
        plan.weighting = weighting_for(warp.options, warp.dtype, warp.channels, 256)
    return plan
