"""The benchmark's hunt draws valid calls of every function, and reports those that are behind."""

from operator import attrgetter

import numpy as np
import pytest

import cvgeom
from bench.hunt import calls, search

pytestmark = pytest.mark.opencv


def test_it_draws_every_function_that_opencv_has_too():
    import cv2

    settings = ("set", "use", "getNumThreads", "getBuildInformation", "patch")
    shared = {name for name in cvgeom.__all__ if name[0].islower() and hasattr(cv2, name)}
    functions = {name for name in shared if callable(getattr(cv2, name)) and name != "error"}
    drawn = {name for name, _, _ in calls.FUNCTIONS}
    assert all(name.startswith(settings) for name in functions - drawn)
    assert all(attrgetter(name)(cv2) for name in drawn)


def test_a_seed_and_a_number_decide_a_call():
    for number in range(20):
        first, again = (calls.draw_call(np.random.default_rng([7, number])) for _ in range(2))
        np.testing.assert_equal(first, again)


def test_the_report_lists_only_calls_that_are_behind_and_off_the_floor():
    results = [
        {"job": job, "pixels": "", "ratio": ratio, "seconds": {"cvgeom": 1, "floor": floor}}
        | {"traits": {"Kind": "flip"}}
        for job, ratio, floor in [("slow", 0.5, 0.1), ("a copy", 0.5, 1), ("fast", 4, 0.1)]
    ]
    text = search.report(results)
    assert [result["job"] in text for result in results] == [True, False, False]
    assert "Geometric mean 1.00x over 3 calls, of which 1 are under" in text
