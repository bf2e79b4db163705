"""What the machine and the environment allow: threads, an instruction set, and IPP's pixels."""

import os
import sys
import warnings

from .._simd import choice
from . import compiled
from .cpus import usable_cpus
from .public import use_ipp

MOST_THREADS = 1024
_WIDTHS = {"none": 0, "neon": 1, "avx2": 1, "avx512": 2}
# macOS before 12.2 corrupts AVX-512's mask registers when it delivers a signal.
_FIRST_SOUND_DARWIN = [21, 3]


def best_instruction_set() -> str:
    """Returns the widest set that the CPU and the system support and CVGEOM_SIMD allows."""
    cap = os.environ.get("CVGEOM_SIMD", "").strip().lower() or "avx512"
    if cap not in _WIDTHS:
        choices = ", ".join(_WIDTHS)
        warnings.warn(f"CVGEOM_SIMD={cap} is ignored: it must be one of {choices}", stacklevel=2)
        cap = "avx512"
    widest = min(_WIDTHS[cap], _WIDTHS["avx2" if _corrupts_masks() else "avx512"])
    return [name for name in choice.supported() if _WIDTHS[name] <= widest][-1]


def _corrupts_masks() -> bool:
    is_mac = sys.platform == "darwin"
    return is_mac and [*map(int, os.uname().release.split(".")[:2])] < _FIRST_SOUND_DARWIN


def default_threads() -> int:
    """Returns OPENCV_FOR_THREADS_NUM, or the number of usable CPUs if that is unset or 0."""
    asked = os.environ.get("OPENCV_FOR_THREADS_NUM", "").strip() or "0"
    if not (asked.isascii() and asked.isdigit()):
        message = f"OPENCV_FOR_THREADS_NUM={asked} is ignored: it must be a whole number"
        warnings.warn(message, stacklevel=2)
    elif int(asked):
        return min(int(asked), MOST_THREADS)
    return usable_cpus()


BEST_INSTRUCTION_SET = best_instruction_set()
# As in OpenCV, no later call can turn on what the environment has disabled.
ALLOWS_IPP = os.environ.get("OPENCV_IPP", "").lower() != "disabled"


def use_defaults() -> None:
    choice.choose(BEST_INSTRUCTION_SET)
    compiled.set_thread_limit(default_threads())
    use_ipp(ALLOWS_IPP)
