"""The plans and engines of resize, getRectSubPix and the pyramids.

The included files share one namespace, so each may use the names of the others. To follow a
resize, read call.pxi, then plan.pxi, and then the folder of the engine that the plan chooses.
"""

cimport numpy as cnp

cnp.import_array()

# Every resize engine is built on two axes, which list each output's taps and weights.
include "axis.pxi"
include "engine.pxi"

# The nearest engine copies pixels.
include "nearest/taps.pxi"
include "nearest/engine.pxi"

# The separable engines interpolate with a fixed number of taps: linear, cubic and Lanczos.
include "separable/weights.pxi"
include "separable/ring.pxi"
include "separable/narrow_engine.pxi"
include "separable/float_engine.pxi"
include "separable/uint8_engine.pxi"
include "separable/nodata_engine.pxi"

# The area engine averages or antialiases, with any number of taps. Halving is its special case.
include "area/weights.pxi"
include "area/engine.pxi"
include "area/transposed.pxi"
include "halving/engine.pxi"

# The majority engine resizes label images by a vote.
include "majority/weights.pxi"
include "majority/votes.pxi"
include "majority/voter.pxi"
include "majority/engine.pxi"

# This wraps an engine in a row converter, for float16, alpha, nodata or linear light.
include "converted.pxi"

# A call of resize becomes a request, the request a plan, and the plan one of the engines above.
include "request.pxi"
include "plan.pxi"
include "call.pxi"

# getRectSubPix reuses the float engine, except on uint8. The pyramids have their own two engines.
include "separable/patch_engine.pxi"
include "separable/patch_plan.pxi"
include "pyramid/engine.pxi"
include "pyramid/plan.pxi"
