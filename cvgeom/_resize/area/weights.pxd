from cvgeom._core.loops.filter_weights cimport Kernel
from cvgeom._resize.axis cimport Axis, Line, Placement, Storage


# A filter laid along a line, and widened to cover each output's share of it.
cdef struct Weigher:
    Line line
    Kernel kernel
    Placement placement
    double stretch
    int most  # no output has more taps
    double total  # of an output's weights
    double divisor  # of both passes' sums, which WHOLE weights keep in their scales


cdef Weigher weigher_of(Line line, Kernel kernel, Placement placement) noexcept
cdef void count_whole_blocks(Weigher* x, Weigher* y) noexcept
cdef Axis plan_antialiasing(const Weigher* weigher, int start, int stop, Storage storage)
cdef Axis plan_coverage(const Line* line, Placement placement, int start, int stop)
