"""The IPP setting chooses the rules of every call, and is shared with OpenCV."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cvgeom
import cvgeom.v4

from ..oracle import opencv, ours
from ..support import run_python

# This prints the rules that the two releases' functions pass to their plans.
PRINT_RULES = """
import inspect, cvgeom.v4
for module in cvgeom, cvgeom.v4:
    for function in module.resize, module.warpAffine, module.dnn.blobFromImage:
        rules = inspect.unwrap(function).__globals__["RULES"]
        assert rules.module == module.__name__
        print(rules.uses_ipp)
    print(module.ipp.useIPP())
"""


@pytest.mark.parametrize(
    ("steps", "variable", "expected"),
    [
        ("", "", True),
        ("", "avx2", True),
        ("cvgeom.resize, cvgeom.ipp.setUseIPP(False)", "", False),
        ("cvgeom.ipp.setUseIPP(False), cvgeom.resize, cvgeom.ipp.setUseIPP(1)", "", True),
        ("cvgeom.setUseOptimized(False)", "", True),
        ("cvgeom.ipp.setUseIPP(False), cvgeom.setUseOptimized(True)", "", False),
        ("", "disabled", False),
        ("cvgeom.ipp.setUseIPP(True)", "DISABLED", False),
    ],
)
def test_the_setting_reaches_early_and_late_families_without_opencv(steps, variable, expected):
    code = f"import sys; sys.modules['cv2'] = None; import cvgeom\n{steps}\n{PRINT_RULES}"
    assert run_python(code, OPENCV_IPP=variable).split() == [str(expected)] * 8


def test_the_setting_holds_for_every_thread():
    with ThreadPoolExecutor(1) as thread:
        thread.submit(cvgeom.v4.ipp.setUseIPP, False).result()
    assert cvgeom.ipp.useIPP() is False


def test_a_bad_flag_is_refused():
    with pytest.raises(ours.error, match=r"setUseIPP: flag must be"):
        ours.ipp.setUseIPP(np.ones(3))


def test_other_names_are_opencvs():
    assert ours.ipp.getIppVersion is opencv.ipp.getIppVersion


@pytest.mark.parametrize(
    "steps",
    [
        "cv.ipp.setUseIPP(False)",
        "cv.ipp.setUseIPP(False), cv.setUseOptimized(True)",
        "cv.ipp.setUseIPP(True), cv.setUseOptimized(True), cv.ipp.setUseIPP(False)",
        "cv.setUseOptimized(False), cv.ipp.setUseIPP(True)",
    ],
)
def test_opencv_gets_the_settings_in_order_when_it_loads(steps):
    show = "import cv2; print(cv2.ipp.useIPP(), cv2.useOptimized())"
    expected = run_python(f"import cv2 as cv; {steps}; {show}")
    assert run_python(f"import {ours.__name__} as cv; {steps}; {show}") == expected


def test_a_patch_follows_what_the_program_sets_on_opencv():
    with ours.patch():
        for flag in True, False:
            opencv.ipp.setUseIPP(flag)
            assert ours.ipp.useIPP() is flag
        assert opencv.ipp.useIPP() is False
        opencv.setUseOptimized(True)
        assert ours.ipp.useIPP() is True


@pytest.mark.parametrize("flag", [False, True])
def test_a_patch_keeps_an_earlier_setting_until_it_is_undone(flag):
    opencv.ipp.setUseIPP(True)
    has_ipp = opencv.ipp.useIPP()
    ours.ipp.setUseIPP(not flag)
    opencv.ipp.setUseIPP(flag)
    with ours.patch():
        assert ours.ipp.useIPP() is (flag if has_ipp else not flag)
        assert opencv.ipp.useIPP() is (flag and has_ipp)
    assert ours.ipp.useIPP() is not flag


def test_a_patch_keeps_our_setting_from_another_thread():
    ours.ipp.setUseIPP(False)
    with ThreadPoolExecutor(1) as thread, thread.submit(ours.patch).result():
        assert ours.ipp.useIPP() is False


def test_an_opencv_without_ipp_does_not_turn_ours_off(monkeypatch):
    ours.ipp.setUseIPP(True)
    monkeypatch.setattr(opencv.ipp, "useIPP", lambda: False)
    with ours.patch():
        assert ours.ipp.useIPP() is True
