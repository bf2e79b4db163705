"""Reads our flags, and then becomes the Python that runs the program.

So arguments, __main__, tracebacks, signals and the exit status are Python's own. All that differs
is the environment, by which that Python and its children find startup/sitecustomize.py.
"""

import os
import shutil
import sys
from pathlib import Path
from typing import NoReturn

from .._opencv.api import getBuildInformation
from .._opencv.finding import version_on_disk
from .report import begin_run
from .windows import run_as_child

USAGE = """\
usage: python -m cvgeom [--check] [--json FILE] (script.py | -m module | -c code) [argument ...]

Runs a program, and its workers, with cvgeom's geometry in the place of that of cv2.

  --check      Makes each call both ways, and gives the program OpenCV's result. At exit it prints
               both times, and how the pixels differ, to standard error.
  --json FILE  The same, and writes the figures to FILE too.
"""


def _fail(message: str) -> NoReturn:
    print(f"cvgeom: {message}\n{USAGE.splitlines()[0]}", file=sys.stderr)
    sys.exit(2)


def _describe() -> NoReturn:
    version = version_on_disk()
    opencv = "none, so `import cv2` gives cvgeom" if version is None else version or "installed"
    print(f"{USAGE}\n{getBuildInformation()}  OpenCV: {opencv}")
    sys.exit(0)


def _read_flags(words: list[str]) -> tuple[bool, Path | None, list[str]]:
    """Returns whether to check, the JSON file's path, and the arguments that are for Python."""
    checks, json = False, None
    while words and words[0].startswith("-") and words[0][:2] not in ("-", "-m", "-c"):
        flag, equals, value = words.pop(0).partition("=")
        if flag in ("-h", "--help"):
            _describe()
        elif flag == "--check" and not equals:
            checks = True
        elif flag == "--json":
            value = value if equals or not words else words.pop(0)
            checks, json = True, _writable(value)
        else:
            _fail(f"there is no flag {flag}{equals}{value}. Python's own go before -m cvgeom")
    if not words or words in (["-m"], ["-c"]):
        _fail("name a script, a module after -m, or code after -c")
    if not words[0].startswith("-") and not os.path.exists(words[0]):
        _fail(f"cannot open the script {words[0]!r}: there is no such file")
    return checks, json, words


def _writable(name: str) -> Path:
    """Checks the JSON file's path now, so that a mistake does not show only after the run."""
    path = Path(name).absolute()
    if not name or name.startswith("-") or name.endswith(".py"):
        _fail("--json needs the name of the file to write, before the program's")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        _fail(f"cannot write {name!r}")
    return path


def _flags_of_python() -> list[str]:
    """Returns the flags before `-m cvgeom`. They may be joined to it, as in `-umcvgeom`."""
    *flags, last = sys.orig_argv[1 : len(sys.orig_argv) - len(sys.argv) + 1]
    joined = last[: last.index("m")] if last.startswith("-") else flags.pop()[:-1]
    return flags if joined == "-" else [*flags, joined]


def main() -> NoReturn:
    if not sys.argv[1:]:
        _describe()
    checks, json, program = _read_flags(sys.argv[1:])
    if sys.flags.ignore_environment or sys.flags.no_site:
        _fail("the program is reached through PYTHONPATH and site, which -E, -I and -S turn off")
    if checks and version_on_disk() is None and "cv2" not in sys.modules:
        _fail("--check needs OpenCV to compare with: pip install opencv-python-headless")
    environment = {name: value for name, value in os.environ.items() if name != "CVGEOM_CHECK"}
    folders = [str(Path(__file__).with_name("startup")), environment.get("PYTHONPATH")]
    environment |= {"PYTHONPATH": os.pathsep.join(filter(None, folders)), "CVGEOM_RUN": sys.prefix}
    if checks:
        environment |= {"CVGEOM_CHECK": begin_run(json), "CVGEOM_REPORTER": ""}
    command = [sys.executable, *_flags_of_python(), *program]
    if os.name == "posix":
        os.execve(sys.executable, command, environment)
    status = run_as_child(command, environment)
    if checks:  # The program could not delete the ledger that it had mapped.
        shutil.rmtree(environment["CVGEOM_CHECK"], ignore_errors=True)
    sys.exit(status)
