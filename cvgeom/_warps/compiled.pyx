"""The warps: warpAffine, warpPerspective, remap and the polar warps.

A warp finds the source position of each pixel of the result, and interpolates there. A call enters
at call.pxi, and plan.pxi picks its positions and its engine. The included files share one
namespace, so each may use the others' names without importing them.
"""

cimport numpy as cnp

cnp.import_array()

# These say where in the source each pixel of the result lies.
include "positions/base.pxi"
include "positions/matrices.pxi"
include "positions/float32_matrices.pxi"
include "positions/special_matrices.pxi"
include "positions/maps.pxi"
include "positions/polar.pxi"

# These choose the filter, the rounding and the border, and hold the general engine.
include "sampling/interpolator.pxi"
include "sampling/choice.pxi"
include "sampling/canvas.pxi"
include "sampling/windows.pxi"
include "sampling/engine.pxi"

# These warp with alpha, nodata, linear light or float16.
include "weighted/engine.pxi"
include "weighted/nodata.pxi"

# These widen the filter wherever the warp downscales.
include "antialias/taps.pxi"
include "antialias/fields/tracer.pxi"
include "antialias/curves.pxi"
include "antialias/base.pxi"
include "antialias/engine.pxi"
include "antialias/fields/batches.pxi"
include "antialias/slanted.pxi"
include "antialias/pyramid.pxi"
include "antialias/plan.pxi"

# These warp labels by a vote.
include "labels/squares.pxi"
include "labels/engine.pxi"

# This hands a matrix that only scales and shifts to the engines of resize and padding.
include "sampling/aligned.pxi"

# These read the forms of maps, and convert one to another.
include "conversion/engine.pxi"
include "conversion/plan.pxi"

# These read a call's arguments and choose its engine.
include "plan.pxi"
include "call.pxi"
include "polar_plan.pxi"

# This tells Dask which parts of the source a chunk of the result reads.
include "positions/survey.pxi"
