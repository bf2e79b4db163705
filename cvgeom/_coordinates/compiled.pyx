"""The extension module that makes matrices, and applies them to points or to channels.

The files below are included in order, and share one namespace.
"""

cimport numpy as cnp

cnp.import_array()

# These functions build, solve for and invert the matrices that the warps take.
include "matrices.pxi"
# The engines and the entry point serve transform and perspectiveTransform.
include "engine.pxi"
include "fused.pxi"
include "widened.pxi"
include "plan.pxi"
