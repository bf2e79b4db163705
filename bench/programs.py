"""Runs the examples that are plain OpenCV programs from start to exit, on each library in turn."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from .peers import ROOT
from .tables import duration
from .timing import typical_seconds

PROGRAMS = {
    "surround_view.py": "A surround view from four cameras",
    "train.py": "A loader that warps frames in memory",
    "jpeg_loader.py": "A loader that decodes JPEGs",
    "text_lines.py": "Finding lines of text for OCR",
}
# A program runs for this many rounds, and then for more until it has had these seconds.
FEWEST_ROUNDS, SECONDS_EACH = 3, 12


class Row(NamedTuple):
    program: str
    job: str
    opencv: str
    cvgeom: str
    gain: str
    share: str

    header = ("Program", "Job", "OpenCV", "cvgeom", "Whole run", "Geometry's share")


def _seconds_of(*arguments: str | Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    if run.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{run.stderr}")
    return time.perf_counter() - start


def _switched(program: Path) -> Path:
    """Writes a copy of the program with the one edit that a user would make."""
    text, count = re.subn(r"(?m)^import cv2$", "import cvgeom as cv2", program.read_text())
    if count != 1:
        sys.exit(f"{program.name} must have the line `import cv2` once")
    copy = program.with_stem(f"{program.stem}_on_cvgeom")
    copy.write_text(text)
    return copy


def _geometry_share(program: Path) -> float:
    report = program.with_suffix(".json")
    _seconds_of("-m", "cvgeom", "--json", report, program)
    return json.loads(report.read_text())["geometry_share"]


def _row(program: Path) -> Row:
    share = _geometry_share(program)  # This run also brings both libraries into the disk cache.
    sides = {"OpenCV": program, "cvgeom": _switched(program)}
    times: dict[str, list[float]] = {side: [] for side in sides}
    order = list(sides)
    while len(times["OpenCV"]) < FEWEST_ROUNDS or sum(map(sum, times.values())) < SECONDS_EACH:
        for side in order:
            times[side].append(_seconds_of(sides[side]))
        order.reverse()
    theirs, ours = typical_seconds(times).values()
    figures = duration(theirs), duration(ours), f"{theirs / ours:.2f}x", f"{share:.0%}"
    return Row(program.name, PROGRAMS[program.name], *figures)


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = shutil.copytree(ROOT / "examples", Path(name, "examples"))
        return [_row(folder / program) for program in PROGRAMS]
