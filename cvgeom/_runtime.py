"""How the work is run: the instruction set and the threads."""

import os
import warnings

from . import _bands, _rows
from ._arguments import read_integer, read_switch
from ._errors import loaded_opencv

_WIDTHS = {"none": 0, "neon": 1, "avx2": 1, "avx512": 2}
_MOST_THREADS = 1024


def _best_instruction_set() -> str:
    """The widest that the CPU runs, but no wider than CVGEOM_SIMD says."""
    cap = os.environ.get("CVGEOM_SIMD", "").strip().lower() or "avx512"
    if cap not in _WIDTHS:
        choices = ", ".join(_WIDTHS)
        warnings.warn(f"CVGEOM_SIMD={cap} is ignored: it must be one of {choices}", stacklevel=2)
        cap = "avx512"
    return [name for name in _rows.supported() if _WIDTHS[name] <= _WIDTHS[cap]][-1]


def _usable_cpus() -> int:
    """The CPUs that the process may run on, less any that a container's quota would not pay for."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cpus = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            words = []
            for name in files:
                with open(f"/sys/fs/cgroup/{name}", "rb") as file:
                    words += file.read().split()
            quota, period = map(int, words)
        except (OSError, ValueError):
            continue
        if quota > 0 and period > 0:
            return min(cpus, -(-quota // period))
    return cpus


_BEST = _best_instruction_set()
_optimized = True
# What the user has set, for OpenCV to be told when it is loaded.
_settings: dict[str, int] = {}

_rows.choose(_BEST)
_bands.set_thread_limit(_usable_cpus())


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
            the CPUs that the process may use.

    Raises:
        error: `nthreads` is not an integer.

    Example:
        >>> cv2.setNumThreads(0)
        >>> cv2.getNumThreads()
        1
    """
    count = max(-1, min(read_integer(nthreads, "nthreads", 0), _MOST_THREADS))
    _bands.set_thread_limit(_usable_cpus() if count < 0 else max(count, 1))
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
