"""The warps."""

cimport numpy as cnp

cnp.import_array()

include "positions/base.pxi"
include "positions/matrices.pxi"
include "positions/maps.pxi"
include "positions/polar.pxi"
include "sampling/interpolator.pxi"
include "sampling/choice.pxi"
include "sampling/engine.pxi"
include "weighted/engine.pxi"
include "weighted/nodata.pxi"
include "antialias/taps.pxi"
include "antialias/engine.pxi"
include "antialias/pyramid.pxi"
include "antialias/plan.pxi"
include "sampling/aligned.pxi"
include "plan.pxi"
include "call.pxi"
include "positions/survey.pxi"
include "positions/fixed_maps.pxi"
