# Shares an antialiased warp between two engines. The plain one has what does not shrink.

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport Weighting, weighting_for
from cvgeom._core.compiled cimport Engine, Plan
from cvgeom._core.filters.spec cimport FilterSpec
from cvgeom._core.loops.image cimport Image, image_of
from cvgeom._core.reading.compiled cimport Size
from cvgeom._warps.antialias.footprints cimport Spot, downscales_at, is_downscaling, settle_spot
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Points, kNowhere


@cython.final
cdef class NotDownscaled(Positions):
    """Those of `inner`, but a pixel that shrinks the source lies nowhere."""

    cdef Positions inner
    cdef double m[9]

    def __init__(self, Positions inner not None, matrix):
        self.inner, self.m = inner, matrix
        self.cost, self.follows_rows = inner.cost + 3, inner.follows_rows

    cdef Py_ssize_t step(self, Image src, int rows) noexcept nogil:
        return self.inner.step(src, rows)

    cdef void start_columns(self, const Run* run) noexcept nogil:
        self.inner.start_columns(run)

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef Spot spot
        cdef int i
        self.inner.place(run, out)
        for i in range(run.count):
            if downscales_at(self.m, run.left + i, run.y, &spot):
                out.x[i], out.y[i], out.x_fraction[i], out.y_fraction[i] = kNowhere, 0, 0, 0


cdef Spot bound_stretches(const double* m, int width, int height) noexcept:
    """No pixel's squared stretches pass these, which are infinite if there is a horizon.

    A stretch is the length of something linear over the square of something linear. So the first is
    largest in a corner, and the second is least in one.
    """
    cdef Spot bound = Spot(0, 0, 0, 0), spot
    cdef double depths[4]
    cdef double nearest = INFINITY, x, y, factor
    cdef int corner
    for corner in range(4):
        x, y = (corner & 1) * (width - 1), (corner >> 1) * (height - 1)
        depths[corner] = m[6] * x + (m[7] * y + m[8])
        nearest = min(nearest, fabs(depths[corner]))
    for corner in range(4):
        downscales_at(m, (corner & 1) * (width - 1), (corner >> 1) * (height - 1), &spot)
        factor = depths[corner] / nearest
        if not (factor * depths[0] > 0 and isfinite(spot.across + spot.down)):
            return Spot(0, 0, INFINITY, INFINITY)
        factor *= factor
        bound.across = max(bound.across, spot.across * factor * factor)
        bound.down = max(bound.down, spot.down * factor * factor)
    return bound


@cython.final
cdef class AntialiasPlan(Plan):
    """The pixels of a warp that downscale the source. Its engine leaves the others as they are.

    Given the whole source, it builds the pyramid. For a window, see `over_levels`.
    """

    cdef WarpGeometry warp
    cdef FilterSpec filter
    cdef bytes colour
    cdef readonly Weighting weighting
    cdef bint is_everywhere  # It leaves no pixel to the plain engine.
    cdef bint needs_levels
    cdef dict levels  # With None, the engine's are built from its source.

    def survey(self, rows, columns):
        """The rows and the columns of each level that these ranges of the result read."""
        return survey_levels(&self.warp, columns.start, rows.start, columns.stop, rows.stop)

    def over_levels(self, dict levels not None):
        """The same plan, for a window that has been surveyed. Each level but 0 that it reads has a
        tuple of its cells and their left and top.
        """
        cdef AntialiasPlan plan = AntialiasPlan.__new__(AntialiasPlan)
        plan.warp, plan.filter, plan.colour = self.warp, self.filter, self.colour
        plan.weighting, plan.levels = self.weighting, levels
        return plan

    cdef Engine engine(self, const Image* src, const Image* dst):
        cdef dict levels = self.build_levels(src[0]) if self.levels is None else self.levels
        cdef AntialiasedWarper made = AntialiasedWarper.__new__(AntialiasedWarper)
        made.hold(&self.warp, self.filter, self.colour, self.weighting, levels)
        return made

    cdef dict build_levels(self, Image below):
        levels = {}
        for level in LEVELS if self.needs_levels else ():
            cells = reduced(self.weighting, &below, level, True)
            levels[level], below = (cells, 0, 0), image_of(cells)
        return levels


cdef AntialiasPlan plan_antialiasing(
    const double* m, int width, int height, int channels, cnp.dtype dtype, Size size,
    Sampling sampling, bytes colour, options,
):
    """For a source of this width and height. It is None if no pixel of the result downscales."""
    cdef Spot bound = bound_stretches(m, <int>size.width, <int>size.height)
    if not is_downscaling(max(bound.across, bound.down)):
        return None
    cdef AntialiasPlan plan = AntialiasPlan.__new__(AntialiasPlan)
    plan.is_everywhere = m[6] == m[7] == 0 and bound.across + bound.down < INFINITY
    # There is a margin, since a pixel's own stretches are rounded in another way.
    bound.across, bound.down = 1.001 * bound.across, 1.001 * bound.down
    plan.needs_levels = settle_spot(&bound) > 0
    memcpy(plan.warp.m, m, sizeof(plan.warp.m))
    plan.warp.width, plan.warp.height, plan.warp.support = width, height, sampling.filter.support
    plan.warp.border, plan.warp.backdrop = sampling.border, sampling.backdrop
    plan.filter, plan.colour = sampling.filter, colour
    plan.weighting = weighting_for(options, dtype, channels, width)
    return plan
