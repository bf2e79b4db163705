"""The extension module for the distortion of pinhole and fisheye cameras.

The files below are included in order, and share one namespace.
"""

cimport numpy as cnp

cnp.import_array()

# Both models use these bases, one for arrays of points and one for images and maps.
include "points.pxi"
include "rays.pxi"
# Each model has its arithmetic in engine.pxi, and its entry points in plan.pxi.
include "pinhole/engine.pxi"
include "pinhole/plan.pxi"
include "pinhole/framing.pxi"
include "fisheye/engine.pxi"
include "fisheye/plan.pxi"
