"""The warps."""

cimport numpy as cnp

cnp.import_array()

include "positions/base.pxi"
include "positions/maps.pxi"
include "positions/polar.pxi"
include "sampling/interpolator.pxi"
include "sampling/choice.pxi"
include "sampling/engine.pxi"
include "weighted/engine.pxi"
include "weighted/nodata.pxi"
include "antialias/engine.pxi"
include "antialias/pyramid.pxi"
include "antialias/plan.pxi"
include "aligned.pxi"
include "plan.pxi"
include "survey.pxi"
include "fixed_maps.pxi"
