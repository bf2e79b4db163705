"""Keeps what the check finds in a ledger: one file of fixed size for each process.

The file is memory-mapped and always up to date, since workers are often killed or call os._exit.
It holds the other names of cv2 that were used, then a record for each thread, and then an entry
for each group of like calls. An entry has the group's totals, and a random sample of its calls.
"""

import mmap
import os
import random
import struct
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._core.types import Array

_NAMES_BYTES = 1 << 18  # This holds over 10,000 names.
_MOST_THREADS = 256  # Threads beyond these share records.
_MOST_ENTRIES = 2048
_ENTRIES_WITH_SITES = 1536  # The remaining entries are kept for kinds, of which none may be lost.
_MOST_SAMPLED = 64
_FILE_BYTES = 256
_ID_STEP = 4 if os.name == "nt" else 1  # Windows numbers its threads in fours.

_THREAD = struct.Struct("3d")
# An entry begins with the fields of Group, those of Totals, and the number of calls that it timed.
_HEAD = struct.Struct(f"64s64s{_FILE_BYTES}s2i240s9dq")
_CALL = struct.Struct("6d")
_ENTRY_BYTES = _HEAD.size + _MOST_SAMPLED * _CALL.size
_ENTRIES_START = _NAMES_BYTES + _MOST_THREADS * _THREAD.size

Kind = tuple[str, str]  # An example is ("resize", "uint8 x3, LINEAR").
# This holds OpenCV's time and cvgeom's, and the width and height of the source and of the result.
Timing = tuple[float, float, int, int, int, int]


class Group(NamedTuple):
    """Names calls that should take about the same time."""

    function: str
    kind: str
    file: str = ""
    line: int = 0
    variant: int = 0  # It tells apart the calls' rough sizes, and which library went first.


class Activity(NamedTuple):
    """Tells when a thread began its first call and ended its last, and its seconds in calls."""

    first: float
    last: float
    busy: float


_OTHER = Group("other calls", "")


@dataclass
class Totals:
    """Times are in seconds. They and the samples cover the calls that both libraries completed."""

    refusal: str = ""  # This is the first reason that cvgeom gave for refusing a call.
    calls: float = 0
    refused: float = 0  # cvgeom refused these calls, and OpenCV did not.
    uncompared: float = 0  # OpenCV refused these calls, or they had a UMat.
    opencv_time: float = 0
    cvgeom_time: float = 0
    check_time: float = 0  # The check added this much to the run.
    samples: float = 0
    differing: float = 0
    largest_difference: float = 0  # It is infinite if shapes differ, or only one result has a NaN.

    def add(self, other: "Totals") -> None:
        largest = max(self.largest_difference, other.largest_difference)
        for name, value in vars(other).items():
            if name != "refusal":
                vars(self)[name] += value
        self.refusal, self.largest_difference = self.refusal or other.refusal, largest


@dataclass
class _OpenEntry:
    start: int
    key: tuple[bytes, bytes, bytes, int, int]  # This is the Group as the file holds it.
    totals: Totals
    timed: int = 0


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")


def _decoded(text: bytes) -> str:
    return text.strip(b"\0").decode(errors="ignore")


class Ledger:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._start_over()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._start_over)

    def _start_over(self) -> None:
        self._lock = threading.RLock()
        self._entries: dict[Group, _OpenEntry] = {}
        self._names_end = 0
        self._random = random.Random(0)  # The program's own generator must not move.
        self._memory: mmap.mmap | None = None

    def add(self, group: Group, more: Totals, timing: Timing | None = None) -> None:
        """Enters one call. It has a timing if both libraries completed it."""
        with self._lock:
            memory, entry = self._opened(), self._entry_for(group)
            entry.totals.add(more)
            if timing:
                # This is reservoir sampling: every call so far is equally likely to be kept.
                is_full = entry.timed >= _MOST_SAMPLED
                place = self._random.randint(0, entry.timed) if is_full else entry.timed
                entry.timed += 1
                if place < _MOST_SAMPLED:
                    start = entry.start + _HEAD.size + place * _CALL.size
                    _CALL.pack_into(memory, start, *timing)
            refusal, *numbers = vars(entry.totals).values()
            head = _HEAD.pack(*entry.key, _encoded(refusal), *numbers, entry.timed)
            memory[entry.start : entry.start + _HEAD.size] = head

    def add_activity(self, start: float, end: float) -> None:
        """Enters that the calling thread spent this span in a checked call."""
        place = _NAMES_BYTES + threading.get_native_id() // _ID_STEP % _MOST_THREADS * _THREAD.size
        with self._lock:
            memory = self._opened()
            first, _, busy = _THREAD.unpack_from(memory, place)
            _THREAD.pack_into(memory, place, first or start, end, busy + end - start)

    def add_name(self, name: str) -> None:
        line = _encoded(f"{name}\n")
        with self._lock:
            start, self._names_end = self._names_end, self._names_end + len(line)
            if start + len(line) <= _NAMES_BYTES:
                self._opened()[start : start + len(line)] = line

    def _entry_for(self, group: Group) -> _OpenEntry:
        if group not in self._entries and len(self._entries) >= _ENTRIES_WITH_SITES:
            group = Group(group.function, group.kind)
        if group not in self._entries and len(self._entries) >= _MOST_ENTRIES - 1:
            group = _OTHER
        if group not in self._entries:
            function, kind, file = map(_encoded, group[:3])
            key = (function, kind, file[-_FILE_BYTES:], group.line, group.variant)
            entry = self._entries.setdefault(group, _OpenEntry(0, key, Totals()))
            # A __del__ that the garbage collector ran meanwhile may have added entries.
            entry.start = _ENTRIES_START + list(self._entries).index(group) * _ENTRY_BYTES
        return self._entries[group]

    def _opened(self) -> mmap.mmap:
        if self._memory is None:
            size = _ENTRIES_START + _MOST_ENTRIES * _ENTRY_BYTES
            try:
                with open(tempfile.mkstemp(".calls", dir=self._folder)[0], "r+b") as file:
                    file.truncate(size)
                    self._memory = mmap.mmap(file.fileno(), size)
            except OSError:  # This process has outlived the run, whose folder is gone.
                self._memory = mmap.mmap(-1, size)
        return self._memory


class Entry(NamedTuple):
    group: Group
    totals: Totals
    # Each row is a sampled call: how many calls it stands for, and then its Timing.
    sampled: Array


class Contents(NamedTuple):
    names: list[str]
    threads: list[Activity]
    entries: list[Entry]


def _read_entry(data: bytes) -> Entry:
    function, kind, file, line, variant, refusal, *numbers, timed = _HEAD.unpack_from(data)
    calls = np.frombuffer(data, offset=_HEAD.size).reshape(_MOST_SAMPLED, -1)[:timed]
    calls = calls[calls[:, :2].all(axis=1)]  # A coarse clock may give a time of zero.
    return Entry(
        Group(_decoded(function), _decoded(kind), _decoded(file), line, variant),
        Totals(_decoded(refusal), *numbers),
        np.insert(calls, 0, timed / max(len(calls), 1), axis=1),
    )


def read_ledgers(folder: str) -> Iterator[Contents]:
    for path in sorted(Path(folder).glob("*.calls")):
        with path.open("rb") as file:
            names = _decoded(file.read(_NAMES_BYTES)).split()
            records = _THREAD.iter_unpack(file.read(_MOST_THREADS * _THREAD.size))
            threads = [Activity(*record) for record in records if all(record)]
            entries = []
            while (data := file.read(_ENTRY_BYTES)) and data[0]:
                entries.append(_read_entry(data))
        yield Contents(names, threads, entries)
