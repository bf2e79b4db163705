"""For PyInstaller and its like, which cannot see what a compiled module imports. Never run."""

from . import _kernels
from ._blobs import converter, engine, framing, plan
from ._convert import staging
from ._convert.weighting import converter, plan
from ._coordinates import arguments, engine, matrices, plan
from ._core.engines import jobs
from ._core.loops import algebra, filter_weights, strides
from ._core.reading import colours, compiled, options
from ._lens import points
from ._lens.fisheye import engine, plan
from ._lens.pinhole import engine, plan
from ._moves import engine, plan
from ._resize import arguments, axis, converted, patch_plan, plan, request
from ._resize.area import engine, weights
from ._resize.halving import engine
from ._resize.majority import engine
from ._resize.nearest import engine
from ._resize.pyramid import engine, plan
from ._resize.separable import float_engine, nodata_engine, ring, uint8_engine
from ._scatter import engine
from ._simd import choice
from ._warps import aligned, fixed_maps, plan, survey
from ._warps.antialias import engine, plan, pyramid
from ._warps.positions import base, maps, polar
from ._warps.sampling import choice, engine
from ._warps.weighted import engine, nodata
from .v4 import dnn, fisheye
