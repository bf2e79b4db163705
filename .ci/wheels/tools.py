"""Installs what building and testing need, under build/wheels, unless it is there already."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import ziglang
from targets import LINUX, Build

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build/wheels"
ZIG = Path(ziglang.__file__).with_name("zig")


def run(*command: object, cwd: Path = ROOT, **variables: object) -> str:
    """Returns a command's output, which is shown only if it fails.

    All its streams are pipes, since Python under Wine cannot use other kinds.
    """
    words = [str(word) for word in command]
    # Nothing of the checkout, or of a developer's build, may reach a wheel or its tests.
    usual = {k: v for k, v in os.environ.items() if not k.startswith(("CVGEOM_", "PYTHON"))}
    usual |= dict.fromkeys(["ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"], str(WORK / "zig"))
    environment = usual | {name: str(value) for name, value in variables.items()}
    streams = {"input": b"", "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(words, cwd=cwd, env=environment, **streams)
    output = done.stdout.decode(errors="replace")
    if done.returncode:
        sys.exit(f"{output}\n{' '.join(words)} ended with status {done.returncode}")
    return output


@contextmanager
def making(folder: Path) -> Iterator[bool]:
    """Yields whether the folder must be made. One that a failed run left behind is removed."""
    stamp = folder / ".complete"
    if not stamp.exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.parent.mkdir(parents=True, exist_ok=True)
    yield not stamp.exists()
    stamp.touch()


def apt_install(program: str, *packages: str) -> None:
    if not shutil.which(program):
        apt = ["sudo"] * (os.getuid() != 0) + ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
        run(*apt, "update")
        run(*apt, "install", "-y", "--no-install-recommends", *packages)


def conda_install(folder: Path, subdir: str, *packages: str) -> Path:
    """Unpacks packages from conda-forge, which has every Python for every target."""
    if not shutil.which("micromamba"):
        sys.exit("The wheels' Pythons come from conda-forge, so micromamba must be on the PATH.")
    with making(folder) as is_missing:
        if is_missing:
            source = ["--override-channels", "--channel", "conda-forge", "--platform", subdir]
            options = ["--yes", "--no-pyc", "--always-copy", "--root-prefix", WORK / "conda"]
            systems = {"CONDA_OVERRIDE_OSX": "11.0", "CONDA_OVERRIDE_WIN": "10"}
            run("micromamba", "create", "--prefix", folder, *source, *options, *packages, **systems)
    return folder


def python_of(build: Build) -> Path:
    """Returns the folder of the target's own Python, with its headers."""
    abi = f"python_abi={build.version}=*_{build.abi}"
    return conda_install(
        WORK / f"python/{build}", build.target.subdir, f"python={build.version}", abi
    )


def install(build: Build, folder: Path, *arguments: object) -> None:
    """Installs packages for the target, whose own pip would be slow or cannot run."""
    if build.target is LINUX:
        target = ["--python", python_of(build) / "bin/python"]
    else:
        target = ["--python", sys.executable, "--python-version", build.version]
        target += ["--python-platform", build.target.installs]
    uv = [sys.executable, "-m", "uv", "pip", "install", "--system-certs", "--target", folder]
    run(*uv, *target, "--cache-dir", WORK / "uv", *arguments)


def numpy_headers(build: Build) -> Path:
    """Those of any NumPy 2 serve every Python and every NumPy, but they differ by target."""
    folder = WORK / f"numpy/{build.target.name}"
    with making(folder) as is_missing:
        if is_missing:
            install(build, folder, "numpy>=2")
    return folder / "numpy/_core/include"
