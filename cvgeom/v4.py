from ._shared import *
from . import _forwarding, _maps, _resize, _warp
from ._versions import OPENCV_4 as _RULES
__version__ = _RULES.version
resize = _resize.Resizing(_RULES).resize
warpAffine = _warp.Warping(_RULES).warpAffine
warpPerspective = _warp.Warping(_RULES).warpPerspective
remap = _warp.Warping(_RULES).remap
convertMaps = _maps.Maps(_RULES).convertMaps
def __getattr__(name): return _forwarding.forward(__name__, _RULES, name)
