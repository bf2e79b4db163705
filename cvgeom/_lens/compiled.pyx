"""Pinhole and fisheye cameras."""

cimport numpy as cnp

cnp.import_array()

include "points.pxi"
include "rays.pxi"
include "pinhole/engine.pxi"
include "pinhole/plan.pxi"
include "fisheye/engine.pxi"
include "fisheye/plan.pxi"
