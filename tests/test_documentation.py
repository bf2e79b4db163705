"""Docstrings, the manual's code, the examples and the type stubs all work as written."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import pytest

import cvgeom
import cvgeom.dask
import cvgeom.v4
from bench.timing import typical_seconds
from cvgeom._simd import choice

from .support import ROOT, every_function, run_python

PUBLIC = every_function(cvgeom.v4) | {"dnn.Image2BlobParams": cvgeom.dnn.Image2BlobParams}
PUBLIC |= {f"dask.{name}": getattr(cvgeom.dask, name) for name in cvgeom.dask.__all__}
PUBLIC |= {
    name: getattr(cvgeom, name) for name in ("Nearest", "Linear", "Cubic", "Lanczos", "Majority")
}
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def run(*arguments, folder):
    environment = os.environ | {
        "PYTHONPATH": str(ROOT),
        "MYPYPATH": str(ROOT),
        "NO_ALBUMENTATIONS_UPDATE": "1",
    }
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    "name",
    [*sorted(PUBLIC.keys() - {"patch"}), "error", pytest.param("patch", marks=pytest.mark.opencv)],
)
def test_docstring_example(name):
    text = inspect.getdoc(PUBLIC.get(name, cvgeom.error))
    test = doctest.DocTestParser().get_doctest(text, {"cv2": cvgeom, "np": np}, name, None, 0)
    results = doctest.DocTestRunner().run(test)
    assert (results.failed, results.attempted > 0) == (0, True)


@pytest.mark.parametrize("name", PUBLIC)
def test_help_gives_arguments_and_errors(name):
    text = inspect.getdoc(PUBLIC[name]).partition("Example:")[0]
    assert "Raises:" in text or "raises nothing" in text
    for parameter in inspect.signature(PUBLIC[name]).parameters:
        assert re.search(rf"\b{parameter}\b", text), parameter


def test_the_api_page_lists_every_name():
    text = (ROOT / "docs/api.md").read_text()
    assert [name for name in PUBLIC if not re.search(rf"`{name}[`(]", text)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.opencv
def test_a_pages_code_runs_and_its_links_lead_somewhere(page, tmp_path):
    text = page.read_text()
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists(), target
    cvgeom.imwrite(str(tmp_path / "photo.jpg"), np.zeros((48, 64, 3), np.uint8))
    result = run(
        "-c", "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), folder=tmp_path
    )
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    "name", sorted({path.stem for path in ROOT.glob("examples/*.py")} - {"pictures", "scenes"})
)
@pytest.mark.opencv
def test_example(name, tmp_path):
    arguments = ["3000"] if name == "large_image" else []
    result = run(ROOT / f"examples/{name}.py", *arguments, folder=tmp_path)
    assert result.returncode == 0, result.stderr
    assert result.stdout
    assert (tmp_path / "build/contact_sheet.png").exists() == (name == "demo")


@pytest.mark.opencv
def test_the_benchmark_runs():
    result = run("-m", "bench", "resize", "-g", "calls", "-r", "1", folder=ROOT)
    assert "Geometric mean" in result.stdout, result.stderr


def test_the_benchmark_is_fair_when_the_machine_changes_speed():
    # The machine slows by half in the middle of the third round.
    seconds = typical_seconds({"ours": [2, 2, 2, 4, 4], "peer": [3, 3, 6, 6, 6]})
    assert seconds == {"ours": 2, "peer": 3}


def test_a_script_passes_mypy_and_a_mistake_does_not(tmp_path):
    (tmp_path / "script.py").write_text(
        """import cvgeom as cv2
import cvgeom.v4 as old
image = cv2.imread("photo.jpg", cv2.IMREAD_COLOR)
small = cv2.resize(image, (8, 8), interpolation=cv2.Lanczos(3), antialias=True)
matrix = cv2.getRotationMatrix2D((4, 4), 30, 1)
rotated = old.warpAffine(small, matrix, None, flags=old.Cubic() | old.WARP_INVERSE_MAP)
with cv2.patch():
    print(cv2.cvtColor(rotated, cv2.COLOR_BGR2GRAY), cv2.CV_16SC2, cv2.__version__)
param = cv2.dnn.Image2BlobParams(size=(8, 8), mode=cv2.dnn.DNN_PMODE_LETTERBOX)
cv2.dnn.readNet("net.onnx").setInput(cv2.dnn.blobFromImageWithParams(image, param))
cv2.resize(image, (8, 8), align="left")  # type: ignore[arg-type]
"""
        + "".join(
            f"old.{name}.nonsense  # type: ignore[attr-defined]\n"
            for name in PUBLIC
            if not name.startswith("dask.")
        )
    )
    result = run("-m", "mypy", "--strict", "--follow-imports=silent", "script.py", folder=tmp_path)
    assert result.returncode == 0, result.stdout


@pytest.mark.checkout
@pytest.mark.parametrize("has_opencv", [True, False])
def test_mypy_knows_forwarded_names_where_opencv_is_installed(tmp_path, has_opencv):
    names = ["imread", "VideoCapture", "IMREAD_COLOR", "CV_8UC3", "aruco.drawDetectedMarkers"]
    names += ["dnn.readNet", "fisheye.calibrate", "ipp.getIppVersion"]
    (tmp_path / "script.py").write_text(
        "import cvgeom, cvgeom.v4\n"
        "image: cvgeom.typing.MatLike = cvgeom.resize(cvgeom.imread('a.png'), (8, 8), alpha=True)\n"
        + "".join(f"reveal_type(cvgeom{v4}.{name})\n" for name in names for v4 in ("", ".v4"))
    )
    options = ["--strict", "--follow-imports=silent"]
    if not has_opencv:  # mypy then looks for packages in an environment that has only NumPy.
        venv.create(tmp_path / "bare", symlinks=True)
        packages = next(tmp_path.glob("bare/lib/*/site-packages"))
        (packages / "numpy").symlink_to(np.__path__[0])
        options.append(f"--python-executable={tmp_path}/bare/bin/python")
    result = run("-m", "mypy", *options, "script.py", folder=tmp_path)
    assert result.returncode == 0, result.stdout
    types = re.findall(r'Revealed type is "(.*)"', result.stdout)
    assert [kind != "Any" for kind in types] == [has_opencv] * 2 * len(names)


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_compiled_module_that_does_not_load(tmp_path, is_damaged):
    """Only one that is missing gets the advice to build."""
    package = shutil.copytree(cvgeom.__path__[0], tmp_path / "cvgeom")
    module = package / "_simd" / Path(choice.__file__).name
    module.write_text("damaged") if is_damaged else module.unlink()
    message = run("-c", "import cvgeom", folder=tmp_path).stderr.splitlines()[-1]
    assert message.startswith("ImportError")
    assert ("choice" in message, "make build" in message) == (is_damaged, not is_damaged)


def test_star_import_and_dir_give_the_public_names():
    assert run_python("from cvgeom import *; print(callable(pyrUp), CV_8UC1)") == "True 0"
    assert run_python("import cvgeom; print({'flip', 'CV_8UC3'} <= set(dir(cvgeom)))") == "True"
