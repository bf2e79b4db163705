"""The row converters.

The included files share one namespace. compiled.pxd declares what other modules may cimport.
"""

cimport numpy as cnp

cnp.import_array()

# The base class RowConverter, and the engine that converts another engine's output.
include "staging.pxi"
# The converters for sample types, for views and for reversed channels.
include "types.pxi"
include "views.pxi"
include "channels.pxi"
# The converter for alpha, nodata and linear light, and the cache of its instances.
include "weighting/converter.pxi"
include "weighting/plan.pxi"
