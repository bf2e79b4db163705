import numpy as np
import pytest

import cvgeom
import cvgeom.v4
from cvgeom import _rows


@pytest.fixture
def rng(request):
    """Seeded by the test's name, so that each test has its own noise and keeps it."""
    return np.random.default_rng(list(request.node.name.encode()))


@pytest.fixture(params=[cvgeom, cvgeom.v4], ids=["v5", "v4"])
def cv(request):
    return request.param


@pytest.fixture(autouse=True)
def default_settings():
    instruction_set = _rows.chosen()
    yield
    cvgeom.setNumThreads(-1)
    cvgeom.setUseOptimized(True)
    _rows.choose(instruction_set)


@pytest.fixture(params=_rows.supported())
def instruction_set(request):
    _rows.choose(request.param)
    return request.param
