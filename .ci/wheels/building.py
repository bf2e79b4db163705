"""Builds a wheel with setup.py and zig, which is clang with every target's C library."""

import shutil
import sys
from pathlib import Path

from targets import MACOS, WINDOWS, Build
from tools import ROOT, WORK, ZIG, numpy_headers, python_of, run


def _toolchain(build: Build) -> dict[str, str]:
    """Returns the variables that make setuptools compile for the target."""
    python = python_of(build)
    headers = python / "include" / ("" if build.target is WINDOWS else f"python{build.python}")
    compiler = f"{ZIG} c++ -target {build.target.triple}"
    linker, macros = f"{compiler} -shared", "-DNDEBUG"
    if build.target is WINDOWS:
        linker += f" {python}/libs/python{build.abi[2:]}.lib"
        macros += " -DMS_WIN64"  # Before Python 3.12, pyconfig.h defines it only for MSVC.
    if build.target is MACOS:
        linker += " -Wl,-undefined,dynamic_lookup"
    return {
        **dict.fromkeys(["CC", "CXX"], compiler),
        **dict.fromkeys(["LDSHARED", "LDCXXSHARED"], linker),
        **dict.fromkeys(["CFLAGS", "CXXFLAGS"], macros),
        "CPPFLAGS": f"-I{headers} -I{numpy_headers(build)}",
        "SETUPTOOLS_EXT_SUFFIX": build.suffix,
        "_PYTHON_HOST_PLATFORM": build.target.platform,
    }


def build_wheel(build: Build) -> Path:
    objects, staging = WORK / f"objects/{build.target.name}", WORK / f"staging/{build}"
    # The SIMD kernels are the same for every Python. Only Cython's output is compiled again.
    for stale in (objects / "build", staging):
        shutil.rmtree(stale, ignore_errors=True)
    staging.mkdir(parents=True)
    steps = ["egg_info", "--egg-base", staging]
    steps += ["build", "--build-base", staging, "--build-temp", objects]
    steps += ["bdist_wheel", "--dist-dir", staging, "--plat-name", build.target.tag]
    run(sys.executable, "setup.py", "--quiet", *steps, **_toolchain(build))
    # setuptools names a wheel after the Python that runs it.
    tags = ["--python-tag", build.abi.rstrip("t"), "--abi-tag", build.abi]
    tags += ["--platform-tag", build.target.tag]
    run(sys.executable, "-m", "wheel", "tags", "--remove", *tags, *staging.glob("*.whl"))
    (wheel,) = staging.glob("*.whl")
    (ROOT / "dist").mkdir(exist_ok=True)
    return wheel.replace(ROOT / "dist" / wheel.name)
