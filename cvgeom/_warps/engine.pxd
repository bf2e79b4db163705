from .._core.bands cimport Engine
from .._kernels cimport Interpolator
from .positions cimport Positions
from .spans cimport Frame, Span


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
