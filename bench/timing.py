"""What a cell is, and how its sides are checked and timed."""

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

ROUNDS, TURN_SECONDS = 7, 0.012


@dataclass
class Race:
    """A cell's inputs made, and its result checked."""

    ours: Call
    peers: dict[str, Call]  # the ratio is against the fastest of these
    moved_bytes: int = 0  # read and written, at the least
    others: dict[str, Call] = field(default_factory=dict)  # shown, but not in the ratio
    calls: int = 1  # that each side makes at a time, among which its seconds are shared


@dataclass
class Cell:
    job: str
    pixels: str
    prepare: Callable[[], Race]

    @property
    def name(self) -> str:
        return f"{self.job}, {self.pixels}"


def _arrays_in(result: Any) -> list[np.ndarray]:
    parts = result if isinstance(result, tuple | list) else [result]
    return [part for part in parts if part is not None]


def check(actual: Any, expected: Any, strays: float = 0.0, share_of_range: float = 2e-3) -> None:
    """Stops the run unless results agree: to 1 level in 8 bits, else to a share of the range."""
    for ours, theirs in zip(_arrays_in(actual), _arrays_in(expected), strict=True):
        if (ours.shape, ours.dtype) != (theirs.shape, theirs.dtype):
            raise SystemExit(f"got {ours.dtype} {ours.shape}, not {theirs.dtype} {theirs.shape}")
        limit = 1 if ours.itemsize == 1 else share_of_range * float(np.abs(theirs).max())
        wrong = np.mean(~(np.abs(ours.astype(np.float32) - theirs) <= limit))
        if wrong > strays:
            raise SystemExit(f"{wrong:.2%} of the result is not the peer's")


def against_opencv(
    call: Callable[[ModuleType], Any], read_bytes: int, strays: float = 0.0, *, v4: bool = False
) -> Race:
    """Checks call(cvgeom) with IPP off, as the tests do, and leaves it on for the timing."""
    releases = opencv_releases()
    ours, oracle = (cvgeom.v4, releases["OpenCV 4.14"]) if v4 else (cvgeom, releases["OpenCV 5.1"])
    result = call(ours)
    oracle.ipp.setUseIPP(False)
    threads = oracle.getNumThreads()
    oracle.setNumThreads(1)  # the switch for IPP reaches only the calling thread
    check(result, call(oracle), strays)
    oracle.setNumThreads(threads)
    oracle.ipp.setUseIPP(True)
    peers = {name: (lambda module=module: call(module)) for name, module in releases.items()}
    written = sum(part.nbytes for part in _arrays_in(result))
    return Race(lambda: call(ours), peers, read_bytes + written)


def _turn(call: Call, repeats: int) -> float:
    if repeats > 1:
        call()  # the side before has had the caches
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - start) / repeats


def typical_seconds(times: dict[str, list[float]]) -> dict[str, float]:
    """The first side's median, and each other's by the median of its ratio to that in a round.

    A shared machine changes pace between rounds, so two plain medians may be of different paces.
    """
    first = np.array(next(iter(times.values())))
    return {
        name: float(np.median(first) * np.median(turns / first)) for name, turns in times.items()
    }


def take_turns(calls: dict[str, Call], rounds: int) -> dict[str, float]:
    """Each call's typical seconds. A different one goes first in each round."""
    repeats = {}
    for name, call in calls.items():
        once = _turn(call, 1)
        repeats[name] = 1 if once > TURN_SECONDS else int(TURN_SECONDS / _turn(call, 3)) + 1
    names, times = list(calls), {name: [] for name in calls}
    for number in range(rounds):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            times[name].append(_turn(calls[name], repeats[name]))
    return typical_seconds(times)


def measure(cell: Cell, rounds: int) -> dict[str, Any]:
    race = cell.prepare()
    calls = {"cvgeom": race.ours, **race.peers, **race.others}
    if race.moved_bytes:
        source, target = np.ones((2, race.moved_bytes // 2 + 1), np.uint8)
        calls["floor"] = lambda: np.copyto(target, source)
    seconds = {side: took / race.calls for side, took in take_turns(calls, rounds).items()}
    ratio = min(seconds[peer] for peer in race.peers) / seconds["cvgeom"]
    return {"job": cell.job, "pixels": cell.pixels, "seconds": seconds, "ratio": ratio}
