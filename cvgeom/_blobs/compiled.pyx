"""A network's input."""

cimport numpy as cnp

cnp.import_array()

include "framing.pxi"
include "converter.pxi"
include "picture.pxi"
include "call.pxi"
