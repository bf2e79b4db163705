"""@public declares a function of cvgeom and of cvgeom.v4, and this module hands it to them. One of
a submodule is listed under a name such as "dnn.blobFromImage".

A function that differs by release reads the global RULES. cvgeom.v4 gets a twin of it: the same
code, with globals in which RULES is OpenCV 4's. That keeps a plain signature, and costs a call
nothing, as a wrapper or a partial would. So such a function passes RULES on to its helpers, which
must not read it, and which must come before it in its file.
"""

import _thread
import os
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any, TypeVar

from .versions import OPENCV_4, OPENCV_5, Rules

Declared = TypeVar("Declared", bound=Callable[..., Any])

RULES = OPENCV_5
SUCCESSORS: dict[str, str] = {}  # of the functions that OpenCV 5 dropped

_declared: dict[Rules, dict[str, Any]] = {OPENCV_5: {}, OPENCV_4: {}}

# Every import on first use holds this lock, and a fork waits for it. A child that was forked in the
# middle of another thread's import would otherwise wait for that thread for ever.
import_lock = _thread.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=import_lock.acquire,
        after_in_parent=import_lock.release,
        after_in_child=import_lock.release,
    )


def dotted(*parts: str) -> str:
    return ".".join(filter(None, parts))


def public(declared: Declared, submodule: str = "") -> Declared:
    """For a function or a class. It then pickles under its public name."""
    name = dotted(submodule, declared.__name__)
    declared.__module__ = dotted(OPENCV_5.module, submodule)
    _declared[OPENCV_5][name] = _declared[OPENCV_4][name] = declared
    if isinstance(declared, FunctionType) and "RULES" in declared.__code__.co_names:
        _declare_twin(declared, submodule)
    return declared


def public_in(submodule: str) -> Callable[[Declared], Declared]:
    return lambda declared: public(declared, submodule)


def dropped(successor: str) -> Callable[[Declared], Declared]:
    """As @public, for a function that only cvgeom.v4 has."""

    def declare(function: Declared) -> Declared:
        SUCCESSORS[function.__name__] = successor
        _declare_twin(function)
        return function

    return declare


def _declare_twin(function: Any, submodule: str = "") -> None:
    scope = function.__globals__ | {"RULES": OPENCV_4}
    twin = FunctionType(function.__code__, scope, None, function.__defaults__)
    twin.__kwdefaults__, twin.__annotations__ = function.__kwdefaults__, function.__annotations__
    twin.__module__ = dotted(OPENCV_4.module, submodule)
    vars(twin).update(vars(function))
    _declared[OPENCV_4][dotted(submodule, function.__name__)] = twin


class Catalogue:
    """Finds what is declared. It loads no more families than it must, which keeps imports short."""

    def __init__(self, load_families: Callable[[], Iterator[object]]) -> None:
        self._load_families, self._is_complete = load_families, False

    def find(self, rules: Rules, name: str | None) -> Any:
        """None if there is no such name. Then every family has been loaded."""
        names = _declared[rules]
        if not self._is_complete:
            with import_lock:
                self._is_complete = all(name not in names for _ in self._load_families())
        return names.get(name or "")

    def names_in(self, rules: Rules, submodule: str = "") -> list[str]:
        self.find(rules, None)
        paths = [name.rpartition(".") for name in _declared[rules]]
        return [name for place, _, name in paths if place == submodule]
