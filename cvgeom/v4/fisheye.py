"""cvgeom.fisheye under the rules of OpenCV 4.14."""

import typing as _typing

from cvgeom import _catalogue
from cvgeom._core.versions import OPENCV_4 as _RULES
from cvgeom._lens import fisheye_api as _declarations  # noqa: F401
from cvgeom._opencv.forwarding import Names as _Names

if _typing.TYPE_CHECKING:
    from cvgeom._lens.fisheye_api import *  # noqa: F403
    from cvgeom._opencv.stubs.fisheye import *  # noqa: F403

_names = _Names(globals(), _RULES, _catalogue, "fisheye")


def __getattr__(name: str) -> _typing.Any:
    return _names.look_up(name)


def __dir__() -> list[str]:
    return _names.listed()
