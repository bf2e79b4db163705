# Shares an antialiased warp between two engines. The plain one has what does not shrink.

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

from cvgeom._convert.compiled cimport weighting_for
from cvgeom._core.loops.image cimport Image
from cvgeom._warps.antialias.footprints cimport Spot, is_shrinking, settle_spot, shrinks_at
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Points, kNowhere


@cython.final
cdef class Unshrunk(Positions):
    """Those of `inner`, but a pixel that shrinks the source lies nowhere."""

    cdef Positions inner
    cdef double m[9]

    def __init__(self, Positions inner not None, matrix):
        self.inner, self.m = inner, matrix
        self.cost, self.follows_rows = inner.cost + 3, inner.follows_rows

    def at(self, int left, int top):
        self.inner.at(left, top)
        return Positions.at(self, left, top)

    cdef Py_ssize_t step(self, Image src, int rows) noexcept nogil:
        return self.inner.step(src, rows)

    cdef void start_columns(self, const Run* run) noexcept nogil:
        self.inner.start_columns(run)

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef Spot spot
        cdef int i
        self.inner.place(run, out)
        for i in range(run.count):
            if shrinks_at(self.m, self.left + run.left + i, self.top + run.y, &spot):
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
        shrinks_at(m, (corner & 1) * (width - 1), (corner >> 1) * (height - 1), &spot)
        factor = depths[corner] / nearest
        if not (factor * depths[0] > 0 and isfinite(spot.across + spot.down)):
            return Spot(0, 0, INFINITY, INFINITY)
        factor *= factor
        bound.across = max(bound.across, spot.across * factor * factor)
        bound.down = max(bound.down, spot.down * factor * factor)
    return bound


@cython.final
cdef class Shrinking:
    """The part of a warp that shrinks the source.

    Attributes:
        is_everywhere: It leaves no pixel to the plain engine.
    """

    cdef readonly object engine
    cdef readonly bint is_everywhere
    cdef bint needs_levels

    def fill(self, src, dst):
        levels, cells = {0: (src, 0, 0)}, src
        for level in LEVELS if self.needs_levels else ():
            cells = next_level(self.engine.weighting, cells, level, True)
            levels[level] = cells, 0, 0
        self.engine.fill_from(levels, dst, 0, 0, True)


def plan_shrinking(matrix, size, shape, dtype, sampling, colour, meaning):
    """None if no pixel of a result of this size shrinks. `shape` has the channels too."""
    cdef double m[9]
    m = matrix
    cdef Spot bound = bound_stretches(m, size[0], size[1])
    if not is_shrinking(max(bound.across, bound.down)):
        return None
    cdef Shrinking shrinking = Shrinking.__new__(Shrinking)
    shrinking.is_everywhere = m[6] == m[7] == 0 and bound.across + bound.down < INFINITY
    # With a margin, since a pixel's own stretches are rounded in another way.
    bound.across, bound.down = 1.001 * bound.across, 1.001 * bound.down
    shrinking.needs_levels = settle_spot(&bound) > 0
    height, width, channels = shape
    shrinking.engine = AntialiasedWarper(
        matrix, sampling, colour, width, height,
        weighting_for(meaning, dtype, channels, width),
    )
    return shrinking
