"""Defines the fixtures that all tests share."""

import re

import numpy as np
import pytest

import cvgeom
import cvgeom.v4
from cvgeom._simd import choice


@pytest.fixture
def rng(request):
    """Returns a generator seeded by the test's name, so each test has its own repeatable noise.

    The two IPP settings of a test get the same noise.
    """
    name = re.sub(r"\[(IPP|plain)\]|(?<=\[)(IPP|plain)-", "", request.node.name)
    return np.random.default_rng(list(name.encode()))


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


def pytest_generate_tests(metafunc):
    """Runs every comparison of results with OpenCV twice: with IPP on in both, and off."""
    path = metafunc.definition.path
    if path.name.startswith("test_parity") and path.parent.name not in ("opencv", "runner"):
        from .oracle import HAS_IPP

        plain = pytest.param(False, id="plain", marks=[pytest.mark.variant] * HAS_IPP)
        settings = [pytest.param(True, id="IPP")] * HAS_IPP + [plain]
        metafunc.parametrize("uses_ipp", settings, indirect=True)


@pytest.fixture(autouse=True)
def uses_ipp(request):
    flag = getattr(request, "param", True)
    cvgeom.ipp.setUseIPP(flag)
    return flag


@pytest.fixture(params=choice.supported())
def instruction_set(request):
    choice.choose(request.param)
    return request.param
