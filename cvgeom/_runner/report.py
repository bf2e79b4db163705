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

from .._core.exits import keep_the_status_of_ctrl_c
from .._opencv.api import getBuildInformation
from .._opencv.finding import loaded_opencv, version_on_disk
from .findings import Calls, Findings
from .ledger import read_ledgers
from .speeds import Estimate
from .text import text_of


def begin_run(json_path: Path | None) -> str:
    """Makes the folder in which each process keeps its ledger, and returns its path."""
    folder = tempfile.mkdtemp(prefix="cvgeom-check-")
    run = {"start": time.time(), "json": json_path and str(json_path), "home": os.getcwd()}
    Path(folder, "run.json").write_text(json.dumps(run))
    return folder


def end_run(folder: str) -> None:
    run = json.loads(Path(folder, "run.json").read_text())
    findings = Findings(read_ledgers(folder), time.time() - run["start"], run["home"])
    shutil.rmtree(folder, ignore_errors=True)
    for stream in (sys.stdout, sys.stderr):  # The program may have closed or replaced them.
        with contextlib.suppress(Exception):
            stream.flush()
    with contextlib.suppress(OSError):
        os.write(2, text_of(findings).encode())
    if run["json"]:
        Path(run["json"]).write_text(json.dumps(_record_of(findings), indent=1))
    keep_the_status_of_ctrl_c()


def _record_of_estimate(estimate: Estimate) -> dict[str, Any]:
    return {
        "verdict": estimate.verdict,
        "speed": estimate.speed if estimate.cvgeom else None,
        "speed_range": estimate.bounds if math.isfinite(estimate.margin) else None,
        "typical_opencv_seconds": estimate.opencv,
        "typical_cvgeom_seconds": estimate.cvgeom,
    }


def _record_of_kind(calls: Calls) -> dict[str, Any]:
    totals, largest = calls.totals, calls.totals.largest_difference
    return {
        "count": int(totals.calls),
        "refused": int(totals.refused),
        "refusal": totals.refusal or None,
        "not_compared": int(totals.uncompared),
        "opencv_seconds": totals.opencv_time,
        "cvgeom_seconds": totals.cvgeom_time,
        "largest_difference": largest if math.isfinite(largest) else "inf",
        "share_differing": totals.differing / max(totals.samples, 1),
        **_record_of_estimate(calls.estimate),
    }


def _record_of(findings: Findings) -> dict[str, Any]:
    whole, opencv = findings.whole, loaded_opencv()
    kinds = sorted(findings.kinds.items(), key=lambda item: -item[1].totals.opencv_time)
    return {
        "cvgeom": getBuildInformation(),
        "opencv": opencv.__version__ if opencv else version_on_disk(),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "processes": findings.processes,
        "run_seconds": findings.seconds,
        "check_seconds": whole.totals.check_time,
        "saved_seconds": whole.totals.opencv_time - whole.totals.cvgeom_time,
        **_record_of_estimate(whole.estimate),
        "geometry_share": findings.geometry_share,
        "run_speed": findings.run_speed(whole.estimate.speed),
        "other_names": findings.other_names,
        "calls": [
            {"function": function, "kind": kind, **_record_of_kind(calls)}
            for (function, kind), calls in kinds
        ],
        "sites": [
            {
                "site": site.place,
                "function": site.function,
                "usual_size": calls.usual_sizes(),
                "count": int(calls.totals.calls),
                **_record_of_estimate(calls.estimate),
            }
            for site, calls in findings.sites.items()
        ],
    }
