"""Defines the fixture that runs programs under `python -m cvgeom`."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from ..support import ROOT


class Folder:
    """Runs `python -m cvgeom` in a folder of its own, with another for temporary files."""

    def __init__(self, path, temporary):
        self.path, self.temporary = path, temporary
        paths = os.pathsep.join([str(ROOT), *filter(None, [os.environ.get("PYTHONPATH")])])
        folders = [os.path.abspath(folder) for folder in paths.split(os.pathsep)]
        self.environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(folders),
            "TMPDIR": str(self.temporary),
            "NO_ALBUMENTATIONS_UPDATE": "1",
        }

    def write(self, code, name="program.py"):
        (self.path / name).parent.mkdir(exist_ok=True)
        (self.path / name).write_text(code)

    def python(self, *words, **options):
        options = {"cwd": self.path, "env": self.environment, **options}
        command = [sys.executable, *words]
        return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)

    def run(self, code, *flags):
        self.write(code)
        result = self.python("-m", "cvgeom", *flags, "program.py")
        assert result.returncode == 0, result.stderr
        return result

    def check(self, code):
        """Returns the finished process, and the JSON's entries by function and kind."""
        result = self.run(code, "--json", "report.json")
        self.record = json.loads((self.path / "report.json").read_text())
        return result, {(each["function"], each["kind"]): each for each in self.record["calls"]}


@pytest.fixture
def folder(tmp_path):
    # A forkserver's socket goes there, and a path under tmp_path is too long for one.
    with tempfile.TemporaryDirectory() as temporary:
        yield Folder(tmp_path, Path(temporary))
