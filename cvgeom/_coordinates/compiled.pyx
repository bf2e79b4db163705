"""Matrices, and the transform of points."""

cimport numpy as cnp

cnp.import_array()

include "matrices.pxi"
include "engine.pxi"
include "plan.pxi"
