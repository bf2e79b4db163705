from cvgeom._core.loops.filter_weights cimport Kernel
from cvgeom._resize.axis cimport Axis, AxisScale, Placement, WeightType


# A filter laid along a line, and widened to cover each output's share of it.
cdef struct Weigher:
    AxisScale line
    Kernel kernel
    Placement placement
    double stretch
    int most  # no output has more taps
    double total  # of an output's weights
    double divisor  # of both passes' sums, which FIXED_POINT weights keep in their scales


cdef Weigher weigher_of(AxisScale line, Kernel kernel, Placement placement) noexcept
cdef void count_whole_blocks(Weigher* x, Weigher* y) noexcept
cdef Axis plan_antialiasing(const Weigher* weigher, int start, int stop, WeightType weight_type)
cdef Axis plan_coverage(const AxisScale* line, Placement placement, int start, int stop)
