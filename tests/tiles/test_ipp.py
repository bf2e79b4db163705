"""A graph keeps the IPP setting under which it was built."""

import base64
import pickle

import numpy as np
import pytest

import cvgeom
import cvgeom.dask
from cvgeom._tiles.jobs import DaskJob

from ..support import assert_same, noise
from ..test_released import recorded

HALVES = np.mgrid[:40, :50].astype(np.float32) / 2
CALLS = {
    "resize": lambda cv, image: cv.resize(image, (71, 53), interpolation=cvgeom.INTER_CUBIC),
    "warpAffine": lambda cv, image: cv.warpAffine(image, np.eye(2, 3) * 2, (50, 40), flags=0),
    "remap": lambda cv, image: cv.remap(image, HALVES[1], HALVES[0], cvgeom.INTER_NEAREST),
}


def settings_in(tasks):
    return [task._rules.uses_ipp for task in tasks.values() if isinstance(task, DaskJob)]


@pytest.mark.parametrize("flag", [False, True])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_graph_keeps_its_setting(rng, call, flag):
    image = noise(rng, 30, 40)
    cvgeom.ipp.setUseIPP(flag)
    lazy, expected = call(cvgeom.dask, image), call(cvgeom, image)
    assert call(cvgeom.dask, image).name == lazy.name
    cvgeom.ipp.setUseIPP(not flag)
    assert call(cvgeom.dask, image).name != lazy.name
    sent = pickle.loads(pickle.dumps(lazy))
    assert settings_in(sent.dask) == [flag]
    assert_same(sent.compute(), expected)


def test_a_released_graph_has_ipp_off():
    for text in recorded("graphs")[0].values():
        tasks, _ = pickle.loads(base64.b64decode(text))
        assert settings_in(tasks) == [False]
