"""resize, getRectSubPix and the pyramids."""

cimport numpy as cnp

cnp.import_array()

include "axis.pxi"
include "engine.pxi"
include "nearest/taps.pxi"
include "nearest/engine.pxi"
include "separable/weights.pxi"
include "separable/ring.pxi"
include "separable/float_engine.pxi"
include "separable/uint8_engine.pxi"
include "separable/nodata_engine.pxi"
include "area/weights.pxi"
include "area/engine.pxi"
include "area/transposed.pxi"
include "halving/engine.pxi"
include "majority/weights.pxi"
include "majority/engine.pxi"
include "converted.pxi"
include "request.pxi"
include "plan.pxi"
include "call.pxi"
include "separable/patch_plan.pxi"
include "pyramid/engine.pxi"
include "pyramid/plan.pxi"
