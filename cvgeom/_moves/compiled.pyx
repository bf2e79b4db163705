"""Flips, quarter turns and borders."""

cimport numpy as cnp

cnp.import_array()

include "engine.pxi"
include "borders.pxi"
include "plan.pxi"
