"""The row converters."""

cimport numpy as cnp

cnp.import_array()

include "staging.pxi"
include "types.pxi"
include "channels.pxi"
include "weighting/converter.pxi"
include "weighting/plan.pxi"
