"""cvgeom.batch under the rules of OpenCV 4.14."""

import typing as _typing

from cvgeom import _catalogue
from cvgeom._batch import api as _declarations  # noqa: F401
from cvgeom._core.versions import OPENCV_4 as _RULES
from cvgeom._opencv.forwarding import Names as _Names

if _typing.TYPE_CHECKING:
    from cvgeom._batch.api import *  # noqa: F403

_names = _Names(globals(), _RULES, _catalogue, "batch")


def __getattr__(name: str) -> _typing.Any:
    return _names.look_up(name)


def __dir__() -> list[str]:
    return _names.listed()
