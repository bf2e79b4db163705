# An antialiased warp is shared between two engines. AntialiasedWarper fills the pixels that
# downscale the source, and the plain engine fills the rest.

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport Weighting, weighting_for
from cvgeom._core.compiled cimport Engine, Plan
from cvgeom._core.filters.spec cimport FilterSpec
from cvgeom._core.loops.image cimport Image, image_of
from cvgeom._core.reading.compiled cimport Size
from cvgeom._warps.antialias.footprints cimport (
    PixelFootprint, choose_level, downscales_at, is_downscaling,
)
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Points, kNowhere


@cython.final
cdef class NotDownscaled(Positions):
    """The positions of `inner`, except that a pixel that downscales the source lies nowhere."""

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
        cdef PixelFootprint footprint
        cdef int i
        self.inner.place(run, out)
        for i in range(run.count):
            if downscales_at(self.m, run.left + i, run.y, &footprint):
                out.x[i], out.y[i], out.x_fraction[i], out.y_fraction[i] = kNowhere, 0, 0, 0


cdef PixelFootprint bound_scales(const double* m, int width, int height) noexcept:
    """Returns upper bounds on all pixels' squared scales, which are infinite at a horizon.

    A scale is the length of a linear function over the square of another. So the numerator is
    largest in a corner of the result, and the denominator is least in one.
    """
    cdef PixelFootprint bound = PixelFootprint(0, 0, 0, 0), footprint
    cdef double divisors[4]
    cdef double least = INFINITY, x, y, factor
    cdef int corner
    for corner in range(4):
        x, y = (corner & 1) * (width - 1), (corner >> 1) * (height - 1)
        divisors[corner] = m[6] * x + (m[7] * y + m[8])
        least = min(least, fabs(divisors[corner]))
    for corner in range(4):
        downscales_at(m, (corner & 1) * (width - 1), (corner >> 1) * (height - 1), &footprint)
        factor = divisors[corner] / least
        if not (factor * divisors[0] > 0 and isfinite(footprint.x_scale + footprint.y_scale)):
            return PixelFootprint(0, 0, INFINITY, INFINITY)
        factor *= factor
        bound.x_scale = max(bound.x_scale, footprint.x_scale * factor * factor)
        bound.y_scale = max(bound.y_scale, footprint.y_scale * factor * factor)
    return bound


cdef bint may_downscale(const double* m, Size size) noexcept:
    cdef PixelFootprint bound = bound_scales(m, <int>size.width, <int>size.height)
    return is_downscaling(max(bound.x_scale, bound.y_scale))


@cython.final
cdef class AntialiasPlan(Plan):
    """The plan for the pixels of a warp that downscale the source.

    Its engine leaves the other pixels as they are. Given the whole source, it builds the pyramid
    itself. For a window of the source, see `over_levels`.
    """

    cdef WarpGeometry warp
    cdef FilterSpec filter
    cdef bytes colour
    cdef Canvas canvas
    cdef readonly Weighting weighting
    cdef bint is_everywhere  # It leaves no pixel to the plain engine.
    cdef bint needs_levels
    cdef dict levels  # If this is None, the levels are built from the engine's source.

    def survey(self, rows, columns):
        """Returns the rows and columns of each level that these ranges of the result read."""
        return survey_levels(&self.warp, columns.start, rows.start, columns.stop, rows.stop)

    def over_levels(self, dict levels not None):
        """Returns a copy of the plan that reads these windows of the pyramid.

        `levels` has a tuple (cells, left, top) for each level above 0 that `survey` named.
        """
        cdef AntialiasPlan plan = AntialiasPlan.__new__(AntialiasPlan)
        plan.warp, plan.filter, plan.colour = self.warp, self.filter, self.colour
        plan.weighting, plan.levels = self.weighting, levels
        return plan

    cdef Engine engine(self, const Image* src, const Image* dst):
        cdef dict levels = self.build_levels(src[0]) if self.levels is None else self.levels
        cdef AntialiasedWarper made = AntialiasedWarper.__new__(AntialiasedWarper)
        made.configure(&self.warp, self.filter, self.colour, self.canvas, self.weighting, levels)
        return made

    cdef dict build_levels(self, Image below):
        levels = {}
        for level in LEVELS if self.needs_levels else ():
            cells = reduced(self.weighting, &below, level, True)
            levels[level], below = (cells, 0, 0), image_of(cells)
        return levels


cdef AntialiasPlan plan_antialiasing(
    const double* m, int width, int height, int channels, cnp.dtype dtype, Size size,
    Sampling sampling, bytes colour, Canvas canvas, options,
):
    """Returns the plan for a source of this width and height, or None if no pixel downscales."""
    cdef PixelFootprint bound = bound_scales(m, <int>size.width, <int>size.height)
    if not is_downscaling(max(bound.x_scale, bound.y_scale)):
        return None
    cdef AntialiasPlan plan = AntialiasPlan.__new__(AntialiasPlan)
    plan.is_everywhere = m[6] == m[7] == 0 and bound.x_scale + bound.y_scale < INFINITY
    # The bound gets a margin, since a pixel's own scales are rounded in another way.
    bound.x_scale, bound.y_scale = 1.001 * bound.x_scale, 1.001 * bound.y_scale
    plan.needs_levels = choose_level(&bound) > 0
    memcpy(plan.warp.m, m, sizeof(plan.warp.m))
    plan.warp.width, plan.warp.height, plan.warp.support = width, height, sampling.filter.support
    plan.warp.border, plan.warp.backdrop = sampling.border, sampling.backdrop
    plan.filter, plan.colour, plan.canvas = sampling.filter, colour, canvas
    plan.weighting = weighting_for(options, dtype, channels, width)
    return plan
