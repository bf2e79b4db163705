"""resize, getRectSubPix and the pyramids."""

from .._core.old_pickles import Family

Resizing = Family  # The first release's pickles of resize name this.
