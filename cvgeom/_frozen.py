"""For PyInstaller and its like, which cannot see what a compiled module imports. Never run."""

from . import _kernels
from ._blobs import coder, engine
from ._coordinates import arguments, engine
from ._core import colours, meanings, reading, staging
from ._lens import fisheye_engine, points
from ._scaling import (
    antialias_engine,
    antialias_taps,
    arguments,
    halve_engine,
    holes_engine,
    interpolation_engine,
    majority_engine,
    nearest_engine,
    pyramid_engine,
    request,
    ring,
    taps,
    uint8_engine,
    weighted_engine,
)
from ._warps import (
    aligned,
    antialias_engine,
    antialias_levels,
    antialias_plan,
    engine,
    holes,
    map_positions,
    positions,
    sampling,
    weighted_engine,
)
from ._weighting import plan
from .v4 import dnn, fisheye
