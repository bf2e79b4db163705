"""Defines the fixtures that all tests share."""

import numpy as np
import pytest

import cvgeom
import cvgeom.v4
from cvgeom._simd import choice


@pytest.fixture
def rng(request):
    """Returns a generator seeded by the test's name, so each test has its own repeatable noise."""
    return np.random.default_rng(list(request.node.name.encode()))


@pytest.fixture(params=[cvgeom, cvgeom.v4], ids=["v5", "v4"])
def cv(request):
    return request.param


@pytest.fixture(autouse=True)
def default_settings():
    instruction_set = choice.chosen()
    yield
    cvgeom.setNumThreads(-1)
    cvgeom.setUseOptimized(True)
    choice.choose(instruction_set)


@pytest.fixture(autouse=True)
def no_ipp(request):
    """Turns off Intel's IPP, which changes OpenCV's results. setUseOptimized turns it back on."""
    if request.path.name.startswith("test_parity"):
        from .oracle import opencv

        opencv.ipp.setUseIPP(False)


@pytest.fixture(params=choice.supported())
def instruction_set(request):
    choice.choose(request.param)
    return request.param
