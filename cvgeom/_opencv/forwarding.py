"""Looks a name up: among our functions, our type codes, and then in real OpenCV."""

from typing import Any

from .._core import constants
from .._core.public import SUCCESSORS, Catalogue
from .._core.versions import OPENCV_4, OPENCV_5, Rules
from .finding import loaded_opencv, version_on_disk, why_there_is_no_opencv
from .loading import real_opencv, source_of_other_names

_CONSTANTS = [name for name in vars(constants) if name[0].isupper()]
# The type codes of several channels, each with its depth and how many channels more than one.
_TYPE_CODES = {
    f"{name[:-1]}{more + 1}": (getattr(constants, name), more)
    for name in _CONSTANTS
    if name.endswith("C1")
    for more in (1, 2, 3)
}
_OWN_MODULES = ("v4", "dask")


class Names:
    """What a module that stands in for cv2 has, besides its globals."""

    def __init__(self, scope: dict[str, Any], rules: Rules, catalogue: Catalogue) -> None:
        self._scope, self._rules, self._catalogue = scope, rules, catalogue

    def look_up(self, name: str) -> Any:
        """One of ours becomes a global. OpenCV's never does, so that it follows a test's mock."""
        if name == "__all__":
            ours = [*self._catalogue.everything(self._rules), "error", *_CONSTANTS, *_TYPE_CODES]
        elif name.startswith("_") or name in _OWN_MODULES:
            # `from . import x` and tools that inspect modules ask for these, and must load nothing.
            raise self._missing(name, "")
        elif name in _TYPE_CODES:  # it must suit the OpenCV that it may be passed to
            depth, more_channels = _TYPE_CODES[name]
            ours = depth + (more_channels << _installed_channel_shift(self._rules.channel_shift))
        elif (ours := self._catalogue.find(self._rules, name)) is None:
            return self._from_opencv(name)
        return self._scope.setdefault(name, ours)

    def listed(self) -> list[str]:
        return [*{*self.look_up("__all__"), *self._scope}]

    def _from_opencv(self, name: str) -> Any:
        if name in SUCCESSORS:
            raise self._missing(
                name, f": OpenCV 5 dropped it. Use {SUCCESSORS[name]}, or cvgeom.v4"
            )
        opencv = source_of_other_names()
        if opencv is None:
            raise self._missing(name, f": {why_there_is_no_opencv()}")
        try:
            return getattr(opencv, name)
        except AttributeError:
            version = getattr(opencv, "__version__", "")
            raise self._missing(name, f", and nor has OpenCV {version}") from None

    def _missing(self, name: str, reason: str) -> AttributeError:
        return AttributeError(f"module {self._rules.module!r} has no attribute {name!r}{reason}")


def _installed_channel_shift(default: int) -> int:
    """How the OpenCV that is installed numbers its types, if possible without importing it."""
    opencv = loaded_opencv()
    if opencv is None:
        version = version_on_disk()
        if version:
            return (OPENCV_5 if int(version.partition(".")[0]) >= 5 else OPENCV_4).channel_shift
        if version is not None:  # a build from source says nothing of itself until it is loaded
            opencv = real_opencv()
    return int(opencv.CV_8UC2).bit_length() - 1 if opencv else default
