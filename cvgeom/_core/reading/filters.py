"""The filter objects, which are accepted wherever an INTER_ flag is and never round positions."""

from __future__ import annotations

import operator
from typing import Any, Literal, NoReturn

from ..constants import INTER_MAX
from ..errors import wrong
from ..public import public
from .arguments import read_integer, read_number, read_switch


class Filter:
    """The base of Nearest, Linear, Cubic, Lanczos and Majority."""

    __slots__ = ("_arguments",)
    __array_ufunc__ = None  # This makes a NumPy integer leave `flag | filter` to __ror__.
    _arguments: dict[str, Any]
    _name: str  # This selects the weight function in _core/filters/weights.pxi.

    def __init__(self, **arguments: object) -> None:
        object.__setattr__(self, "_arguments", arguments)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{self!r} cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{self!r} cannot be changed")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self._arguments.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Filter) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.__reduce__())

    def __repr__(self) -> str:
        given = [(name, value) for name, value in self._arguments.items() if value is not None]
        arguments = ", ".join(f"{name}={value!r}" for name, value in given)
        return f"{type(self).__name__}({arguments})"

    def __or__(self, flags: int) -> FlaggedFilter:
        return FlaggedFilter(self, 0) | flags

    __ror__ = __or__


class FlaggedFilter:
    """A filter joined with WARP_ flags by `|`."""

    __slots__ = ("_parts",)
    __array_ufunc__ = None

    def __init__(self, filter: Filter, flags: int) -> None:
        self._parts = (filter, flags)

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.or_, self._parts

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FlaggedFilter) and self._parts == other._parts

    def __hash__(self) -> int:
        return hash(self._parts)

    def __repr__(self) -> str:
        return "{!r} | {}".format(*self._parts)

    def __or__(self, flags: int) -> FlaggedFilter:
        name = "what is joined with a filter"
        bits = read_integer(flags, name)
        if bits & INTER_MAX:
            raise wrong(name, flags, "WARP_ flags alone, with no INTER_ flag")
        return FlaggedFilter(self._parts[0], self._parts[1] | bits)

    __ror__ = __or__


@public
class Nearest(Filter):
    """The nearest pixel. `ties="down"` sends a position halfway between two toward the top left.

    Raises:
        error: `ties` is neither "down" nor "up".

    Example:
        >>> cv2.resize(np.uint8([[1, 2, 3, 4]]), (2, 1), interpolation=cv2.Nearest("up"))
        array([[2, 4]], dtype=uint8)
    """

    __slots__ = ()
    _name = "nearest"

    def __init__(self, ties: Literal["down", "up"] = "down") -> None:
        if not isinstance(ties, str) or ties not in ("down", "up"):
            raise wrong("ties", ties, '"down" or "up"')
        super().__init__(ties=ties)

    @property
    def ties(self) -> str:
        return str(self._arguments["ties"])


@public
class Linear(Filter):
    """The triangle filter. It takes no arguments and raises nothing.

    Example:
        >>> cv2.resize(np.uint8([[0, 100]]), (4, 1), interpolation=cv2.Linear())
        array([[  0,  25,  75, 100]], dtype=uint8)
    """

    __slots__ = ()
    _name = "linear"

    def __init__(self) -> None:
        super().__init__()


@public
class Cubic(Filter):
    """Cubic convolution with slope `a` at a distance of 1: -0.75 is OpenCV's, -0.5 Pillow's.

    Raises:
        error: `a` is not a number from -4 to 4.

    Example:
        >>> cv2.resize(np.float32([[0, 0, 16, 0]]), (2, 1), interpolation=cv2.Cubic(-0.5))
        array([[-1.,  9.]], dtype=float32)
    """

    __slots__ = ()
    _name = "cubic"

    def __init__(self, a: float = -0.75) -> None:
        slope = read_number(a, "a")
        if not -4 <= slope <= 4:  # Beyond this, a weight would not fit the warps' int16.
            raise wrong("a", a, "a number from -4 to 4, such as -0.5 or -0.75")
        super().__init__(a=slope + 0.0)  # Adding 0 changes -0.0 to 0.0.

    @property
    def a(self) -> float:
        return float(self._arguments["a"])


@public
class Lanczos(Filter):
    """The Lanczos filter with `a` lobes on each side: 3 is Pillow's, 4 OpenCV's.

    Raises:
        error: `a` is not a whole number from 2 to 8.

    Example:
        >>> cv2.resize(np.full((9, 9), 7, np.uint8), (2, 1), interpolation=cv2.Lanczos(3))
        array([[7, 7]], dtype=uint8)
    """

    __slots__ = ()
    _name = "lanczos"

    def __init__(self, a: int = 3) -> None:
        lobes = read_number(a, "a")
        if lobes not in range(2, 9):
            raise wrong("a", a, "a whole number of lobes from 2 to 8")
        super().__init__(a=int(lobes))

    @property
    def a(self) -> int:
        return int(self._arguments["a"])


@public
class Majority(Filter):
    """For labels: the value that covers most of a pixel. Ties go to the least.

    The image may be of any integer dtype, bool, float16, float32 or float64.

    Args:
        channels: "together" votes on whole pixels, as a colour-coded mask needs, and "apart" on
            each channel by itself. None is "apart", with a warning on three or four channels.
        smooth: Each pixel votes with its weight under Linear() with antialiasing, so outlines
            have no staircases. The warps and remap always vote so.

    Raises:
        error: `channels` is none of those, or `smooth` is not a bool.

    Example:
        >>> cv2.resize(np.uint8([[7, 9, 9, 5, 3, 4]]), (2, 1), interpolation=cv2.Majority())
        array([[9, 3]], dtype=uint8)
    """

    __slots__ = ()
    _name = "majority"

    def __init__(
        self, channels: Literal["together", "apart"] | None = None, smooth: bool = False
    ) -> None:
        if not (
            channels is None or (isinstance(channels, str) and channels in ("together", "apart"))
        ):
            raise wrong("channels", channels, '"together", "apart" or None')
        if read_switch(smooth, "smooth"):
            super().__init__(channels=channels, smooth=True)
        else:
            super().__init__(**({} if channels is None else {"channels": channels}))

    @property
    def smooth(self) -> bool:
        return "smooth" in self._arguments

    @property
    def channels(self) -> str | None:
        return self._arguments.get("channels")


Flags = int | Filter | FlaggedFilter


def read_flags(flags: object, name: str, default: int) -> tuple[int | Filter, int]:
    """Splits flags into the interpolation and the other flags that came with it."""
    if type(flags) is not int:
        if isinstance(flags, Filter):
            return flags, 0
        if isinstance(flags, FlaggedFilter):
            return flags._parts
        flags = read_integer(flags, name, default)
    return flags & INTER_MAX, flags & ~INTER_MAX
