"""What every compiled module builds on."""

cimport numpy as cnp

cnp.import_array()

include "engines/contract.pxi"
include "engines/scheduler.pxi"
include "engines/composite.pxi"
include "cvgeom/_core/loops/strides.pxi"
include "cvgeom/_core/loops/algebra.pxi"
include "cvgeom/_core/filters/weights.pxi"
