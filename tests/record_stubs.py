"""Writes cvgeom/_opencv/stubs. Run `python -m tests.record_stubs` when an oracle is upgraded."""

import ast
from pathlib import Path

import cv2

import cvgeom.v4
from cvgeom._core import constants
from cvgeom._opencv.forwarding import SUBMODULES

from .support import ROOT

STUBS = Path(cvgeom.__path__[0], "_opencv/stubs")
HEADER = """# tests/record_stubs.py writes this file.
# mypy: ignore-errors
# ruff: noqa
# fmt: off
"""


def names_in(stub):
    """Yields the names that a stub defines or exports."""
    for node in ast.parse(stub.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.AnnAssign):
            yield node.target.id
        elif isinstance(node, ast.Assign):
            yield from (target.id for target in node.targets)
        elif isinstance(node, ast.ImportFrom):
            yield from (alias.name for alias in node.names if alias.asname == alias.name)


def own_names(submodule):
    """Returns the names that have a type in cvgeom's source. Most type codes have none."""
    module = getattr(cvgeom.v4, submodule) if submodule else cvgeom.v4
    type_codes = {name for name in module.__all__ if name.startswith("CV_")}
    return {*module.__all__, *SUBMODULES} - (type_codes - vars(constants).keys())


def forwarded_names(opencv_folder, submodule):
    theirs = names_in(opencv_folder / submodule / "__init__.pyi")
    return {name for name in theirs if not name.startswith("_")} - own_names(submodule)


def stub_of(submodule):
    return STUBS / f"{submodule or 'top_level'}.pyi"


if __name__ == "__main__":
    folders = [Path(cv2.__file__).parent, ROOT / ".venv/opencv4/cv2"]
    for submodule in ("", *SUBMODULES):
        names = sorted(set().union(*(forwarded_names(folder, submodule) for folder in folders)))
        lines = "".join(f"{name} as {name},\n" for name in names)
        source = f"cv2.{submodule}".rstrip(".")
        stub_of(submodule).write_text(f"{HEADER}from {source} import (\n{lines})\n")
