"""Tests the benchmark's group `programs`, which takes geometry's share from --check."""

import pytest

from bench import programs
from bench.tables import group_table

PROGRAM = """
import cv2
import numpy
cv2.flip(numpy.eye(2), 0)
open(__file__.partition("tiny")[0] + "log", "a").write(cv2.__name__ + " ")
"""


@pytest.mark.opencv
def test_a_program_runs_on_each_library_in_turn(monkeypatch, tmp_path):
    (tmp_path / "tiny.py").write_text(PROGRAM)
    for name, value in {"PROGRAMS": {"tiny.py": ""}, "FEWEST_ROUNDS": 2, "SECONDS_EACH": 0}.items():
        monkeypatch.setattr(programs, name, value)
    assert "Whole run" in group_table([programs._row(tmp_path / "tiny.py")])
    assert (tmp_path / "log").read_text().split() == ["cv2", "cv2", "cvgeom", "cvgeom", "cv2"]
