"""Checks and times the cells of the benchmark.

A cell is one row of a table: one job on one pixel type. Its sides are cvgeom and the peers, which
are the libraries that cvgeom is compared with.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import numpy as np

import cvgeom
import cvgeom.v4

from .peers import opencv_releases

Call = Callable[[], Any]

ROUNDS, SAMPLE_SECONDS = 7, 0.012


@dataclass
class Comparison:
    """Holds a cell's calls, once its inputs are made and its result is checked."""

    ours: Call
    peers: dict[str, Call]  # The ratio is against the fastest of these.
    moved_bytes: int = 0  # A call must read and write at least this many bytes in all.
    others: dict[str, Call] = field(default_factory=dict)  # These are shown, but not in the ratio.
    calls: int = 1  # Each side makes this many calls at a time, so its seconds are divided by it.


@dataclass
class Cell:
    job: str
    pixels: str
    prepare: Callable[[], Comparison]

    @property
    def name(self) -> str:
        return f"{self.job}, {self.pixels}"


def arrays_in(result: Any) -> list[np.ndarray]:
    parts = result if isinstance(result, tuple | list) else [result]
    return [part for part in parts if part is not None]


def check(actual: Any, expected: Any, outliers: float = 0.0, share_of_range: float = 2e-3) -> None:
    """Stops the run unless the results agree, apart from a share of `outliers`.

    The tolerance is 1 level for 8-bit samples, and otherwise a share of the largest value.
    """
    for ours, theirs in zip(arrays_in(actual), arrays_in(expected), strict=True):
        if (ours.shape, ours.dtype) != (theirs.shape, theirs.dtype):
            raise SystemExit(f"got {ours.dtype} {ours.shape}, not {theirs.dtype} {theirs.shape}")
        limit = 1 if ours.itemsize == 1 else share_of_range * float(np.abs(theirs).max())
        wrong = np.mean(~(np.abs(ours.astype(np.float32) - theirs) <= limit))
        if wrong > outliers:
            raise SystemExit(f"{wrong:.2%} of the result is not the peer's")


def against_opencv(
    call: Callable[[ModuleType], Any], read_bytes: int, outliers: float = 0.0, *, v4: bool = False
) -> Comparison:
    """Checks call(cvgeom) against the release that it follows, and times it against both."""
    releases = opencv_releases()
    ours, oracle = (cvgeom.v4, releases["OpenCV 4.14"]) if v4 else (cvgeom, releases["OpenCV 5.1"])
    result = call(ours)
    check(result, call(oracle), outliers)
    peers = {name: (lambda module=module: call(module)) for name, module in releases.items()}
    written = sum(part.nbytes for part in arrays_in(result))
    return Comparison(lambda: call(ours), peers, read_bytes + written)


def _seconds_per_call(call: Call, repeats: int) -> float:
    if repeats > 1:
        call()  # This warms the caches, which hold the previous side's data.
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - start) / repeats


def typical_seconds(times: dict[str, list[float]]) -> dict[str, float]:
    """Returns the first side's median time, times each side's median ratio to it within a round.

    A shared machine changes speed between rounds, so two plain medians may not be comparable.
    """
    first = np.array(next(iter(times.values())))
    return {
        name: float(np.median(first) * np.median(samples / first))
        for name, samples in times.items()
    }


def time_interleaved(
    calls: dict[str, Call], rounds: int, turn: float = SAMPLE_SECONDS
) -> dict[str, float]:
    """Returns each call's typical seconds, from turns of at least `turn` seconds.

    A different call goes first in each round.
    """
    repeats = {}
    for name, call in calls.items():
        once = _seconds_per_call(call, 1)
        repeats[name] = 1 if once > turn else int(turn / _seconds_per_call(call, 3)) + 1
    names, times = list(calls), {name: [] for name in calls}
    for number in range(rounds):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            times[name].append(_seconds_per_call(calls[name], repeats[name]))
    return typical_seconds(times)


def measure(cell: Cell, rounds: int, turn: float = SAMPLE_SECONDS) -> dict[str, Any]:
    comparison = cell.prepare()
    calls = {"cvgeom": comparison.ours, **comparison.peers, **comparison.others}
    if comparison.moved_bytes:
        source, target = np.ones((2, comparison.moved_bytes // 2 + 1), np.uint8)
        calls["floor"] = lambda: np.copyto(target, source)
    times = time_interleaved(calls, rounds, turn)
    seconds = {side: took / comparison.calls for side, took in times.items()}
    ratio = min(seconds[peer] for peer in comparison.peers) / seconds["cvgeom"]
    return {"job": cell.job, "pixels": cell.pixels, "seconds": seconds, "ratio": ratio}
