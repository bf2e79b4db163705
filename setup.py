"""Builds the Cython modules and the vector kernels. The rest of the metadata is in pyproject.toml.

CVGEOM_SANITIZE=1 builds with AddressSanitizer, UBSan and Cython's bounds checks.
CVGEOM_DEVELOP=1 makes warnings errors, and keeps the symbols that a profiler needs.
"""

import os
import subprocess
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("cvgeom")
SANITIZE = os.environ.get("CVGEOM_SANITIZE") == "1"
DEVELOP = os.environ.get("CVGEOM_DEVELOP") == "1"
JOBS = os.cpu_count() or 1

# Each instruction set's one file, with the flags that it alone is compiled with.
INSTRUCTION_SETS: dict[str, dict[str, list[str]]] = {
    "avx2": {"unix": ["-mavx2", "-mfma"], "msvc": ["/arch:AVX2"]},
    "avx512": {
        "unix": ["-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"],
        "msvc": ["/arch:AVX512"],
    },
    "neon": {"unix": [], "msvc": []},
}


def target_family() -> tuple[str | None, list[str]]:
    """The macro and the instruction sets of the CPU being built for, which may not be this one."""
    target = (os.environ.get("ARCHFLAGS") or sysconfig.get_platform()).lower()
    is_x86 = "x86_64" in target or "amd64" in target
    is_arm = "aarch64" in target or "arm64" in target
    if "universal2" in target or (is_x86 and is_arm):
        # A fat binary would need other files for each half, so build for this Mac alone.
        os.environ["ARCHFLAGS"] = f"-arch {os.uname().machine}"
        return target_family()
    if is_x86:
        return "CVGEOM_X86", ["avx2", "avx512"]
    return ("CVGEOM_ARM", ["neon"]) if is_arm else (None, [])


FAMILY_MACRO, VECTOR_FILES = target_family()


def compiler_flags(compiler_type: str) -> tuple[list[str], list[str]]:
    """Flags for compiling and for linking. Contraction into FMA would change the bits."""
    if compiler_type == "msvc":
        # The kernels' generic lambdas need the conforming parser. A constexpr mutex crashes beside
        # an older msvcp140.dll, which another package may have loaded. table.h stops contraction.
        conforming = ["/permissive-", "/Zc:lambda", "/D_DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR"]
        return ["/std:c++17", "/O2", "/fp:precise", "/EHsc", *conforming], []
    flags = ["-std=c++17", "-ffp-contract=off", "-fvisibility=hidden", "-Wall"]
    flags += ["-fno-math-errno", "-fno-trapping-math"]  # no value changes, and more is vectorised
    flags += ["-Werror"] if DEVELOP else []
    link = ["-pthread"]
    if "macosx" in sysconfig.get_platform():
        flags.append("-mmacosx-version-min=11.0")
    elif not (SANITIZE or DEVELOP):
        link.append("-s")
    if not SANITIZE:
        return [*flags, "-O3", "-g0"], link
    sanitizers = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    return [*flags, *sanitizers, "-O1", "-g1"], link + sanitizers


def branch_padding(compiler: list[str]) -> list[str]:
    """Intel's Skylake cores slow a jump that crosses 32 bytes, so have the compiler avoid those."""
    for flag in ("-Wa,-mbranches-within-32B-boundaries", "-mbranches-within-32B-boundaries"):
        with tempfile.TemporaryDirectory() as folder:
            command = [*compiler, "-Werror", flag, "-xc++", "-c", "-", "-o", f"{folder}/probe.o"]
            if not subprocess.run(command, input=b"int probe;", capture_output=True).returncode:
                return [flag]
    return []


class Build(build_ext):
    def build_extensions(self) -> None:
        flags, link_flags = compiler_flags(self.compiler.compiler_type)
        if FAMILY_MACRO == "CVGEOM_X86" and self.compiler.compiler_type == "unix":
            flags += branch_padding(
                getattr(self.compiler, "compiler_so_cxx", self.compiler.compiler_so)
            )
        self.flags = flags
        # Python's own flags make int wrap around, which keeps loops from being vectorised.
        for name in ("compiler_so", "compiler_so_cxx"):
            command = getattr(self.compiler, name, [])
            command[:] = [
                word for word in command if word not in ("-fwrapv", "-fno-strict-overflow")
            ]
        for extension in self.extensions:
            extension.extra_compile_args, extension.extra_link_args = flags, link_flags
        self.parallel = self.parallel or JOBS
        super().build_extensions()

    def build_extension(self, extension: Extension) -> None:
        if extension.name == "cvgeom._rows":
            with ThreadPoolExecutor(JOBS) as threads:
                extension.extra_objects = list(threads.map(self.vector_object, VECTOR_FILES))
        super().build_extension(extension)

    def vector_object(self, name: str) -> str:
        kind = "msvc" if self.compiler.compiler_type == "msvc" else "unix"
        source = PACKAGE / "_simd" / f"{name}.cpp"
        (built,) = self.compiler.object_filenames([str(source)], output_dir=self.build_temp)
        newest = max(path.stat().st_mtime for path in source.parent.iterdir())
        if self.force or not os.path.exists(built) or os.path.getmtime(built) < newest:
            flags = self.flags + INSTRUCTION_SETS[name][kind]
            self.compiler.compile([str(source)], self.build_temp, extra_postargs=flags)
        return str(built)


def extension_of(source: Path) -> Extension:
    is_dispatcher = source.stem == "_rows"
    headers = (PACKAGE / "_simd").glob("*") if is_dispatcher else [PACKAGE / "_simd" / "table.h"]
    macros: list[tuple[str, str | None]] = [("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")]
    return Extension(
        f"cvgeom.{source.stem}",
        [source.as_posix()] + (["cvgeom/_simd/dispatch.cpp"] if is_dispatcher else []),
        depends=[path.as_posix() for path in headers],
        include_dirs=[str(PACKAGE), numpy.get_include()],
        define_macros=macros + ([(FAMILY_MACRO, None)] if FAMILY_MACRO else []),
        language="c++",
    )


if __name__ == "__main__":
    # The vector kernels take longest, so they start first.
    sources = sorted(PACKAGE.glob("*.pyx"), key=lambda source: (source.stem != "_rows", source))
    setup(
        cmdclass={"build_ext": Build},
        ext_modules=cythonize(
            [extension_of(source) for source in sources],
            build_dir="build/checked" if SANITIZE else "build/generated",
            nthreads=JOBS,
            compiler_directives={
                "language_level": 3,
                "boundscheck": SANITIZE,
                "initializedcheck": SANITIZE,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
                "binding": False,
            },
        ),
    )
