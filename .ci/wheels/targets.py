"""The systems and the Pythons that wheels are built for."""

from typing import NamedTuple

PYTHONS = ["3.10", "3.11", "3.12", "3.13", "3.14"]
FREE_THREADED = "3.14t"


class Target(NamedTuple):
    name: str
    triple: str  # This is zig's name for it, with the oldest glibc or macOS that is allowed.
    subdir: str  # This is conda-forge's name.
    platform: str  # This is what sysconfig.get_platform() returns there.
    installs: str  # This is uv's name for it. NumPy asks for a newer glibc than cvgeom does.
    tag: str
    pythons: list[str]


LINUX = Target(
    "linux",
    "x86_64-linux-gnu.2.17",
    "linux-64",
    "linux-x86_64",
    "x86_64-manylinux_2_28",
    "manylinux2014_x86_64.manylinux_2_17_x86_64",
    [*PYTHONS, FREE_THREADED],
)
LINUX_ARM = Target(
    "linux-arm",
    "aarch64-linux-gnu.2.17",
    "linux-aarch64",
    "linux-aarch64",
    "aarch64-manylinux_2_28",
    "manylinux2014_aarch64.manylinux_2_17_aarch64",
    PYTHONS,
)
WINDOWS = Target(
    "windows", "x86_64-windows-gnu", "win-64", "win-amd64", "windows", "win_amd64", PYTHONS
)
MACOS = Target(
    "macos",
    "aarch64-macos.11.0",
    "osx-arm64",
    "macosx-11.0-arm64",
    "macos",
    "macosx_11_0_arm64",
    PYTHONS,
)
TARGETS = [LINUX, LINUX_ARM, WINDOWS, MACOS]


class Build(NamedTuple):
    """One wheel."""

    target: Target
    python: str

    def __str__(self) -> str:
        return f"{self.target.name}-{self.python}"

    @property
    def version(self) -> str:
        return self.python.rstrip("t")

    @property
    def abi(self) -> str:
        return "cp" + self.python.replace(".", "")

    @property
    def suffix(self) -> str:
        """Returns how the name of an extension module ends."""
        if self.target is WINDOWS:
            return f".{self.abi}-win_amd64.pyd"
        system = "darwin" if self.target is MACOS else self.target.triple.partition(".")[0]
        return f".cpython-{self.abi[2:]}-{system}.so"


BUILDS = [Build(target, python) for target in TARGETS for python in target.pythons]
