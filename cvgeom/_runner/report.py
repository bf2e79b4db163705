"""Begins a checked run, and writes its table and its JSON file when it ends."""

import contextlib
import json
import math
import os
import platform
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from .._opencv.api import getBuildInformation
from .._opencv.finding import loaded_opencv, version_on_disk
from .ledger import Kind, Totals, read_ledgers

# The costliest kinds each get a row. Any other gets one only if cvgeom was slower or refused it.
_USUAL_ROWS = 12
_HEADER = ("function", "kind", "calls", "OpenCV", "cvgeom", "speed", "largest diff.", "differ", "")


def begin_run(json_path: Path | None) -> str:
    """Makes the folder in which each process keeps its ledger, and returns its path."""
    folder = tempfile.mkdtemp(prefix="cvgeom-check-")
    run = {"start": time.time(), "json": json_path and str(json_path)}
    Path(folder, "run.json").write_text(json.dumps(run))
    return folder


def end_run(folder: str) -> None:
    run = json.loads(Path(folder, "run.json").read_text())
    seconds, processes = time.time() - run["start"], 0
    kinds: dict[Kind, Totals] = {}
    for ledger in read_ledgers(folder):
        processes += 1
        for kind, totals in ledger.items():
            kinds.setdefault(kind, Totals()).add(totals)
    shutil.rmtree(folder, ignore_errors=True)
    kinds = dict(sorted(kinds.items(), key=lambda item: -item[1].opencv_time))
    for stream in (sys.stdout, sys.stderr):  # The program may have closed or replaced them.
        with contextlib.suppress(Exception):
            stream.flush()
    with contextlib.suppress(OSError):
        os.write(2, text_of(kinds, seconds, processes).encode())
    if run["json"]:
        Path(run["json"]).write_text(json.dumps(_record_of(kinds, seconds, processes), indent=1))


def _sum_of(parts: list[Totals]) -> Totals:
    whole = Totals()
    for part in parts:
        whole.add(part)
    return whole


def _duration(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 9.995e-4 else f"{seconds * 1e6:.3g} us"


def _remarks(totals: Totals) -> list[str]:
    remarks = ["SLOWER"] if totals.cvgeom_time > totals.opencv_time else []
    return remarks + [f"{totals.refused:,.0f} REFUSED"] * bool(totals.refused)


def _row(kind: Kind, totals: Totals) -> list[str]:
    figures = ["-"] * 5
    if totals.cvgeom_time:
        share = totals.differing / max(totals.samples, 1)
        figures = [
            _duration(totals.opencv_time),
            _duration(totals.cvgeom_time),
            f"{totals.opencv_time / totals.cvgeom_time:.2f}x",
            f"{totals.largest_difference:.3g}",
            "none" if not share else f"{share:.2%}" if share >= 1e-4 else "<0.01%",
        ]
    remarks = _remarks(totals) + [f"{totals.uncompared:,.0f} not compared"] * bool(
        totals.uncompared
    )
    return [*kind, f"{totals.calls:,.0f}", *figures, ", ".join(remarks)]


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(_HEADER, *rows, strict=True)]
    formats = [f"{side}{width}" for side, width in zip("<<>>>>>><", widths, strict=True)]
    return ["  ".join(map(format, row, formats)).rstrip() for row in (_HEADER, *rows)]


def text_of(kinds: dict[Kind, Totals], seconds: float, processes: int) -> str:
    """Formats the report. `kinds` must be sorted with the costliest first."""
    if not kinds:
        return "\ncvgeom --check: the program made no call of cv2 that cvgeom has.\n"
    rows: list[list[str]] = []
    rest = []
    for kind, totals in kinds.items():
        if len(rows) < _USUAL_ROWS or _remarks(totals):
            rows.append(_row(kind, totals))
        else:
            rest.append(totals)
    if rest:
        rows.append(_row(("others", f"{len(rest)} more"), _sum_of(rest)))
    whole = _sum_of([*kinds.values()])
    saved = whole.opencv_time - whole.cvgeom_time
    summed = f", summed over {processes} processes" if processes > 1 else ""
    lines = [
        "",
        "cvgeom --check: the program got OpenCV's results.",
        *_table(rows),
        *(
            f"cvgeom refused {name}: {each.refusal}"
            for (name, _), each in kinds.items()
            if each.refused
        ),
        f"Switching would {'save' if saved >= 0 else 'COST'} {_duration(abs(saved))} of OpenCV's "
        f"{_duration(whole.opencv_time)}{summed}.",
        f"The run took {_duration(seconds)} in total. The check's own work was "
        f"{_duration(whole.check_time)}{summed}.",
    ]
    return "\n".join(lines) + "\n"


def _record_of(kinds: dict[Kind, Totals], seconds: float, processes: int) -> dict[str, Any]:
    whole, opencv = _sum_of([*kinds.values()]), loaded_opencv()
    return {
        "cvgeom": getBuildInformation(),
        "opencv": opencv.__version__ if opencv else version_on_disk(),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "processes": processes,
        "run_seconds": seconds,
        "check_seconds": whole.check_time,
        "saved_seconds": whole.opencv_time - whole.cvgeom_time,
        "calls": [
            {
                "function": function,
                "kind": kind,
                "count": int(each.calls),
                "refused": int(each.refused),
                "refusal": each.refusal or None,
                "not_compared": int(each.uncompared),
                "opencv_seconds": each.opencv_time,
                "cvgeom_seconds": each.cvgeom_time,
                "largest_difference": (
                    each.largest_difference if math.isfinite(each.largest_difference) else "inf"
                ),
                "share_differing": each.differing / max(each.samples, 1),
            }
            for (function, kind), each in kinds.items()
        ],
    }
