"""Builds the Cython modules and the vector kernels. The rest of the metadata is in pyproject.toml.

CVGEOM_SANITIZE=1 builds with AddressSanitizer, UBSan and Cython's bounds checks.
CVGEOM_DEVELOP=1 makes warnings errors, and keeps the symbols that a profiler needs.
MAX_JOBS=N, or `build_ext -j N`, runs N compilers at a time. The default is one for each usable CPU.
"""

import copy
import os
import re
import runpy
import subprocess
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("cvgeom")
SANITIZE = os.environ.get("CVGEOM_SANITIZE") == "1"
DEVELOP = os.environ.get("CVGEOM_DEVELOP") == "1"
MOST_JOBS = 61  # A process pool on Windows cannot have more.

# The compiler's flags for each instruction set.
INSTRUCTION_SETS: dict[str, dict[str, list[str]]] = {
    "avx2": {"unix": ["-mavx2", "-mfma", "-mf16c"], "msvc": ["/arch:AVX2"]},
    "avx512": {
        "unix": ["-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl", "-mfma", "-mf16c"],
        "msvc": ["/arch:AVX512"],
    },
    "neon": {"unix": [], "msvc": []},
}


def target_family() -> tuple[str, list[str]]:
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
    return ("CVGEOM_ARM", ["neon"]) if is_arm else ("CVGEOM_PORTABLE", [])


FAMILY_MACRO, TARGET_SETS = target_family()
MACROS = [("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION"), (FAMILY_MACRO, "1")]
MACROS += [("_USE_MATH_DEFINES", "1")]  # Windows declares M_PI only then.


def compiler_flags(compiler_type: str) -> tuple[list[str], list[str]]:
    """Flags for compiling and for linking. Contraction into FMA would change the bits."""
    if compiler_type == "msvc":
        # The kernels' generic lambdas need the conforming parser. A constexpr mutex crashes beside
        # an older msvcp140.dll, which another package may have loaded. basics.h stops contraction.
        conforming = ["/permissive-", "/Zc:lambda", "/D_DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR"]
        # setuptools asks for /GL, under which the linker may move AVX2 code into a baseline caller.
        optimizing = ["/O2", "/Ob3", "/GL-"]
        return ["/std:c++17", "/fp:precise", "/EHsc", *optimizing, *conforming], []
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
    # This check would keep the variables of inlined lambdas in memory, and triple the build's time.
    sanitizers.append("-fno-sanitize-address-use-after-scope")
    flags.append("-Wno-maybe-uninitialized")  # The sanitizers' code gives it false alarms.
    return [*flags, *sanitizers, "-O1", "-g1"], link + sanitizers


def first_taken(compiler: list[str], *choices: list[str], step: str = "-c") -> list[str]:
    """The first of these lists of flags that the compiler, or the linker, knows, if any."""
    for flags in choices:
        with tempfile.TemporaryDirectory() as folder:
            command = [*compiler, "-Werror", *flags, "-xc++", step, "-", "-o", f"{folder}/probe.o"]
            if not subprocess.run(command, input=b"int probe;", capture_output=True).returncode:
                return flags
    return []


def headers_of(source: Path) -> set[Path]:
    """The package's headers that a C++ file includes, at any depth."""
    found, waiting = set(), [source]
    while waiting:
        path = waiting.pop()
        for name in re.findall(r'^#include "(.+)"', path.read_text("utf-8"), re.MULTILINE):
            places = [folder / name for folder in (path.parent, PACKAGE)]
            new = {place for place in places if place.exists()} - found
            found |= new
            waiting += new
    return found


def simd_sources_of(module: Path) -> list[Path]:
    """A family's are the .cpp files below its folder. Those of _kernels.pyx are in _simd."""
    if module.stem == "_kernels":
        return sorted((PACKAGE / "_simd").rglob("*.cpp"))
    return sorted(module.parent.rglob("*.cpp")) if module.stem == "compiled" else []


def sets_for(source: Path) -> list[str]:
    """The instruction sets that a file of SIMD kernels is compiled for. See _simd/dispatch.h."""
    is_wide = "CVGEOM_WIDE_KERNELS" in source.with_suffix(".h").read_text("utf-8")
    return [name for name in TARGET_SETS if is_wide or name != "avx512"]


def count_jobs(asked: int | None) -> int:
    jobs = asked or int(os.environ.get("MAX_JOBS") or 0)
    return min(jobs or runpy.run_path(str(PACKAGE / "_core/cpus.py"))["usable_cpus"](), MOST_JOBS)


class Unit(NamedTuple):
    """One run of the compiler. Cython's output has no instruction set."""

    source: Path
    instruction_set: str = ""


class Build(build_ext):
    """Compiles only the units that are out of date, side by side, and then links each module."""

    def build_extensions(self) -> None:
        self.flags, self.link_flags = compiler_flags(self.compiler.compiler_type)
        self.kernel_flags: list[str] = []
        self.cython_flags: list[str] = []
        self.unwinding_flags: list[str] = []
        if self.compiler.compiler_type == "msvc":
            self.compiler.initialize()  # once, and not in every thread
        else:
            self.adapt_compiler()
        jobs = count_jobs(self.parallel)
        units = {module.name: self.units_of(module) for module in generate(self.extensions, jobs)}
        # The largest sources take longest, so they start first.
        queue = sorted(chain(*units.values()), key=lambda unit: -unit.source.stat().st_size)
        with ThreadPoolExecutor(jobs) as threads:
            objects = dict(zip(queue, threads.map(self.object_of, queue), strict=True))
        for extension in self.extensions:
            linked = copy.copy(extension)
            linked.extra_objects = linked.depends = [objects[unit] for unit in units[linked.name]]
            linked.sources, linked.extra_link_args = [], self.link_flags
            self.build_extension(linked)

    def adapt_compiler(self) -> None:
        compiler = getattr(self.compiler, "compiler_so_cxx", self.compiler.compiler_so)
        if FAMILY_MACRO == "CVGEOM_X86":  # Intel's Skylake cores slow a jump that crosses 32 bytes
            padding = "-mbranches-within-32B-boundaries"
            self.flags += first_taken(compiler, [f"-Wa,{padding}"], [padding])
        # Loops count on being inlined where a size is a literal. In a large module GCC would stop.
        growths = ["inline-unit-growth", "large-function-growth", "large-stack-frame-growth"]
        self.flags += first_taken(compiler, [f"--param={name}=10000" for name in growths])
        # These parts of GCC's -O3 add much code and gain nothing here.
        copiers = ["ipa-cp-clone", "partial-inlining", "split-loops", "split-paths", "align-jumps"]
        limits = ["--param=max-grow-copy-bb-insns=2", "--param=vect-epilogues-nomask=0"]
        self.flags += first_taken(compiler, limits + [f"-fno-{name}" for name in copiers])
        # Cython's loops have no literal size over 8, and gain nothing from further copies either.
        limits = ["--param=max-inline-insns-auto=15", "--param=max-completely-peel-times=8"]
        copiers = ["version-loops-for-strides", "predictive-commoning", "loop-unroll-and-jam"]
        copiers += ["tree-partial-pre", "align-labels", "align-functions"]
        limits += ["--param=max-unswitch-insns=25", "--param=max-jump-thread-duplication-stmts=5"]
        self.cython_flags = first_taken(compiler, limits + [f"-fno-{name}" for name in copiers])
        if "linux" in sysconfig.get_platform() and not (SANITIZE or DEVELOP):
            self.unwinding_flags = ["-fno-exceptions", "-fno-asynchronous-unwind-tables"]
            self.flags.append("-fno-plt")
            # This saves each module two pages of padding.
            self.link_flags += first_taken(compiler, ["-Wl,-z,noseparate-code"], step="-shared")
        # Clang flattens only one level of a kernel's lambdas by itself.
        self.kernel_flags = first_taken(compiler, ["-mllvm", "-inline-threshold=20000"])
        # Otherwise the speed of a short loop would vary by a quarter with where it is linked.
        self.kernel_flags += first_taken(compiler, ["-falign-loops=64"])
        # Python's own flags make int wrap around, which keeps loops from being vectorised.
        for name in ("compiler_so", "compiler_so_cxx"):
            command = getattr(self.compiler, name, [])
            command[:] = [
                word for word in command if word not in ("-fwrapv", "-fno-strict-overflow")
            ]

    def units_of(self, extension: Extension) -> list[Unit]:
        module = Path(*extension.name.split(".")).with_suffix(".pyx")
        kernels = [Unit(path, name) for path in simd_sources_of(module) for name in sets_for(path)]
        return [Unit(Path(extension.sources[0])), *kernels]

    def object_of(self, unit: Unit) -> str:
        folder = os.path.join(self.build_temp, unit.instruction_set)
        (built,) = self.compiler.object_filenames([str(unit.source)], output_dir=folder)
        inputs = [unit.source, Path(__file__), *headers_of(unit.source)]
        newest = max(path.stat().st_mtime for path in inputs)
        if self.force or not os.path.exists(built) or os.path.getmtime(built) < newest:
            flags, macros = list(self.flags), list(MACROS)
            if unit.instruction_set:
                kind = "msvc" if self.compiler.compiler_type == "msvc" else "unix"
                flags += INSTRUCTION_SETS[unit.instruction_set][kind] + self.kernel_flags
                macros.append(("CVGEOM_ISA", unit.instruction_set))
            else:
                flags += self.cython_flags
            if unit.source.parent.name != "_core":  # Only the thread pool meets C++ exceptions.
                flags += self.unwinding_flags
            folders = [str(PACKAGE), numpy.get_include()]
            self.compiler.compile([str(unit.source)], folder, macros, folders, extra_postargs=flags)
        return str(built)


def extension_of(source: Path) -> Extension:
    return Extension(".".join(source.with_suffix("").parts), [source.as_posix()], language="c++")


def shrink(output: Path) -> None:
    """Takes `inline` off Cython's own helpers, whose copies would be a tenth of each module.

    The compiler still inlines the small ones. After an error, temporaries are freed by a call.
    """
    marked = re.compile(rb"^static CYTHON_INLINE (?=[^(\n]*\b__Pyx_)", re.MULTILINE)
    code, count = marked.subn(b"[[maybe_unused]] static ", output.read_bytes())
    freed = re.compile(
        rb"^  __Pyx_XDECREF\(+(?:PyObject \*\))?(__pyx_t_\d+)\)+;(?=\r?$)", re.MULTILINE
    )
    if count:
        output.write_bytes(freed.sub(rb"  Py_DecRef((PyObject*)\1);", code))


def generate(modules: list[Extension], jobs: int) -> list[Extension]:
    """Runs Cython on the modules that are out of date, and returns all with C++ as their source."""
    folder = Path("build/checked" if SANITIZE else "build/generated")
    for output in folder.rglob("*.cpp"):  # Cython would not notice a change of its directives.
        if output.stat().st_mtime < Path(__file__).stat().st_mtime:
            output.unlink()
    extensions = cythonize(
        modules,
        build_dir=str(folder),
        include_path=["."],
        nthreads=jobs if jobs > 1 else 0,
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
            "optimize.unpack_method_calls": False,
            "freethreading_compatible": True,
            "emit_code_comments": False,
            "embedsignature": True,  # With these two, stubtest can check parameters.
            "embedsignature.format": "clinic",
        },
    )
    # Cython copies headers beside its output, where `#pragma once` takes them for others.
    for header in folder.rglob("*.h"):
        header.unlink()
    for extension in extensions:
        shrink(Path(extension.sources[0]))
    return extensions


if __name__ == "__main__":
    sources = sorted(PACKAGE.rglob("*.pyx"))
    setup(cmdclass={"build_ext": Build}, ext_modules=[*map(extension_of, sources)])
