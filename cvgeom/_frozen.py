"""Lists the modules that only compiled modules import, for PyInstaller and other freezers.

A freezer finds modules by reading Python's import statements, and cannot read an extension module.
__init__.py imports this file under TYPE_CHECKING, so a freezer follows it but it never runs.
"""

from . import _kernels
from ._convert import compiled, nodata
from ._coordinates import arguments
from ._core.reading import colours, compiled, options
from ._lens import arguments
from ._resize import arguments
from ._warps import maps
