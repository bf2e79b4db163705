"""OpenCV 5.1's geometry functions: `import cvgeom as cv2`.

Any other name of OpenCV's, such as imread, is looked up there on first use. cvgeom.v4 follows
OpenCV 4.14, and cvgeom.dask works on images larger than memory.
"""

import typing as _typing

try:
    from . import _rows  # noqa: F401
except ImportError as _reason:
    raise ImportError(
        f"cvgeom's compiled modules are missing from {__path__[0]}. If that is a checkout, run "
        "`make build` in it, or run `pip install .` and start Python in another folder."
    ) from _reason

from . import _forwarding, _submodules, _versions
from ._constants import *  # noqa: F403
from ._errors import error as error

if _typing.TYPE_CHECKING:
    from ._signatures import *  # noqa: F403
else:
    __all__ = _forwarding.public_names(_versions.OPENCV_5)

__version__ = _versions.OPENCV_5.version

_submodules.install()
_forwarding.load_at_exit(globals(), _versions.OPENCV_5)


def __getattr__(name: str) -> _typing.Any:
    return _forwarding.look_up(globals(), _versions.OPENCV_5, name)


def __dir__() -> list[str]:
    return [*{*globals(), *globals()["__all__"]}]
