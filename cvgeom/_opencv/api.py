"""How the work is run: the instruction set and the threads."""

from . import _bands, _rows
from ._arguments import read_integer, read_switch
from ._errors import loaded_opencv
from ._machine import MOST_THREADS, best_instruction_set, default_threads

_BEST = best_instruction_set()
_optimized = True
# What the user has set, for OpenCV to be told when it is loaded.
_settings: dict[str, int] = {}

_rows.choose(_BEST)
_bands.set_thread_limit(default_threads())


def pass_on_settings() -> None:
    """Tells OpenCV, if it is loaded, what it has not yet been told."""
    if opencv := loaded_opencv():
        for name in list(_settings):
            if (value := _settings.pop(name, None)) is not None:
                function = getattr(opencv, name)
                getattr(function, "opencv_function", function)(value)  # past any patch()


def _tell_opencv(function: str, value: int) -> None:
    _settings[function] = value
    if loaded_opencv():
        pass_on_settings()
    else:
        from ._import_hook import after_import

        after_import("cv2", pass_on_settings)


def setNumThreads(nthreads: int) -> None:
    """Sets how many threads one call may use, here and in OpenCV once that is loaded.

    Args:
        nthreads: 0 and 1 mean only the caller's. A negative number restores the default, which is
            OPENCV_FOR_THREADS_NUM if that is set, and else the CPUs that the process may use.

    Raises:
        error: `nthreads` is not an integer.

    Example:
        >>> cv2.setNumThreads(0)
        >>> cv2.getNumThreads()
        1
    """
    count = max(-1, min(read_integer(nthreads, "nthreads", 0), MOST_THREADS))
    _bands.set_thread_limit(default_threads() if count < 0 else max(count, 1))
    _tell_opencv("setNumThreads", count)


def getNumThreads() -> int:
    """How many threads one call may use. It takes no arguments and raises nothing.

    Example:
        >>> cv2.getNumThreads() >= 1
        True
    """
    return _bands.get_thread_limit()


def setUseOptimized(onoff: bool) -> None:
    """Turns the vector kernels on or off, and OpenCV's once that is loaded. Our bits stay.

    Args:
        onoff: False leaves everything to the portable loops.

    Raises:
        error: `onoff` is not a bool or an integer.

    Example:
        >>> cv2.setUseOptimized(False)
        >>> cv2.useOptimized()
        False
    """
    global _optimized
    _optimized = read_switch(onoff, "onoff")
    _rows.choose(_BEST if _optimized else "none")
    _tell_opencv("setUseOptimized", _optimized)


def useOptimized() -> bool:
    """Whether vector kernels are allowed. It takes no arguments and raises nothing.

    Example:
        >>> cv2.useOptimized()
        True
    """
    return _optimized


def getBuildInformation() -> str:
    """Names the instruction set and the threads in use. It takes no arguments and raises nothing.

    Example:
        >>> "Instruction set in use" in cv2.getBuildInformation()
        True
    """
    from importlib import metadata

    try:
        release = metadata.version("cvgeom")
    except metadata.PackageNotFoundError:
        release = "(a checkout)"
    return (
        f"cvgeom {release}\n"
        f"  Instruction set in use: {_rows.chosen()}\n"
        f"  Threads: {getNumThreads()}\n"
    )
