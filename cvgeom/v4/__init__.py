"""OpenCV 4.14's geometry functions: `import cvgeom.v4 as cv2`.

It has cvgeom's names with that release's pixels, and three functions that OpenCV 5 dropped.
"""

import atexit as _atexit
import typing as _typing

from .. import _catalogue
from .._core.constants import *  # noqa: F403
from .._core.errors import UsageWarning as UsageWarning
from .._core.errors import error as error
from .._core.versions import OPENCV_4 as _RULES
from .._opencv.forwarding import Names as _Names

if _typing.TYPE_CHECKING:
    from .. import *  # noqa: F403
    from . import batch as batch  # type: ignore[no-redef]
    from . import dnn as dnn  # type: ignore[no-redef]
    from . import fisheye as fisheye  # type: ignore[no-redef]
    from . import ipp as ipp  # type: ignore[no-redef]

_names = _Names(globals(), _RULES, _catalogue)
__version__ = _RULES.version


def __getattr__(name: str) -> _typing.Any:
    return _names.look_up(name)


def __dir__() -> list[str]:
    return _names.listed()


_atexit.register(_names.load_before_shutdown)
