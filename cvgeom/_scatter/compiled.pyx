"""The extension module for splat, convTranspose and the inverse of a map.

The files below are included in order, and share one namespace.
"""

cimport numpy as cnp

cnp.import_array()

# Both engines compute in float64, and convert their samples with these loops.
include "doubles.pxi"
# This plan and engine send each source pixel to the position that a map gives.
include "splat.pxi"
# This engine adds a copy of a kernel to the result for each source pixel.
include "conv_transpose.pxi"
# These find where the pixels and the points of a source land under remap.
include "mesh.pxi"
include "inverse.pxi"
