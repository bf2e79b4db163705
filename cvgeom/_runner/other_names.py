"""Notes each name of cv2 that the program uses and cvgeom lacks.

Python has no event for reading a module's attribute. So cv2 and its submodules get another class,
which leaves their contents as they are.
"""

import importlib
import sys
from types import ModuleType
from typing import Any

from .._core.public import dotted
from .._opencv import forwarding
from .ledger import Ledger


def _own_names(ours: ModuleType) -> set[str]:
    names = {*ours.__all__, *forwarding.SUBMODULES, "dnn_Image2BlobParams"}
    for submodule in forwarding.SUBMODULES:
        names.update(dotted(submodule, name) for name in getattr(ours, submodule).__all__)
    return names


def _is_the_programs(reader: str) -> bool:
    """Tells whether a module reads for the program. cvgeom does when it forwards a name."""
    return reader.partition(".")[0] not in ("cv2", "cvgeom") or reader == forwarding.__name__


def watch_other_names(ours: ModuleType, ledger: Ledger) -> None:
    # These are local because a __del__ may read a name after Python has emptied this module.
    known, read, is_finalizing = _own_names(ours), ModuleType.__getattribute__, sys.is_finalizing

    class Watched(ModuleType):
        def __getattribute__(self, name: str) -> Any:
            value = read(self, name)
            if name.startswith("_") or is_finalizing():
                return value
            path = f"{read(self, '__name__')}.{name}".removeprefix("cv2.")
            if path not in known:
                reader = sys._getframe().f_back
                if reader is None or _is_the_programs(str(reader.f_globals.get("__name__"))):
                    known.add(path)
                    ledger.add_name(path)
            return value

        def __reduce__(self) -> tuple[Any, ...]:
            # cloudpickle saves a module by its name only if it has the usual class.
            return importlib.import_module, (self.__name__,)

    Watched.__name__ = ModuleType.__name__  # Python's error messages show it.
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] == "cv2" and type(module) is ModuleType:
            module.__class__ = Watched
