"""Makes other threads' imports of cv2 wait until it is patched.

Python's own wait is not enough. While OpenCV loads, it puts its extension module in sys.modules as
cv2, and that module's submodules beside it. An import that finds those never asks a finder, and
keeps what it found. So for that time the two ways into the import system are wrapped.
"""

import builtins
import importlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_MACHINERY = vars(importlib)["_bootstrap"]
# An import statement calls the first of these, and importlib.import_module the second.
_ENTRANCES = ((builtins, "__import__"), (_MACHINERY, "_gcd_import"))


def _waiting(usual: Callable[..., Any]) -> Callable[..., Any]:
    def wait_and_import(name: str, *arguments: Any, **options: Any) -> Any:
        if isinstance(name, str) and name.partition(".")[0] == "cv2":
            # Python's lock for the module lets its holder through, and gives way in a deadlock.
            _MACHINERY._lock_unlock_module("cv2")
        return usual(name, *arguments, **options)

    return wait_and_import


@contextmanager
def other_threads_waiting() -> Iterator[None]:
    """The thread that enters this must be the one that is importing cv2."""
    replaced = []
    for module, name in _ENTRANCES:
        usual = getattr(module, name)
        wrapper = _waiting(usual)
        setattr(module, name, wrapper)
        replaced.append((module, name, usual, wrapper))
    try:
        yield
    finally:
        for module, name, usual, wrapper in replaced:
            if getattr(module, name) is wrapper:  # Another thread may have put its own on top.
                setattr(module, name, usual)
