"""The @public decorator, and the catalogue in which cvgeom and cvgeom.v4 find what it declares.

A function of a submodule is listed under a dotted name, such as "dnn.blobFromImage".

A function that differs between OpenCV's releases reads the global RULES. cvgeom.v4 gets a copy of
that function, which has the same code but globals in which RULES is OpenCV 4's. Unlike a wrapper or
a partial, a copy keeps the plain signature and adds no time to a call. Its globals are copied when
it is declared, so its helpers must come before it in its file. The helpers themselves are not
copied, so they must take the rules as an argument and never read RULES.

Turning IPP on or off replaces RULES in all those globals, so a call never looks the setting up.
"""

import _thread
import os
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any, TypeVar

from .versions import OPENCV_4, OPENCV_5, Rules, rules_of

Declared = TypeVar("Declared", bound=Callable[..., Any])

RULES = OPENCV_5
SUCCESSORS: dict[str, str] = {}  # This names a replacement for each function that OpenCV 5 dropped.

_declared: dict[Rules, dict[str, Any]] = {OPENCV_5: {}, OPENCV_4: {}}
_in_force = {OPENCV_5: OPENCV_5, OPENCV_4: OPENCV_4}  # These are each release's present rules.
_scopes: list[tuple[dict[str, Any], Rules]] = []  # These globals have RULES, of this release.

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


def uses_ipp() -> bool:
    return _in_force[OPENCV_5].uses_ipp


def use_ipp(flag: bool) -> None:
    with import_lock:  # Two threads that set it at once would leave a mixture.
        _in_force.update({release: rules_of(release, flag) for release in _in_force})
        for scope, release in _scopes:
            scope["RULES"] = _in_force[release]


def _keep_in_force(scope: dict[str, Any], release: Rules) -> None:
    _scopes.append((scope, release))  # It is listed first, since another thread may call use_ipp.
    scope["RULES"] = _in_force[release]


def public(declared: Declared, submodule: str = "") -> Declared:
    """Declares a function or a class of both releases. It then pickles under its public name."""
    name = dotted(submodule, declared.__name__)
    declared.__module__ = dotted(OPENCV_5.module, submodule)
    _declared[OPENCV_5][name] = _declared[OPENCV_4][name] = declared
    if isinstance(declared, FunctionType) and "RULES" in declared.__code__.co_names:
        _keep_in_force(declared.__globals__, OPENCV_5)
        _declare_v4_copy(declared, submodule)
    return declared


def public_in(submodule: str) -> Callable[[Declared], Declared]:
    return lambda declared: public(declared, submodule)


def enters(target: Callable[..., Any], takes_rules: bool = True) -> Callable[[Declared], Declared]:
    """Says that a function begins by passing its parameters, in order, to a compiled `target`.

    RULES follows them if `takes_rules`. The function must return the target's result, unless that
    is None. A call can then go straight to the target, which saves a tenth of the smallest ones.
    """

    def mark(function: Declared) -> Declared:
        vars(function)["enters"] = target, takes_rules
        return function

    return mark


def dropped(successor: str) -> Callable[[Declared], Declared]:
    """Declares a function that only cvgeom.v4 has. cvgeom's error suggests `successor`."""

    def declare(function: Declared) -> Declared:
        SUCCESSORS[function.__name__] = successor
        _declare_v4_copy(function)
        return function

    return declare


def _declare_v4_copy(function: Any, submodule: str = "") -> None:
    scope = dict(function.__globals__)
    _keep_in_force(scope, OPENCV_4)
    copy = FunctionType(function.__code__, scope, None, function.__defaults__)
    copy.__kwdefaults__, copy.__annotations__ = function.__kwdefaults__, function.__annotations__
    copy.__module__ = dotted(OPENCV_4.module, submodule)
    vars(copy).update(vars(function))
    _declared[OPENCV_4][dotted(submodule, function.__name__)] = copy


class Catalogue:
    """Finds declared names. It loads families only until one has the name, to start quickly."""

    def __init__(self, load_families: Callable[[], Iterator[object]]) -> None:
        self._load_families, self._is_complete = load_families, False

    def find(self, rules: Rules, name: str | None) -> Any:
        """Returns what is declared as `name`. If nothing is, it loads all and returns None."""
        names = _declared[rules]
        if not self._is_complete:
            with import_lock:
                self._is_complete = all(name not in names for _ in self._load_families())
        return names.get(name or "")

    def names_in(self, rules: Rules, submodule: str = "") -> list[str]:
        self.find(rules, None)
        paths = [name.rpartition(".") for name in _declared[rules]]
        return [name for place, _, name in paths if place == submodule]
