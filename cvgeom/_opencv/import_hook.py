"""Runs a function when someone else imports a module."""

import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any


class _Watcher:
    """A finder that finds nothing itself. It has the usual loader call back when it has run."""

    def __init__(self, name: str, callback: Callable[[], None]) -> None:
        self.name, self._callback, self._is_looking = name, callback, False

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != self.name or self._is_looking:
            return None
        self._is_looking = True
        try:
            spec = find_spec(name)
        finally:
            self._is_looking = False
        loader: Any = spec and spec.loader
        # Only a loader that was made for this one module may be changed.
        if getattr(loader, "name", None) == name:
            execute = loader.exec_module

            def execute_and_call_back(module: ModuleType) -> None:
                del loader.exec_module
                if self in sys.meta_path:
                    sys.meta_path.remove(self)
                execute(module)
                self._callback()

            loader.exec_module = execute_and_call_back
        return spec


def after_import(name: str, callback: Callable[[], None]) -> None:
    if not any(isinstance(finder, _Watcher) and finder.name == name for finder in sys.meta_path):
        sys.meta_path.insert(0, _Watcher(name, callback))
