"""The extension module for flips, transposes, rotations by right angles, and borders.

The files below are included in order, and share one namespace.
"""

cimport numpy as cnp

cnp.import_array()

# This engine flips. The one that transposes is in _core/layouts.
include "engine.pxi"
# This engine puts a border around an image.
include "borders.pxi"
# The entry points read the arguments, and run one of those engines.
include "plan.pxi"
