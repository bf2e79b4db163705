"""Inspects a wheel's compiled modules, and tests it as a user gets it."""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

import pefile
from machines import Machine, machine_for
from targets import FREE_THREADED, LINUX, LINUX_ARM, MACOS, WINDOWS, Build
from tools import ROOT, install, run

# Every wheel that can run gets these tests. Those of THOROUGH get the sweep or the suite.
DIGEST = ["tests/test_kernels.py::test_the_committed_digest", "tests/test_worked_values.py"]
# Before Python 3.13 a Dask cluster hangs under Wine, whose clock is finer than it expects.
THOROUGH = {"linux-3.10", "linux-3.14t", "linux-arm-3.12", "windows-3.13"}
# A quick run leaves out these slow tests, which are about arithmetic or Dask and not the system.
SLOW = ["tiles", "test_documentation.py", "test_fuzz.py", "test_model.py"]
SLOW += ["test_parity_round_numbers.py", "core/test_filters.py", "core/test_weight_functions.py"]
SLOW += ["convert/test_resize.py", "warps/test_antialias.py", "batch/test_stacks.py"]
# These tests need Zarr 3, which needs Python 3.11.
WITH_ZARR = ["--ignore=tests/tiles/test_dask.py", "-k", "not from_zarr and not large-images"]


def _modules_of(build: Build, wheel: Path) -> list[bytes]:
    with ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if name.endswith(build.suffix)]
        assert len(names) == len([*ROOT.glob("cvgeom/**/*.pyx")]), names
        return [archive.read(name) for name in names]


def _libraries_of_mach_o(module: bytes) -> Iterator[str]:
    magic, cpu, _, _, commands = struct.unpack_from("<5I", module)
    assert (magic, cpu) == (0xFEEDFACF, 0x0100000C), "it is not for 64-bit ARM"
    start, load_library = 32, 0xC
    for _ in range(commands):
        kind, size, name = struct.unpack_from("<3I", module, start)
        if kind == load_library:
            yield module[start + name : start + size].rstrip(b"\0").decode()
        start += size


def inspect(build: Build, wheel: Path) -> None:
    """Asserts that the modules need nothing but the system and Python."""
    for module in _modules_of(build, wheel):
        if build.target is WINDOWS:
            needed = {
                entry.dll.decode().lower()
                for entry in pefile.PE(data=module).DIRECTORY_ENTRY_IMPORT
            }
            others = {name for name in needed if not name.startswith("api-ms-win-crt-")}
            assert others <= {"kernel32.dll", f"python{build.abi[2:]}.dll"}, others
        elif build.target is MACOS:
            needed = set(_libraries_of_mach_o(module))
            assert needed == {"/usr/lib/libSystem.B.dylib"}, needed
    if build.target in (LINUX, LINUX_ARM):
        report = " ".join(run(sys.executable, "-m", "auditwheel", "show", wheel).split())
        tags = [f'following platform tag: "manylinux_2_{minor}_' for minor in (5, 12, 17)]
        assert any(tag in report for tag in tags), report


def _pytest(machine: Machine, *arguments: object, **variables: object) -> None:
    output = machine.run("-m", "pytest", "-p", "no:cacheprovider", *arguments, **variables)
    print(f"  {output.strip().splitlines()[-1]}")


def _run_the_suite(machine: Machine, marks: str, left_out: list[str]) -> None:
    chosen = ["-n", "auto", *(f"--ignore=tests/{path}" for path in left_out)]
    lists, opencv4 = ROOT / "requirements", machine.folder / "opencv4"
    machine.install("-r", lists / "tests.txt")
    if machine.build.python == FREE_THREADED:
        # OpenCV has no wheel for this Python, and importing other oracles would turn the GIL on.
        options = ["--ignore-glob=*/test_parity*.py", "-m", f"{marks} and not opencv"]
        _pytest(machine, *chosen, *options, PYTHON_GIL=0)
        return
    chosen += WITH_ZARR * (machine.build.python == "3.10")
    machine.install("-r", lists / "base.txt")
    machine.install("--no-deps", "-r", lists / "without-dependencies.txt")
    install(machine.build, opencv4, "--no-deps", "-r", lists / "opencv4.txt")
    variables = {"CVGEOM_OPENCV4": opencv4, "NO_ALBUMENTATIONS_UPDATE": 1}
    _pytest(machine, *chosen, "-m", marks, **variables)


def test(build: Build, wheel: Path, is_quick: bool) -> None:
    """A quick test leaves out SLOW, and the variants that repeat a test under another setting."""
    marks = "not checkout and not variant" if is_quick else "not checkout"
    with machine_for(build) as machine:
        machine.install("--only-binary", ":all:", wheel)
        emulated = ["--emulated"] * (build.target is LINUX_ARM)
        report = machine.run(".ci/installed.py", machine.instruction_set, *emulated)
        print(f"  {report.partition(':')[0]}, {machine.instruction_set}")
        machine.install("pytest")
        if str(build) not in THOROUGH:
            _pytest(machine, *DIGEST, "-m", "not variant")
        elif emulated:
            _pytest(machine, "tests/test_kernels.py", DIGEST[1], "-m", marks)
        else:
            _run_the_suite(machine, marks, SLOW * is_quick)
