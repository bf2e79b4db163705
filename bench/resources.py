"""Measures cvgeom's other costs: growth with image size, memory, disk space and import time."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from importlib import metadata
from pathlib import Path

import numpy as np

import cvgeom

from .jobs import noise
from .peers import ROOT
from .timing import time_interleaved

# Each expression fills `dst`, whose width and height are `size`, from `src`.
_JOBS = {
    "linear resize": "cvgeom.resize(src, size, dst)",
    "Lanczos resize": "cvgeom.resize(src, size, dst, interpolation=cvgeom.INTER_LANCZOS4)",
    "linear warpAffine": "cvgeom.warpAffine(src, [[0.87, 0.5, 0], [-0.5, 0.87, 0]], size, dst)",
}
_SMALL, _LARGE = (1920, 1080), (6072, 3415)

_PEAK = """
import re, numpy as np, cvgeom
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
cvgeom.setNumThreads(1)
for width, height in (64, 64), {size}:
    size = (width * 2 // 3, height * 2 // 3)
    src, dst = np.ones((height, width, 3), "u1"), np.ones((*size[::-1], 3), "u1")
    before = peak()
    {job}
print(peak() - before)
"""


def _python(code: str, folder: Path = ROOT) -> str:
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def scaling() -> list[tuple[str, str]]:
    """Compares the time per pixel at two sizes, and measures the peak memory at the larger."""
    rows = []
    for name, job in _JOBS.items():
        calls, pixels, code = {}, {}, compile(job, name, "eval")
        for label, source_size in (("small", _SMALL), ("large", _LARGE)):
            size = (source_size[0] * 2 // 3, source_size[1] * 2 // 3)
            dst, src = np.ones((*size[::-1], 3), np.uint8), noise(source_size, "uint8 x3")
            names = {"cvgeom": cvgeom, "src": src, "dst": dst, "size": size}
            calls[label], pixels[label] = lambda code=code, names=names: eval(code, names), dst.size
        seconds = time_interleaved(calls, 15)
        growth = seconds["large"] / pixels["large"] / (seconds["small"] / pixels["small"])
        scratch = int(_python(_PEAK.format(size=_LARGE, job=job))) * 1024 / (3 * _LARGE[0])
        result = f"{growth:.2f}x the time per pixel; plan and scratch of {scratch:.0f} source rows"
        rows.append((f"{name}, 10x the pixels of 1080p", result))
    return rows


def package() -> list[tuple[str, str]]:
    """Installs the last commit in a temporary folder, and measures its size and import time."""
    theirs = sum(
        path.locate().stat().st_size for path in metadata.files("opencv-python-headless") or []
    )
    with tempfile.TemporaryDirectory() as folder:
        copy, target = Path(folder, "source"), Path(folder, "installed")
        subprocess.run(["git", "clone", "-q", ROOT, copy], check=True)
        start = time.perf_counter()
        install = [
            sys.executable,
            "-m",
            "pip",
            "install",
            "-q",
            "--no-deps",
            "--target",
            target,
            copy,
        ]
        subprocess.run(install, check=True, capture_output=True)
        build_seconds = time.perf_counter() - start
        ours = sum(path.stat().st_size for path in target.rglob("*") if path.is_file())
        timer = (
            "import numpy, time; start = time.perf_counter(); import {} as cv2; "
            "loaded = time.perf_counter(); cv2.resize(numpy.ones((8, 8), 'u1'), (5, 5)); "
            "print(loaded - start, time.perf_counter() - start)"
        )
        samples = [
            [
                float(part)
                for name in ("cvgeom", "cv2")
                for part in _python(timer.format(name), target).split()
            ]
            for _ in range(15)
        ]
    milliseconds = [1e3 * statistics.median(column) for column in zip(*samples, strict=True)]

    def beside(ours: float, theirs: float) -> str:
        return f"{ours:.1f} ms; OpenCV {theirs:.1f} ms, {theirs / ours:.1f}x as long"

    return [
        ("installed size", f"{ours / 1e6:.2f} MB; OpenCV {theirs / 1e6:.0f} MB"),
        ("import, after NumPy's", beside(*milliseconds[::2])),
        ("import and a first resize", beside(*milliseconds[1::2])),
        (f"pip install from source, {os.cpu_count()} cores", f"{build_seconds:.0f} s"),
    ]
