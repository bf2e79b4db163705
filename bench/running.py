"""Runs groups of cells, and gathers their results."""

import platform
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import cvgeom

from . import batches, companions, large, libraries, programs, resources, weighted
from .groups import OPENCV_GROUPS
from .hunt.finds import strides
from .peers import set_threads
from .timing import Cell, measure

TIMED_GROUPS: dict[str, Callable[[], list[Cell]]] = OPENCV_GROUPS | {
    "batch": batches.batch,
    "antialias": libraries.antialias,
    "weighted": weighted.weighted,
    "companions": companions.companions,
    "splat": libraries.splat,
    "patch": libraries.augmentation,
}
# These groups have no cells. Each returns rows of text, which are pairs of
# measure and result unless they have a header of their own.
OTHER_GROUPS: dict[str, Callable[[], list[Any]]] = {
    "programs": programs.measure,
    "scaling": resources.scaling,
    "strides": strides,
    "package": resources.package,
    "dask": large.measure,
}
ALL_GROUPS = [*TIMED_GROUPS, *OTHER_GROUPS]


def cpu_name() -> str:
    """Returns the CPU's name, family and model. Virtual machines give many CPUs one name."""
    info = Path("/proc/cpuinfo")
    fields = dict(re.findall(r"(.+?)\s*: (.*)", info.read_text())) if info.exists() else {}
    try:
        return f"{fields['model name']} (family {fields['cpu family']}, model {fields['model']})"
    except KeyError:
        return platform.processor() or platform.machine()


def show_progress(text: str) -> None:
    start, end = ("\r\x1b[K", "") if sys.stderr.isatty() else ("", "\n" * bool(text))
    print(start + text, end=end, file=sys.stderr, flush=True)


def run(groups: Sequence[str], pattern: str, threads: int, rounds: int) -> dict[str, Any]:
    set_threads(threads)
    results: dict[str, list[Any]] = {}
    cells = [
        (group, cell)
        for group in groups
        if group in TIMED_GROUPS
        for cell in TIMED_GROUPS[group]()
        if re.search(pattern, cell.name, re.IGNORECASE)
    ]
    for number, (group, cell) in enumerate(cells, 1):
        show_progress(f"{number}/{len(cells)} {cell.name}")
        results.setdefault(group, []).append(measure(cell, rounds))
    for group in groups:
        if group in OTHER_GROUPS and re.search(pattern, group):
            show_progress(group)
            results[group] = OTHER_GROUPS[group]()
    show_progress("")
    instruction_set = re.findall(r"in use: (\w+)", cvgeom.getBuildInformation())[0]
    return {
        "cpu": cpu_name(),
        "instruction set": instruction_set,
        "threads": threads,
        "groups": results,
    }
