"""Tests cvgeom beside an installed OpenCV: forwarded names, errors, settings and patch()."""

import os
import pickle
from unittest import mock

import numpy as np
import pytest

import cvgeom
import cvgeom.v4

from ..oracle import assert_warp_close, opencv, ours
from ..support import assert_same, noise, public_functions, run_python

os.environ["NO_ALBUMENTATIONS_UPDATE"] = "1"


def test_geometry_never_imports_opencv():
    code = """
import sys, numpy as np, cvgeom, cvgeom.v4
from tests.calls import EVERY_CALL
for module in cvgeom, cvgeom.v4:
    module.setNumThreads(2)
    for call in EVERY_CALL.values():
        call(module, np.ones((9, 9), np.uint8))
print("cv2" in sys.modules, cvgeom.CV_32FC3, cvgeom.v4.CV_32FC3)
"""
    assert run_python(code) == f"False {opencv.CV_32FC3} {opencv.CV_32FC3}"


def test_other_names_are_opencvs(rng, tmp_path):
    image, path = noise(rng, 9, 9, 3), str(tmp_path / "noise.png")
    assert ours.imwrite(path, image)
    assert_same(ours.imread(path), image)
    assert ours.findHomography is opencv.findHomography
    with pytest.raises(AttributeError, match="nor has OpenCV"):
        _ = ours.nonsense


def test_a_forwarded_name_follows_a_mock():
    real = ours.imread
    with mock.patch("cv2.imread") as stand_in:
        assert ours.imread is stand_in
    assert ours.imread is real
    with mock.patch.dict("sys.modules", cv2=mock.Mock()) as modules:
        assert ours.imread is modules["cv2"].imread
    assert ours.imread is real


def test_opencvs_submodules_can_be_imported():
    run_python(f"""
import {ours.__name__}.aruco, {ours.__name__}.utils.fs as files
from {ours.__name__}.typing import MatLike
from {ours.__name__}.utils.nested import testEchoBooleanFunction
import cv2
assert {ours.__name__}.aruco is cv2.aruco and files is cv2.utils.fs
assert MatLike is cv2.typing.MatLike and cv2.typing.__spec__.name == "cv2.typing"
""")
    with pytest.raises(ModuleNotFoundError, match=f"{ours.__name__}.nonsense"):
        __import__(f"{ours.__name__}.nonsense")


def test_standing_in_for_cv2_gives_the_true_cause():
    code = f"""
import sys, {ours.__name__} as ours
sys.modules["cv2"] = ours
import cv2
for attempt in lambda: cv2.imread, lambda: __import__("cvgeom.aruco"):
    try: attempt()
    except (AttributeError, ImportError) as failure: print(failure)
"""
    messages = run_python(code).splitlines()
    assert ['sys.modules["cv2"] is cvgeom' in message for message in messages] == [True] * 2


def test_opencvs_errors_load_without_cvgeom():
    with pytest.raises(ours.error) as caught:
        ours.cvtColor(None, 0)
    code = f"""
import pickle, sys
sys.modules["cvgeom"] = None
failure = pickle.loads({pickle.dumps(caught.value)!r})
print(type(failure).__module__, failure.func)
"""
    assert run_python(code) == "cv2 cvtColor"


@pytest.mark.parametrize(("limit", "expected"), [(0, 1), (1, 1), (37, 37)])
def test_patch_keeps_a_thread_count_that_was_set_on_opencv(limit, expected):
    code = f"""
import cv2, {ours.__name__} as ours
before = ours.getNumThreads()
cv2.setNumThreads({limit})
with ours.patch():
    print(ours.getNumThreads())
assert ours.getNumThreads() == before
"""
    assert run_python(code) == str(expected)


def test_without_opencv_they_say_what_to_install():
    code = """
import sys
sys.modules["cv2"] = None
import cvgeom, cvgeom.v4
print(cvgeom.CV_16SC2, cvgeom.v4.CV_16SC2)
for attempt in lambda: cvgeom.imread, cvgeom.patch:
    try: attempt()
    except (AttributeError, cvgeom.error) as failure: print(failure)
"""
    codes, *messages = run_python(code).splitlines()
    assert codes == "35 11"
    assert ["pip install opencv-python-headless" in message for message in messages] == [True] * 2


@pytest.mark.parametrize("module", [cvgeom, cvgeom.v4])
def test_type_codes_suit_both_sides(module):
    planes = np.ones((2, 3, 3), np.float32)
    assert opencv.convertMaps(*planes, module.CV_16SC2)[0].dtype == np.int16
    for code, dtype in [(35, np.int16), (11, np.int16), (37, np.float32), (13, np.float32)]:
        first = module.convertMaps(*planes, code)[0]
        assert (first.shape, first.dtype) == ((3, 3, 2), dtype)


def test_either_error_catches_both():
    with pytest.raises(ours.error) as caught:
        ours.cvtColor(np.zeros((2, 2), np.uint8), ours.COLOR_BGR2GRAY)
    again = pickle.loads(pickle.dumps(caught.value))
    assert (again.code, again.func, again.err) == (
        caught.value.code,
        caught.value.func,
        caught.value.err,
    )
    assert isinstance(again, opencv.error)
    with pytest.raises(opencv.error):
        ours.resize(None, (2, 2))


@pytest.mark.parametrize("load", ["cvgeom.imread", "import cv2"])
def test_settings_reach_opencv_whenever_it_is_loaded(load):
    code = f"""
import sys, cvgeom
finders = list(sys.meta_path)
cvgeom.setNumThreads(5)
{load}
opencv = sys.modules["cv2"]
before = opencv.getNumThreads()
cvgeom.setNumThreads(3)
print(before, opencv.getNumThreads(), sys.meta_path == finders)
"""
    assert run_python(code) == "5 3 True"


def test_patch_replaces_geometry_and_undoes_itself():
    before, labels = dict(vars(opencv)), np.int64([[2**40, 1]])
    with ours.patch():
        changed = {name for name, value in vars(opencv).items() if value is not before.get(name)}
        assert set(public_functions(ours)) & set(before) - changed == {
            "getBuildInformation",
            "getNumThreads",
            "useOptimized",
        }
        assert changed <= set(before)
        with ours.patch():
            opencv.setNumThreads(3)
        assert ours.getNumThreads() == opencv.getNumThreads() == 3
        assert pickle.loads(pickle.dumps(opencv.flip))(labels, 1).tolist() == [[1, 2**40]]
        with pytest.raises(opencv.error, match=r"cvgeom\.resize: .*did the file load"):
            opencv.resize(None, (2, 2))
    assert vars(opencv) == before
    undo = ours.patch().undo
    assert opencv.resize is not before["resize"]
    undo()
    assert opencv.resize is before["resize"]


def test_umat_goes_on_working_under_a_patch(rng):
    image = noise(rng, 8, 8)
    with ours.patch():
        assert_same(opencv.flip(opencv.UMat(image), 0).get(), image[::-1])
        assert_same(opencv.flip(image, 0, dst=opencv.UMat(image.copy())).get(), image[::-1])


TRANSFORMS = [
    "Resize(77, 131)",
    "RandomResizedCrop((64, 64))",
    "LongestMaxSize(90, interpolation=3)",
    "Rotate(60, border_mode=4, p=1)",
    "SafeRotate(60, p=1)",
    "Affine(scale=(0.7, 1.3), rotate=(-40, 40), shear=(-9, 9), fill=9, p=1)",
    "Perspective(p=1)",
    "ElasticTransform(p=1)",
    "GridDistortion(p=1)",
    "OpticalDistortion(p=1)",
    "PadIfNeeded(200, 200, border_mode=2)",
    "HorizontalFlip(p=1)",
]


def recording(function, calls):
    return lambda *arguments, **options: calls.append(function) or function(*arguments, **options)


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_albumentations_gives_the_same_pictures_and_masks(rng, monkeypatch, transform):
    import albumentations

    pipeline = albumentations.Compose([eval(transform, vars(albumentations))])
    inputs, made = {"image": noise(rng, 120, 150, 3), "mask": noise(rng, 120, 150) // 32}, []
    for name in set(public_functions(ours)) & set(vars(opencv)):
        monkeypatch.setattr(ours, name, recording(getattr(ours, name), made))
    pipeline.set_random_seed(1)
    expected = pipeline(**inputs)
    assert not made
    pipeline.set_random_seed(1)
    with ours.patch():
        actual = pipeline(**inputs)
    assert made, "the transform did not reach cvgeom"
    assert_warp_close(actual["image"], expected["image"])
    assert_warp_close(actual["mask"], expected["mask"], "NEAREST")
