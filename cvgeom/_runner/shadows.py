"""Lets the runner import the standard library in a program that has, say, its own json.py.

The runner lives in the program's process, and so shares its sys.path and sys.modules. Neither side
may get the other's module.
"""

import _thread
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

_LIBRARY = os.path.dirname(os.__file__)
_FOLDERS = [_LIBRARY, os.path.join(_LIBRARY, "lib-dynload")]


def _hidden_by(name: str, origin: str | None) -> ModuleSpec | None:
    """Returns the standard module of this name, if there is one and `origin` is another file."""
    spec = PathFinder.find_spec(name, _FOLDERS) if name in sys.stdlib_module_names else None
    return spec if spec and origin and origin != spec.origin else None


class _Finder:
    """Finds the hidden standard modules, for the thread that made it."""

    def __init__(self) -> None:
        self._thread = _thread.get_ident()
        self.found: set[str] = set()

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in sys.stdlib_module_names or _thread.get_ident() != self._thread:
            return None
        usual = PathFinder.find_spec(name)
        if spec := _hidden_by(name, usual.origin if usual else None):
            self.found.add(name)
        return spec


def _take_out(packages: set[str]) -> dict[str, ModuleType]:
    names = [name for name in list(sys.modules) if name.partition(".")[0] in packages]
    return {name: sys.modules.pop(name) for name in names}


def _is_the_programs(name: str) -> bool:
    spec = getattr(sys.modules.get(name), "__spec__", None)
    return bool(spec and spec.has_location and _hidden_by(name, spec.origin))


@contextmanager
def standard_library() -> Iterator[None]:
    """Within this, a standard name imports the standard module. Afterwards it is as before."""
    finder = _Finder()
    programs = _take_out(set(filter(_is_the_programs, sys.stdlib_module_names)))
    sys.meta_path = [finder, *sys.meta_path]
    try:
        yield
    finally:
        sys.meta_path = [other for other in sys.meta_path if other is not finder]
        _take_out(finder.found | programs.keys())
        sys.modules.update(programs)
