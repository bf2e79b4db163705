"""Under `python -m cvgeom` a program runs as it does under `python`."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

import cvgeom

from ..support import IS_WINDOWS, ROOT, needs

SURROUNDINGS = """
import sys, cv2
print(sys.argv, __name__, sys.path, sys.flags, sys.modules["__main__"].__file__, input())
def fail(): raise ValueError("as it was")
fail() if "fail" in sys.argv else sys.exit(7)
"""


@pytest.mark.parametrize(
    "words",
    [
        ["inner/program.py", "--check", "-m", "a b"],
        ["inner/program.py", "fail"],
        ["-m", "inner.program", "--json", "fail"],
        ["-c", "import sys; print(sys.argv, sys.path)", "-h"],
    ],
    ids=" ".join,
)
@pytest.mark.opencv
def test_the_same_arguments_path_output_and_status(folder, words):
    folder.write(SURROUNDINGS, "inner/program.py")
    expected = folder.python("-O", *words, input="typed")
    for start in (["-O", "-m", "cvgeom"], ["-Omcvgeom"], ["-Om", "cvgeom", "--check"]):
        actual = folder.python(*start, *words, input="typed")
        assert (actual.stdout, actual.returncode) == (expected.stdout, expected.returncode)
        assert actual.stderr.partition("\ncvgeom --check")[0] == expected.stderr
    assert list(folder.temporary.iterdir()) == []


def test_terminating_the_runner_ends_the_program(folder):
    folder.write("import time; print(flush=True); time.sleep(500)")
    command = [sys.executable, "-m", "cvgeom", "program.py"]
    options = {"cwd": folder.path, "env": folder.environment, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **options) as run:
        run.stdout.readline()
        run.terminate()
        # The pipe stays open for as long as the program lives.
        assert run.communicate(timeout=60)[0] == b""


@pytest.mark.opencv
def test_the_status_of_a_program_that_is_interrupted(folder):
    folder.write("raise KeyboardInterrupt")
    expected = folder.python("program.py").returncode
    for flags in ([], ["--check"]):
        assert folder.python("-m", "cvgeom", *flags, "program.py").returncode == expected


@needs("way to send SIGINT to one process")
@pytest.mark.parametrize("flags", [[], ["--check"]], ids=str)
@pytest.mark.opencv
def test_ctrl_c(folder, flags):
    folder.write("""
import cv2, numpy, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
cv2.flip(numpy.eye(2), 0)
print(flush=True)
time.sleep(500)
""")
    command = [sys.executable, "-m", "cvgeom", *flags, "program.py"]
    options = {"cwd": folder.path, "env": folder.environment, "text": True}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options
    ) as run:
        run.stdout.readline()
        run.send_signal(signal.SIGINT)
        errors = run.communicate()[1]
    assert (run.returncode, errors.count("KeyboardInterrupt")) == (-signal.SIGINT, 1)
    assert ("flip" in errors) == bool(flags)


@pytest.mark.opencv
def test_a_child_that_never_imports_cv2_loads_nothing(folder):
    listing = "import sys; print(sorted(set(sys.modules) - {'sitecustomize'}))"
    code = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {listing!r}])"
    assert folder.run(code, "--check").stdout == folder.python("-c", listing).stdout


def test_a_sitecustomize_still_runs_once_in_each_process(folder):
    folder.write("print('customized'); mark = 1", "site/sitecustomize.py")
    folder.environment["PYTHONPATH"] += f"{os.pathsep}{folder.path / 'site'}"
    folder.environment["PYTHONUNBUFFERED"] = "1"
    result = folder.run("""
import subprocess, sys, sitecustomize
print(sitecustomize.mark)
subprocess.run([sys.executable, "-c", ""])
""")
    assert result.stdout.split() == ["customized", "customized", "1", "customized"]


def test_it_works_from_a_checkout_that_the_program_cannot_see(folder):
    folder.write("import cv2; print(cv2.flip([[1, 2]], 1))")
    del folder.environment["PYTHONPATH"]
    result = folder.python("-m", "cvgeom", str(folder.path / "program.py"), cwd=ROOT)
    assert result.stdout == "[[2 1]]\n", result.stderr


@pytest.fixture
def without_opencv(folder):
    """Returns a function that runs a program in an environment that has only NumPy."""
    (folder.path / "packages").mkdir()
    link = shutil.copytree if IS_WINDOWS else os.symlink
    for path in [*Path(numpy.__path__[0]).parent.glob("numpy*"), Path(cvgeom.__path__[0])]:
        link(path, folder.path / "packages" / path.name)
    subprocess.run(
        [sys.executable, "-m", "venv", "--without-pip", folder.path / "bare"], check=True
    )
    folder.environment["PYTHONPATH"] = str(folder.path / "packages")
    python = folder.path / "bare" / ("Scripts/python.exe" if IS_WINDOWS else "bin/python")

    def run(code, *flags):
        folder.write(code)
        command = [python, "-m", "cvgeom", *flags, "program.py"]
        return subprocess.run(
            command, cwd=folder.path, env=folder.environment, capture_output=True, text=True
        )

    return run


def test_without_opencv_cv2_is_cvgeom(without_opencv):
    code = """
from cv2.dnn import blobFromImage
import cv2, cvgeom
assert cv2 is cvgeom and blobFromImage is cvgeom.dnn.blobFromImage
cv2.imread
"""
    for flags, message in [([], "AttributeError"), (["--check"], "--check needs OpenCV")]:
        result = without_opencv(code, *flags)
        assert message in result.stderr
        assert "pip install opencv-python-headless" in result.stderr


def test_without_opencv_an_error_says_who_supplied_cv2(without_opencv):
    result = without_opencv("""
import cv2
uses = ["cv2.imread", "cv2.dnn.readNet", "from cv2 import imread", "import cv2.aruco"]
for use in uses:
    try: exec(use)
    except (AttributeError, ImportError) as failure: print(failure)
""")
    messages = result.stdout.splitlines()
    for message, name in zip(messages, ["imread", "readNet", "imread", "aruco"], strict=True):
        for part in (name, "`python -m cvgeom` supplied cv2", "pip install", "plain `python`"):
            assert part in message


def test_without_opencv_threads_that_import_together_all_get_cvgeom(without_opencv):
    result = without_opencv("""
from concurrent.futures import ThreadPoolExecutor
def work(_):
    from cv2 import flip
    return flip([[1, 2]], 1).tolist()
print(list(ThreadPoolExecutor(8).map(work, range(8))) == [[[2, 1]]] * 8)
""")
    assert result.stdout == "True\n", result.stderr


@pytest.mark.parametrize("words", [[], ["--help"]], ids=str)
def test_usage(folder, words):
    result = folder.python("-m", "cvgeom", *words)
    assert result.returncode == 0
    assert all(
        part in result.stdout for part in ("usage:", "--check", "Instruction set", "OpenCV: ")
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-m cvgeom --check missing.py", "cannot open the script 'missing.py'"),
        ("-m cvgeom --check", "name a script"),
        ("-m cvgeom -m", "name a script"),
        ("-m cvgeom --chek program.py", "no flag --chek"),
        ("-m cvgeom --json program.py", "--json needs the name"),
        ("-m cvgeom --json=nowhere/a.json program.py", "cannot write"),
    ],
)
def test_mistakes(folder, words, message):
    folder.write("print('ran')")
    result = folder.python(*words.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    assert list(folder.temporary.iterdir()) == []
