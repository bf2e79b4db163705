"""The settings, which reach OpenCV too, and patch()."""

import sys

from .._core import compiled
from .._core.machine import ALLOWS_IPP, BEST_INSTRUCTION_SET, MOST_THREADS, default_threads
from .._core.public import RULES, public, public_in, use_ipp, uses_ipp
from .._core.reading.arguments import read_integer, read_switch
from .._core.versions import PACKAGE_VERSION
from .._simd import choice
from .patching import Patch, patch_with
from .settings import tell_opencv

_optimized = True


@public
def setNumThreads(nthreads: int) -> None:
    """Sets how many threads one call may use, here and in OpenCV once that is loaded.

    Args:
        nthreads: 0 and 1 mean only the calling thread. A negative number restores the default:
            OPENCV_FOR_THREADS_NUM if that is set, or else the CPUs that the process may use.

    Raises:
        error: `nthreads` is not an integer.

    Example:
        >>> cv2.setNumThreads(0)
        >>> cv2.getNumThreads()
        1
    """
    count = max(-1, min(read_integer(nthreads, "nthreads", 0), MOST_THREADS))
    compiled.set_thread_limit(default_threads() if count < 0 else max(count, 1))
    tell_opencv("setNumThreads", count)


@public
def getNumThreads() -> int:
    """How many threads one call may use. It takes no arguments and raises nothing.

    Example:
        >>> cv2.getNumThreads() >= 1
        True
    """
    return compiled.get_thread_limit()


@public
def setUseOptimized(onoff: bool) -> None:
    """Turns the SIMD kernels on or off, here and in OpenCV once that is loaded.

    It changes none of cvgeom's results.

    Args:
        onoff: False leaves everything to the scalar loops.

    Raises:
        error: `onoff` is not a bool or an integer.

    Example:
        >>> cv2.setUseOptimized(False)
        >>> cv2.useOptimized()
        False
    """
    global _optimized
    _optimized = read_switch(onoff, "onoff")
    choice.choose(BEST_INSTRUCTION_SET if _optimized else "none")
    tell_opencv("setUseOptimized", _optimized)


@public
def useOptimized() -> bool:
    """Whether SIMD kernels are allowed. It takes no arguments and raises nothing.

    Example:
        >>> cv2.useOptimized()
        True
    """
    return _optimized


@public_in("ipp")
def setUseIPP(flag: bool) -> None:
    """Chooses between the pixels of OpenCV's x86-64 wheel, which uses IPP, and of its plain code.

    The setting holds for the whole process. It reaches OpenCV too once that is loaded, but OpenCV
    keeps it for one thread only.

    Args:
        flag: True, the default, gives the wheel's pixels on every machine. It has no effect if
            the process started with OPENCV_IPP=disabled.

    Raises:
        error: `flag` is not a bool or an integer.

    Example:
        >>> cv2.ipp.setUseIPP(False)
        >>> cv2.ipp.useIPP()
        False
    """
    wanted = read_switch(flag, "flag")
    use_ipp(wanted and ALLOWS_IPP)
    tell_opencv("ipp.setUseIPP", wanted)


@public_in("ipp")
def useIPP() -> bool:
    """Whether results follow OpenCV with IPP on. It takes no arguments and raises nothing.

    Example:
        >>> cv2.ipp.setUseIPP(True)
        >>> cv2.ipp.useIPP()
        True
    """
    return uses_ipp()


@public
def getBuildInformation() -> str:
    """Names the instruction set and the threads in use. It takes no arguments and raises nothing.

    Example:
        >>> "Instruction set in use" in cv2.getBuildInformation()
        True
    """
    return (
        f"cvgeom {PACKAGE_VERSION}\n"
        f"  Instruction set in use: {choice.chosen()}\n"
        f"  Threads: {getNumThreads()}\n"
    )


@public
def patch() -> Patch:
    """Puts these functions into the real cv2 module, so that other libraries use them.

    It takes no arguments. As a context manager it undoes itself. A call with a UMat still goes
    to OpenCV, and so does a function that was taken from cv2 before the patch. A thread count
    or an IPP setting that was made on cv2 is kept.

    Raises:
        error: OpenCV is not installed.

    Example:
        >>> import cv2 as opencv
        >>> with cv2.patch():
        ...     opencv.resize(np.int32([[0, 100]]), (4, 1))  # a dtype that OpenCV refuses
        array([[  0,  25,  75, 100]], dtype=int32)
    """
    return patch_with(sys.modules[RULES.module])
