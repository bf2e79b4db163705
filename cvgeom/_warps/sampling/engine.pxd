from cvgeom._core.engines.jobs cimport Engine
from cvgeom._kernels cimport Interpolator
from cvgeom._warps.positions.base cimport Positions
from cvgeom._warps.positions.spans cimport Frame, Span


# What becomes of the pixels that dst already holds.
cpdef enum Backdrop:
    OVERWRITTEN
    BLENDED  # each is its own constant border
    CUT_OUT  # each stays unless its position is inside; then taps outside follow the border


cdef Engine new_warper(
    Positions positions, Interpolator interpolator, int border, int backdrop, bytes colour,
    int width, int height,
)
cdef void locate_placed(
    int instruction_set, const Frame* frame, int count, Span* span, bint keeps_wholes
) noexcept nogil
