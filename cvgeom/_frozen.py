"""For PyInstaller and its like, which cannot see what a compiled module imports. Never run."""

from . import _kernels
from ._convert import compiled
from ._coordinates import arguments
from ._core.reading import colours, compiled, options
from ._resize import arguments
