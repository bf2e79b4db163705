"""Gives each wheel a clean environment, in which its Python runs natively or is emulated."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from targets import LINUX, LINUX_ARM, WINDOWS, Build
from tools import ROOT, WORK, ZIG, apt_install, conda_install, install, python_of, run


class Machine:
    """A virtual environment in `folder`, with no compiler on its PATH."""

    def __init__(self, build: Build, folder: Path) -> None:
        self.build, self.folder = build, folder
        self.home, self.environment = python_of(build), folder / "environment"
        self.launcher: list[object] = []
        self.variables: dict[str, object] = {"PATH": self.environment / "bin"}
        self.python = self.environment / "bin/python"
        self.packages = self.environment / f"lib/python{build.python}/site-packages"
        self.instruction_set = run(ROOT / ".ci/instruction-set").strip()

    def start(self) -> None:
        self._make_environment(self.home / "bin/python")

    def stop(self) -> None:
        """Ends whatever start() has left running."""

    def _make_environment(self, python: Path, preparation: str = "") -> None:
        code = f"{preparation}\nimport venv; venv.main(['--without-pip', 'environment'])"
        run(*self.launcher, python, "-c", code, cwd=self.folder, **self.variables)

    def install(self, *arguments: object) -> None:
        install(self.build, self.packages, *arguments)

    def run(self, *arguments: object, **variables: object) -> str:
        command = [*self.launcher, self.python, *arguments]
        return run(*command, cwd=self.folder / "suite", **self.variables, **variables)


class Qemu(Machine):
    def start(self) -> None:
        apt_install("qemu-aarch64", "qemu-user")
        # This is the oldest glibc that today's NumPy runs on.
        root = conda_install(WORK / "sysroot/arm", "linux-64", "sysroot_linux-aarch64=2.28")
        root /= "aarch64-conda-linux-gnu/sysroot"
        self.launcher = [shutil.which("qemu-aarch64"), "-cpu", "max", "-L", root]
        self.instruction_set = "neon"
        super().start()


class Wine(Machine):
    def start(self) -> None:
        apt_install("wine", "wine", "wine64")
        self.launcher = ["wine"]
        self.variables = {"WINEPREFIX": self.folder / "wine", "WINEDEBUG": "-all"}
        self.python = self.environment / "Scripts/python.exe"
        self.packages = self.environment / "Lib/site-packages"
        run("wine", "winecfg", "-v", "win10", **self.variables)
        # NumPy needs the real C runtime that comes with this Python, but Wine cannot start on it.
        # Without the mount manager, which every stat would consult, imports take half the time.
        self.variables["WINEDLLOVERRIDES"] = "ucrtbase=n,b;mountmgr.sys="
        self.variables["WINEPATH"] = f"{self.home};{self.home}/Library/bin"
        (self.home / "DLLs/_wmi.pyd").unlink(missing_ok=True)  # It calls what Wine 8 lacks.
        # On Linux, micromamba also makes a "lib", which Wine would take for Python's own "Lib".
        shutil.rmtree(self.home / "lib", ignore_errors=True)
        source = Path(__file__).with_name("bcryptprimitives.c")
        library = self.folder / "wine/drive_c/windows/system32/bcryptprimitives.dll"
        # With other flags than the wheel's, zig would build its C library again, for minutes.
        compiler = [ZIG, "cc", "-target", WINDOWS.triple, "-shared", "-pthread", "-s"]
        run(*compiler, source, "-ladvapi32", "-o", library)
        # NumPy's BLAS crashes under Wine in its AVX-512 kernels.
        self.variables["OPENBLAS_CORETYPE"] = "Nehalem"
        without_copyfile2 = "import _winapi; vars(_winapi).pop('CopyFile2', 0)"  # Wine 8 lacks it.
        self._make_environment(self.home / "python.exe", without_copyfile2)
        (self.packages / "wine.pth").write_text(without_copyfile2)

    def stop(self) -> None:
        run("wineserver", "--wait", **self.variables)


@contextmanager
def machine_for(build: Build) -> Iterator[Machine]:
    """Yields a machine outside the checkout, with a copy of all of it but the package."""
    kind = {LINUX.name: Machine, LINUX_ARM.name: Qemu, WINDOWS.name: Wine}[build.target.name]
    with TemporaryDirectory(prefix="cvgeom-") as name:
        run(ROOT / ".ci/copy-tree", Path(name, "suite"))
        shutil.rmtree(Path(name, "suite/cvgeom"))
        machine = kind(build, Path(name))
        machine.start()
        yield machine
        machine.stop()
