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
from .._core.types import Array
from .._opencv.patching import patched_functions
from .._opencv.umats import Function, has_umat, unpatched
from .clock import timed
from .differences import compare
from .ledger import Group, Kind, Ledger, Totals
from .other_names import watch_other_names

Arguments = dict[int | str, Any]  # A key is an argument's position or its keyword.

# The names of settings, such as setNumThreads and ipp.useIPP, begin so. The patch serves those.
_SETTINGS = ("set", "use")
_TURNS = 1024  # A function has this many turn markers, which its call sites and sizes share.


def check_every_call(ours: ModuleType, opencv: ModuleType, folder: str) -> None:
    errors.warns = False  # The program must see only what OpenCV would show it.
    ledger = Ledger(folder)
    for source, target, name in patched_functions(ours, opencv):
        if not name.startswith(_SETTINGS):
            path = dotted(target.__name__.partition(".")[2], name)
            pair = Pair(path, getattr(source, name), unpatched(getattr(target, name)), opencv)
            setattr(target, name, _Checked(pair, ledger, target.__name__))
    watch_other_names(ours, ledger)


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
        first = _first_array(arguments)
        words = []
        if first is not None:
            words.append(f"{first.dtype.name} x{first.shape[-1] if first.ndim > 2 else 1}")
        if self._filters:
            flags = (arguments[key] for key in self._filters & arguments.keys())
            flag = next((each for each in flags if isinstance(each, int | np.integer)), 1)
            words += MODE_NAMES[int(flag) & constants.INTER_MAX :][:1]
        return self.path, ", ".join(words)

    def sizes_of(self, source: object, result: object) -> tuple[int, int, int, int]:
        """Returns both widths and heights. A function that makes maps has no source."""
        source = None if self.path.endswith("Map") else source
        return *_size_of(source), *_size_of(result, is_blob="blobFrom" in self.path)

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


def _first_array(arguments: Arguments) -> Array | None:
    """Returns the first argument if it is an array, or the first image if it is a batch."""
    first = next(iter(arguments.values()), None)
    first = first[0] if type(first) is list and first else first
    return first if isinstance(first, np.ndarray) else None


def _size_of(value: object, is_blob: bool = False) -> tuple[int, int]:
    """Returns the width and height of a picture, or of the first of several. Otherwise zeros."""
    value = value[0] if isinstance(value, tuple) and value else value
    if not isinstance(value, np.ndarray):
        return 0, 0
    shape = (*value.shape, 1, 1)
    if is_blob and value.ndim == 4:  # Its channels are on the shorter of two axes.
        shape = shape[2:] if shape[1] <= shape[3] else shape[1:]
    return shape[1], shape[0]


def _size_class(value: object) -> int:
    """Returns a number below 32 that arrays share only if they are within 4x of one size."""
    value = value[0] if isinstance(value, tuple) and value else value
    return value.size.bit_length() // 2 if isinstance(value, np.ndarray) else 0


def _floats_copied(images: Any) -> Any:
    if isinstance(images, list | tuple):
        return [_floats_copied(image) for image in images]
    return images.copy() if isinstance(images, np.ndarray) and images.dtype == "f4" else images


class _Checked:
    """Takes a function's place in cv2. Like a builtin, it does not bind as a method."""

    __name__: str
    # This is kept here because a __del__ may call after Python has emptied this module.
    _is_finalizing = staticmethod(sys.is_finalizing)

    def __init__(self, pair: Pair, ledger: Ledger, module: str) -> None:
        update_wrapper(self, pair.theirs)
        self.__module__ = module  # pickle finds a function by its module and name.
        self.opencv_function, self._pair, self._ledger = pair.theirs, pair, ledger
        self._turns, self._entry_time = bytearray(_TURNS), 0.0

    def __reduce__(self) -> str:
        return self.__name__

    def __repr__(self) -> str:
        return repr(self.opencv_function)

    def __call__(self, /, *by_place: Any, **by_name: Any) -> Any:
        if self._is_finalizing():  # The report is written, and NumPy can import nothing more.
            return self.opencv_function(*by_place, **by_name)
        start, caller = perf_counter(), sys._getframe().f_back
        site = (caller.f_code.co_filename, caller.f_lineno or 0) if caller else ("", 0)
        given: Arguments = {**dict(enumerate(by_place)), **by_name}  # type: ignore[dict-item]
        if has_umat(self._pair.opencv, given.values()):
            self._ledger.add(Group(self._pair.path, "UMat", *site), Totals(calls=1, uncompared=1))
            return self.opencv_function(*by_place, **by_name)
        return self._run_both(given, site, start)

    def _is_our_turn(self, like_calls: object) -> bool:
        """Alternates between like calls, as the second library finds the source in the cache.

        The process id varies the order between workers that make only one call each. All its bits
        count, since Windows numbers processes in steps of four or more.
        """
        marker = hash(like_calls) % _TURNS
        self._turns[marker] ^= 1
        return bool((self._turns[marker] + os.getpid().bit_count()) % 2)

    def _run_both(self, given: Arguments, site: tuple[str, int], start: float) -> Any:
        pair, source = self._pair, _first_array(given)
        kind, own, totals = pair.kind_of(given), pair.with_outputs_copied(given), Totals(calls=1)
        we_go_first = self._is_our_turn((kind, site, _size_class(source)))
        if we_go_first:
            ours = timed(pair.ours, own)
            theirs = timed(pair.theirs, given)
        else:
            theirs = timed(pair.theirs, given)
            ours = timed(pair.ours, own)
        timing = None
        if theirs.failure is not None:
            totals.uncompared = 1
        elif ours.failure is not None:
            totals.refused = 1
            totals.refusal = getattr(ours.failure, "err", "") or repr(ours.failure)
        else:
            totals.opencv_time, totals.cvgeom_time = theirs.elapsed, ours.elapsed
            timing = (theirs.needed, ours.needed, *pair.sizes_of(source, theirs.result))
            compare(ours.result, theirs.result, totals)
        variant = _size_class(source) << 6 | _size_class(theirs.result) << 1 | we_go_first
        # The ledger cannot time its own entry, so each call is charged with the one before.
        end = perf_counter()
        totals.check_time = end - start - theirs.elapsed + self._entry_time
        self._ledger.add(Group(*kind, *site, variant), totals, timing)
        self._ledger.add_activity(start, end)
        self._entry_time = perf_counter() - end
        if theirs.failure is not None:
            raise theirs.failure
        return theirs.result
