"""Implements --check: each call runs in both libraries, and the program gets OpenCV's result."""

import os
import re
import sys
from functools import update_wrapper
from time import perf_counter
from types import ModuleType
from typing import Any

import numpy as np

from .._core import constants, errors
from .._core.public import dotted
from .._core.reading.arguments import MODE_NAMES
from .._opencv.patching import patched_functions
from .._opencv.umats import Function, has_umat, unpatched
from .differences import compare
from .ledger import Kind, Ledger, Totals

Arguments = dict[int | str, Any]  # A key is an argument's position or its keyword.

# The names of settings, such as setNumThreads and ipp.useIPP, begin so. The patch serves those.
_SETTINGS = ("set", "use")


def check_every_call(ours: ModuleType, opencv: ModuleType, folder: str) -> None:
    errors.warns = False  # The program must see only what OpenCV would show it.
    ledger = Ledger(folder)
    for source, target, name in patched_functions(ours, opencv):
        if not name.startswith(_SETTINGS):
            path = dotted(target.__name__.partition(".")[2], name)
            pair = Pair(path, getattr(source, name), unpatched(getattr(target, name)), opencv)
            setattr(target, name, _Checked(pair, ledger, target.__name__))


class Pair:
    """One function in both libraries. OpenCV's docstring tells which arguments are which."""

    def __init__(self, path: str, ours: Function, theirs: Function, opencv: ModuleType) -> None:
        self.path, self.ours, self.theirs, self.opencv = path, ours, theirs, opencv
        self._outputs: set[int | str] = set()
        self._filters: set[int | str] = set()
        for given, returned in re.findall(r"^\w+\((.*)\) -> (.*)", theirs.__doc__ or "", re.M):
            for place, name in enumerate(re.findall(r"\w+", given)):
                if name in returned.split(", "):
                    self._outputs |= {place, name}
                if name in ("interpolation", "flags"):
                    self._filters |= {place, name}

    def kind_of(self, arguments: Arguments) -> Kind:
        """Classifies a call by dtype, channels and filter, but not by size, which may not recur."""
        values = [each[0] if type(each) is list and each else each for each in arguments.values()]
        first = next((each for each in values[:1] if isinstance(each, np.ndarray)), None)
        words = []
        if first is not None:
            words.append(f"{first.dtype.name} x{first.shape[-1] if first.ndim > 2 else 1}")
        if self._filters:
            flags = (arguments[key] for key in self._filters & arguments.keys())
            flag = next((each for each in flags if isinstance(each, int | np.integer)), 1)
            words += MODE_NAMES[int(flag) & constants.INTER_MAX :][:1]
        return self.path, ", ".join(words)

    def with_outputs_copied(self, arguments: Arguments) -> Arguments:
        """Returns the arguments for cvgeom, with copies of the outputs and what overlaps them."""
        arrays = {key: each for key, each in arguments.items() if isinstance(each, np.ndarray)}
        written = [arrays[key] for key in self._outputs & arrays.keys()]
        copies = {
            id(array): array.copy()
            for array in arrays.values()
            if any(np.may_share_memory(array, output) for output in written)
        }
        own = {key: copies.get(id(value), value) for key, value in arguments.items()}
        if "WithParams" in self.path:  # OpenCV may scale a float32 image in place.
            own |= {key: _floats_copied(own[key]) for key in own.keys() & {0, "image", "images"}}
        return own


def _floats_copied(images: Any) -> Any:
    if isinstance(images, list | tuple):
        return [_floats_copied(image) for image in images]
    return images.copy() if isinstance(images, np.ndarray) and images.dtype == "f4" else images


def _timed(function: Function, arguments: Arguments) -> tuple[Any, Exception | None, float]:
    by_place = [value for key, value in arguments.items() if isinstance(key, int)]
    by_name = {key: value for key, value in arguments.items() if isinstance(key, str)}
    start = perf_counter()
    try:
        return function(*by_place, **by_name), None, perf_counter() - start
    except Exception as failure:
        return None, failure, perf_counter() - start


class _Checked:
    """Takes a function's place in cv2. Like a builtin, it does not bind as a method."""

    __name__: str
    # This is kept here because a __del__ may call after Python has emptied this module.
    _is_finalizing = staticmethod(sys.is_finalizing)

    def __init__(self, pair: Pair, ledger: Ledger, module: str) -> None:
        update_wrapper(self, pair.theirs)
        self.__module__ = module  # pickle finds a function by its module and name.
        self.opencv_function, self._pair, self._ledger = pair.theirs, pair, ledger

    def __reduce__(self) -> str:
        return self.__name__

    def __repr__(self) -> str:
        return repr(self.opencv_function)

    def __call__(self, /, *by_place: Any, **by_name: Any) -> Any:
        if self._is_finalizing():  # The report is written, and NumPy can import nothing more.
            return self.opencv_function(*by_place, **by_name)
        start, pair, ledger = perf_counter(), self._pair, self._ledger
        given: Arguments = {**dict(enumerate(by_place)), **by_name}  # type: ignore[dict-item]
        if has_umat(pair.opencv, given.values()):
            ledger.add((pair.path, "UMat"), Totals(calls=1, uncompared=1))
            return pair.theirs(*by_place, **by_name)
        kind, own, totals = pair.kind_of(given), pair.with_outputs_copied(given), Totals(calls=1)
        # The library that runs second finds the source in the CPU's cache, so the order alternates
        # between calls. The process id varies it between workers that make only one call each.
        if (ledger.calls_of(kind) + os.getpid()) % 2:
            ours, refusal, our_time = _timed(pair.ours, own)
            theirs, failure, their_time = _timed(pair.theirs, given)
        else:
            theirs, failure, their_time = _timed(pair.theirs, given)
            ours, refusal, our_time = _timed(pair.ours, own)
        if failure is not None:
            totals.uncompared = 1
        elif refusal is not None:
            totals.refused, totals.refusal = 1, getattr(refusal, "err", "") or repr(refusal)
        else:
            totals.opencv_time, totals.cvgeom_time = their_time, our_time
            compare(ours, theirs, totals)
        totals.check_time = perf_counter() - start - their_time
        ledger.add(kind, totals)
        if failure is not None:
            raise failure
        return theirs
