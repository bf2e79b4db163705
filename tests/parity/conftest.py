import pytest

from .oracle import opencv


@pytest.fixture(autouse=True)
def no_ipp():
    """With Intel's IPP, OpenCV differs from itself. setUseOptimized turns it back on."""
    opencv.ipp.setUseIPP(False)
