"""What every compiled module builds on: the engines' contract, the threads and the filters.

The included files share one namespace. compiled.pxd declares what other modules may cimport.
"""

cimport numpy as cnp

cnp.import_array()

# Plan, Engine and Job, which every family implements or uses.
include "engines/contract.pxi"
# The scheduler, which cuts a job into tiles and runs them on the thread pool.
include "engines/scheduler.pxi"
# The queue that turns many images into a few jobs.
include "engines/queue.pxi"
# Engines that are made of other engines.
include "engines/composite.pxi"
# Tests of an array's memory layout, and the engines that change it.
include "layouts/strides.pxi"
include "layouts/transpose.pxi"
include "layouts/gather.pxi"
# Inverses and products of small matrices.
include "cvgeom/_core/loops/algebra.pxi"
# The filters' weight functions.
include "cvgeom/_core/filters/weights.pxi"
