"""cvgeom.error and cvgeom.UsageWarning, and their messages."""

import reprlib
import sys
import warnings
from collections.abc import Callable, Iterable
from types import FrameType
from typing import Any

import numpy as np

# These are OpenCV's codes for an argument of the wrong kind, a broken precondition, and no memory.
BAD_ARGUMENT = -5
FAILED_ASSERTION = -215
NO_MEMORY = -4


class error(Exception):
    """Raised for any bad input. It also catches what forwarded OpenCV functions raise.

    Attributes:
        code: OpenCV's number for the kind of error: -5, -215, or -4 if memory ran out.
        err: What was wrong.
        func: The function that was called.
        msg: The whole message.

    Example:
        >>> import cvgeom as cv2
        >>> try:
        ...     cv2.resize(None, (8, 8))
        ... except cv2.error as failure:
        ...     print(failure.code, failure.func)
        -215 resize
    """

    __module__ = "cvgeom"
    __slots__ = ()  # It must keep Exception's layout to become a base of cv2.error.

    code: int = 0
    err: str = ""
    func: str = ""
    msg: str = ""
    file: str = ""
    line: int = 0

    def __new__(cls, *args: object, **options: object) -> "error":
        return super().__new__(class_to_raise() if cls is error else cls, *args)

    def __reduce__(self) -> tuple[Any, ...]:
        # OpenCV keeps these fields on its class, where pickle would not look.
        fields = {name: getattr(self, name) for name in ("code", "err", "func", "msg")}
        # OpenCV's own errors stay its own, so that a process without cvgeom can load them.
        maker = error if type(self).__module__ == "cvgeom" else type(self)
        return maker, self.args, fields | vars(self)


class UsageWarning(UserWarning):
    """Warns of a call that gives a result, but most likely not the one that was meant.

    Example:
        >>> import warnings
        >>> import cvgeom as cv2
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("ignore", cv2.UsageWarning)
        ...     cv2.resize(np.zeros((3, 48, 64), np.uint8), (8, 8)).shape
        (8, 8, 64)
    """

    __module__ = "cvgeom"


# _opencv/kinship.py replaces this function, so that `except cv2.error` catches our errors too.
class_to_raise: Callable[[], type[error]] = lambda: error  # noqa: E731


def _own_calls() -> list[str]:
    """Names the package's functions on the stack, ending with the one that the user called.

    An error names the public function, and a warning points at the user's line. Passing either down
    would slow every valid call, whereas reading the stack slows only the invalid ones.
    """
    frame: FrameType | None = sys._getframe(1)
    names = []
    while frame and str(frame.f_globals.get("__package__")).partition(".")[0] == "cvgeom":
        name = frame.f_code.co_name
        is_of_class = name in ("__init__", "__setattr__")
        names.append(type(frame.f_locals["self"]).__name__ if is_of_class else name)
        frame = frame.f_back
    return names


warns = True  # _runner/checking.py turns this off.


def warn(message: str) -> None:
    if warns:
        warnings.warn(message, UsageWarning, stacklevel=len(_own_calls()) + 1)


def refusal(message: str, code: int = BAD_ARGUMENT) -> error:
    """Returns an error to raise, whose message starts with the public function's name."""
    made = error()
    made.code, made.err = code, message
    name_after(made, [name for name in _own_calls() if not name.startswith("_")][-1])
    return made


def name_after(failure: error, function: str) -> None:
    """Says which public function failed. One that left no frame on the stack calls this itself."""
    failure.func, failure.msg = function, f"cvgeom.{function}: {failure.err}"
    failure.args = (failure.msg,)


def describe(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype} with shape {value.shape}"
    if isinstance(value, int) and value.bit_length() > 128:
        return f"an integer of {value.bit_length()} bits"
    return reprlib.repr(value)


def index_name(name: str, index: Iterable[Any]) -> str:
    """Names an item of an argument, as in "M[2, 0]"."""
    numbers = ", ".join(map(str, index))
    return f"{name}[{numbers}]" if numbers else name


def wrong(name: str, value: object, wanted: str, code: int = BAD_ARGUMENT) -> error:
    return refusal(f"{name} must be {wanted}, but it is {describe(value)}", code)
