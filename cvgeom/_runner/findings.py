"""Adds up a run's ledgers: by kind of call, by call site, and for the whole run."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from .._core.types import Array
from . import speeds
from .ledger import Activity, Contents, Entry, Group, Kind, Totals

Key = TypeVar("Key")


class Calls:
    """Holds the totals of some entries, and their estimated speed."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries, self.totals = entries, Totals()
        groups: dict[Group, list[Array]] = defaultdict(list)
        for entry in entries:
            self.totals.add(entry.totals)
            groups[entry.group].append(entry.sampled)
        by_kind: dict[Kind, list[Array]] = defaultdict(list)
        for group, parts in groups.items():
            by_kind[group.function, group.kind].append(np.concatenate(parts))
        self.estimate = speeds.sum_of([speeds.estimate(each) for each in by_kind.values()])

    def usual_sizes(self) -> str:
        """Gives the sizes that most calls have, or else the range of the middle 80% of them."""
        sampled = np.concatenate([entry.sampled for entry in self.entries])
        if not len(sampled):
            return ""
        counts: Counter[tuple[int, ...]] = Counter()
        for call in sampled:
            counts[tuple(map(int, call[3:]))] += call[0]
        ((sizes, count),) = counts.most_common(1)
        if count > counts.total() / 2:
            ranges = [(side, side) for side in sizes]
        else:
            ranges = [_middle_range(sides, sampled[:, 0]) for sides in sampled[:, 3:].T]
        sides = [f"{low}" if low == high else f"({low}-{high})" for low, high in ranges]
        pictures = ["x".join(sides[:2]), "x".join(sides[2:])]
        return " to ".join(each for each in pictures if each != "0x0")


def _middle_range(sides: Array, counts: Array) -> tuple[int, int]:
    order = np.argsort(sides)
    shares = np.cumsum(counts[order]) / counts.sum()
    low, high = sides[order][np.searchsorted(shares, [0.1, 0.9])]
    return int(low), int(high)


class Site(NamedTuple):
    place: str  # An example is "train.py:19".
    function: str


def _short_path(file: str, home: str) -> str:
    """Shortens a path in an installed package, or below the folder in which the run began."""
    if in_package := re.fullmatch(r".*[/\\](?:site|dist)-packages[/\\](.*)", file):
        return in_package[1]
    return file.removeprefix(os.path.join(home, ""))


def workers_at_once(threads: list[Activity]) -> float:
    """Returns how many seconds in calls, summed over the threads, make one second of the run.

    Each thread's calls are taken to be spread evenly from its first to its last, and the run to
    wait at each moment for the thread that is then the busiest.
    """
    if not threads:
        return 1.0
    moments = np.unique([moment for each in threads for moment in (each.first, each.last)])
    busiest = np.zeros(len(moments) - 1)
    for first, last, busy in threads:
        during = busiest[np.searchsorted(moments, first) : np.searchsorted(moments, last)]
        np.maximum(during, min(busy / (last - first), 1), out=during)
    return sum(each.busy for each in threads) / float((busiest * np.diff(moments)).sum())


class Findings:
    """Holds all that the report says. Kinds and sites are sorted with the costliest first."""

    def __init__(self, ledgers: Iterable[Contents], seconds: float, home: str = "") -> None:
        self.seconds, self.processes = seconds, 0
        names: set[str] = set()
        threads, entries = [], []
        for ledger in ledgers:
            self.processes += bool(ledger.entries)
            names.update(ledger.names)
            threads += [each for each in ledger.threads if each.last > each.first]
            entries += ledger.entries
        kinds: dict[Kind, list[Entry]] = defaultdict(list)
        sites: dict[Site, list[Entry]] = defaultdict(list)
        for entry in entries:
            function, kind, file, line, _ = entry.group
            kinds[function, kind].append(entry)
            if file:
                sites[Site(f"{_short_path(file, home)}:{line}", function)].append(entry)
        self.kinds, self.sites = _costliest_first(kinds), _costliest_first(sites)
        self.whole = Calls(entries)
        # A submodule is listed only if none of its own names is.
        self.other_names = sorted(names - {name.rpartition(".")[0] for name in names})
        self.workers = workers_at_once(threads)

    @property
    def _geometry_seconds(self) -> float:
        """Estimates how long the run waited for OpenCV's geometry.

        A busy machine slows the rest of the run too, so here OpenCV's delays count, but only as far
        as cvgeom's calls were delayed as well. A single stall delays only one of them.
        """
        totals, estimate = self.whole.totals, self.whole.estimate
        return min(totals.opencv_time, totals.cvgeom_time * estimate.speed) / self.workers

    @property
    def plain_seconds(self) -> float:
        """Estimates the run's time on OpenCV, without the check."""
        totals = self.whole.totals
        rest = self.seconds - (totals.check_time + totals.opencv_time) / self.workers
        return max(rest, 0) + self._geometry_seconds

    @property
    def geometry_share(self) -> float:
        return self._geometry_seconds / self.plain_seconds if self._geometry_seconds else 0.0

    def run_speed(self, geometry_speed: float) -> float:
        """Returns the whole run's speed if its geometry has this one, by Amdahl's law."""
        return 1 / (1 - self.geometry_share + self.geometry_share / geometry_speed)


def _costliest_first(entries: dict[Key, list[Entry]]) -> dict[Key, Calls]:
    calls = {key: Calls(each) for key, each in entries.items()}
    return dict(sorted(calls.items(), key=lambda item: -item[1].estimate.opencv))
