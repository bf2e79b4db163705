"""resize, getRectSubPix and the pyramids."""

from typing import Any


class Resizing:
    """The owner of a function in a pickle of release 5.1.0.1. See _old_pickles.py.

    In that release a function was a method of its family's class, and this package was the module
    of resize's class. The instance held the rules of one OpenCV. Those now load as cvgeom or
    cvgeom.v4, so the method is looked up there.
    """

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._rules, name)
