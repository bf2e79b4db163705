"""setup.py starts no more compilers than it may."""

import os
import runpy

import pytest

from .support import ROOT

pytestmark = pytest.mark.checkout


@pytest.mark.parametrize(
    ("flag", "variable", "allowed", "expected"),
    [(None, "", 1, 1), (3, "5", 1, 3), (None, "5", 1, 5), (200, "", 1, 61)],
)
def test_the_count_of_compilers(monkeypatch, flag, variable, allowed, expected):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("MAX_JOBS", variable)
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(allowed), raising=False)
    assert runpy.run_path("setup.py")["count_jobs"](flag) == expected
