"""An array of a kind that only OpenCV takes goes to OpenCV, in every function."""

from operator import attrgetter

import ml_dtypes
import numpy as np
import pytest

from ..core.test_errors import GOOD_ARGUMENTS, signature_of
from ..oracle import IS_V4, opencv, ours
from ..support import assert_same, run_python, shared_functions

IMAGE = np.uint8([[1, 2], [3, 4]])
SHARED = [
    name
    for name in shared_functions(ours, opencv)
    if name in GOOD_ARGUMENTS
    and any(isinstance(value, np.ndarray | list) for value in GOOD_ARGUMENTS[name])
]
OUTPUTS = {"dst", "patch", "iM", "map1", "map2", "dstmap1", "dstmap2", "undistorted", "distorted"}


@pytest.mark.parametrize("name", SHARED)
def test_each_array_argument_can_be_foreign(monkeypatch, name):
    place, _, short_name = name.rpartition(".")
    monkeypatch.setattr(getattr(opencv, place) if place else opencv, short_name, lambda **a: a)
    function, signature = attrgetter(name)(ours), signature_of(name)
    good = signature.bind(*GOOD_ARGUMENTS[name]).arguments
    arrays = {key for key, value in good.items() if isinstance(value, np.ndarray | list)}
    for parameter in arrays | (OUTPUTS & signature.parameters.keys()):
        kinds = [opencv.UMat(IMAGE)]
        if parameter in arrays:
            kinds.append(np.asarray(good[parameter]).astype(ml_dtypes.bfloat16))
        for foreign in kinds:
            value = [foreign] if parameter == "images" else foreign
            assert function(**good | {parameter: value})[parameter] is value, parameter


def test_a_umat_gives_a_umat():
    assert_same(ours.flip(ours.UMat(IMAGE), 0).get(), IMAGE[::-1])
    with pytest.raises(ours.error, match="OpenCV"):
        ours.resize(ours.UMat(IMAGE), (0, 0))


def test_an_addition_still_refuses_a_umat():
    with pytest.raises(ours.error, match=r"cvgeom\.rotateBound: src must be"):
        ours.rotateBound(opencv.UMat(IMAGE), 30)


def test_a_wrapper_around_a_patch_is_called_once(monkeypatch):
    with ours.patch(), monkeypatch.context() as changes:
        patched, calls = opencv.flip, []
        changes.setattr(opencv, "flip", lambda *given: calls.append(1) or patched(*given))
        assert_same(opencv.flip(opencv.UMat(IMAGE), 0).get(), IMAGE[::-1])
    assert calls == [1]


FLIP_BFLOAT16 = """
import ml_dtypes, numpy as np, {module} as cv
try:
    print(repr(cv.flip(np.array([[1, 2]], ml_dtypes.bfloat16), 1)))
except cv.error as failure:
    print(failure)
"""


def test_bfloat16_loads_opencv_and_gets_its_answer():
    expected = run_python(FLIP_BFLOAT16.format(module="cv2"))
    assert ("[[2., 1.]]" in expected) != IS_V4  # OpenCV 4 refuses it.
    assert run_python(FLIP_BFLOAT16.format(module=ours.__name__)) == expected


def test_without_opencv_bfloat16_is_refused_by_name():
    code = "import sys; sys.modules['cv2'] = None" + FLIP_BFLOAT16.format(module=ours.__name__)
    assert "src must be an array of numbers, but it is an array of bfloat16" in run_python(code)
