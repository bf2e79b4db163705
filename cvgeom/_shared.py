"""The public names that are the same under the rules of every OpenCV release."""

from ._constants import *  # noqa: F403
from ._errors import error as error
from ._filters import Cubic as Cubic
from ._filters import Lanczos as Lanczos
from ._filters import Linear as Linear
from ._filters import Nearest as Nearest
from ._matrices import getAffineTransform, getPerspectiveTransform, getRotationMatrix2D, getShearMatrix2D, invertAffineTransform
from ._runtime import getBuildInformation, getNumThreads, setNumThreads, setUseOptimized, useOptimized
