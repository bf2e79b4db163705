"""OpenCV 4.14's geometry functions: `import cvgeom.v4 as cv2`.

The same names as cvgeom, with that release's pixels, and three more that OpenCV 5 dropped.
"""

import typing as _typing

from . import _forwarding, _versions
from ._constants import *  # noqa: F403
from ._errors import error as error

if _typing.TYPE_CHECKING:
    from ._lenses import OldLenses
    from ._polar import OldPolar
    from ._signatures import *  # noqa: F403

    linearPolar = OldPolar(_versions.OPENCV_4).linearPolar
    logPolar = OldPolar(_versions.OPENCV_4).logPolar
    undistortPointsIter = OldLenses(_versions.OPENCV_4).undistortPointsIter
else:
    __all__ = _forwarding.public_names(_versions.OPENCV_4)

__version__ = _versions.OPENCV_4.version
__path__: list[str] = []  # so that Python looks for cvgeom.v4.aruco

_forwarding.load_at_exit(globals(), _versions.OPENCV_4)


def __getattr__(name: str) -> _typing.Any:
    return _forwarding.look_up(globals(), _versions.OPENCV_4, name)


def __dir__() -> list[str]:
    return [*{*globals(), *globals()["__all__"]}]
