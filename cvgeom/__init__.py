"""OpenCV 5.1's geometry functions: `import cvgeom as cv2`.

Any other name of OpenCV's, such as imread, is looked up there. cvgeom.v4 follows OpenCV 4.14,
cvgeom.batch takes many images in one call, and cvgeom.dask works on images larger than memory.
"""

import atexit as _atexit
import typing as _typing

try:
    from ._core import machine as _machine
except ImportError as _reason:
    # A module that is there but fails to load, or a fault in another package, speaks for itself.
    if not str(_reason.name).startswith("cvgeom") or str(_reason.path).endswith((".so", ".pyd")):
        raise
    raise ImportError(
        f"{__path__[0]} has no compiled modules for this Python. If that is a checkout, run "
        "`make build` in it, or run `pip install .` and start Python in another folder."
    ) from _reason

from . import _old_pickles
from ._core.constants import *  # noqa: F403
from ._core.errors import UsageWarning as UsageWarning
from ._core.errors import error as error
from ._core.public import Catalogue as _Catalogue
from ._core.versions import OPENCV_5 as _RULES
from ._opencv import kinship as _kinship
from ._opencv import submodules as _submodules
from ._opencv.forwarding import Names as _Names

if _typing.TYPE_CHECKING:
    from . import _frozen  # noqa: F401
    from . import batch as batch
    from . import dnn as dnn
    from . import fisheye as fisheye
    from . import ipp as ipp
    from ._coordinates.api import *  # noqa: F403
    from ._core.reading.filters import *  # noqa: F403
    from ._lens.api import *  # noqa: F403
    from ._moves.api import *  # noqa: F403
    from ._opencv.api import *  # noqa: F403
    from ._opencv.stubs.top_level import *  # noqa: F403
    from ._resize.api import *  # noqa: F403
    from ._scatter.api import *  # noqa: F403
    from ._warps.api import *  # noqa: F403


def _load_families() -> _typing.Iterator[object]:
    """Imports the families one at a time, the most used first, until the caller has its name.

    These are import statements, and not a list of names, so that PyInstaller sees them.
    """
    from ._core.reading import filters

    yield filters
    from ._opencv import api as settings

    yield settings
    from ._resize import api as resize

    yield resize
    from ._moves import api as moves

    yield moves
    from ._warps import api as warps

    yield warps
    from ._coordinates import api as coordinates

    yield coordinates
    from ._lens import api as lens

    yield lens
    from ._scatter import api as scatter

    yield scatter
    from ._blobs import api as blobs

    yield blobs
    from ._lens import fisheye_api

    yield fisheye_api


_catalogue = _Catalogue(_load_families)
_names = _Names(globals(), _RULES, _catalogue)
__version__ = _RULES.version


def __getattr__(name: str) -> _typing.Any:
    return _names.look_up(name)


def __dir__() -> list[str]:
    return _names.listed()


_machine.use_defaults()
_kinship.install()
_submodules.install()
_old_pickles.install()
_atexit.register(_names.load_before_shutdown)
