"""What type checkers see of the functions that _catalogue loads on first use."""

from ._cameras import Cameras
from ._cameras import getDefaultNewCameraMatrix as getDefaultNewCameraMatrix
from ._filters import Cubic as Cubic
from ._filters import Lanczos as Lanczos
from ._filters import Linear as Linear
from ._filters import Nearest as Nearest
from ._fitting import Fitting
from ._fitting import fitTransform as fitTransform
from ._forward_mapping import ForwardMapping
from ._forward_mapping import getBilinearKernel as getBilinearKernel
from ._layout import Layout
from ._layout import borderInterpolate as borderInterpolate
from ._lenses import Lenses
from ._lenses import initUndistortRectifyMap as initUndistortRectifyMap
from ._maps import Maps
from ._matrices import getAffineTransform as getAffineTransform
from ._matrices import getPerspectiveTransform as getPerspectiveTransform
from ._matrices import getRotationMatrix2D as getRotationMatrix2D
from ._matrices import getShearMatrix2D as getShearMatrix2D
from ._matrices import invertAffineTransform as invertAffineTransform
from ._patching import Patching
from ._points import Points
from ._polar import Polar
from ._pyramids import Pyramids
from ._resize import Resizing
from ._runtime import getBuildInformation as getBuildInformation
from ._runtime import getNumThreads as getNumThreads
from ._runtime import setNumThreads as setNumThreads
from ._runtime import setUseOptimized as setUseOptimized
from ._runtime import useOptimized as useOptimized
from ._warp import Warping

class _Release(
    Cameras,
    Fitting,
    ForwardMapping,
    Layout,
    Lenses,
    Maps,
    Patching,
    Points,
    Polar,
    Pyramids,
    Resizing,
    Warping,
): ...

_release: _Release

convertMaps = _release.convertMaps
convTranspose = _release.convTranspose
copyMakeBorder = _release.copyMakeBorder
flip = _release.flip
flipND = _release.flipND
getOptimalNewCameraMatrix = _release.getOptimalNewCameraMatrix
getRectSubPix = _release.getRectSubPix
patch = _release.patch
perspectiveTransform = _release.perspectiveTransform
pyrDown = _release.pyrDown
pyrUp = _release.pyrUp
remap = _release.remap
resize = _release.resize
rotate = _release.rotate
rotateBound = _release.rotateBound
splat = _release.splat
transform = _release.transform
transpose = _release.transpose
transposeND = _release.transposeND
undistort = _release.undistort
undistortPoints = _release.undistortPoints
warpAffine = _release.warpAffine
warpPerspective = _release.warpPerspective
warpPolar = _release.warpPolar
