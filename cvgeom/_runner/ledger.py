"""Keeps the totals of each kind of call in a ledger: one file of fixed size for each process.

The file is memory-mapped and always up to date, since workers are often killed or call os._exit.
"""

import mmap
import os
import struct
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_MOST_KINDS = 512  # Any further kinds share the last entry.
# An entry holds the two texts of its kind, and then the fields of Totals.
_ENTRY = struct.Struct("64s64s240s9d")
_OTHER = ("other calls", "")

Kind = tuple[str, str]  # An example is ("resize", "uint8 x3, LINEAR").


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


class Ledger:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._start_over()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._start_over)

    def _start_over(self) -> None:
        self._lock = threading.RLock()
        self._entries: dict[Kind, tuple[int, Totals]] = {}
        self._memory: mmap.mmap | None = None

    def calls_of(self, kind: Kind) -> int:
        """Counts the calls of this kind that this process has made so far."""
        entry = self._entries.get(kind) or self._entries.get(_OTHER)
        return int(entry[1].calls) if entry else 0

    def add(self, kind: Kind, more: Totals) -> None:
        with self._lock:
            if kind not in self._entries and len(self._entries) >= _MOST_KINDS - 1:
                kind = _OTHER
            place, totals = self._entries.setdefault(kind, (len(self._entries), Totals()))
            totals.add(more)
            refusal, *numbers = vars(totals).values()
            texts = (text.encode(errors="replace") for text in (*kind, refusal))
            self._memory = self._memory or self._open()
            _ENTRY.pack_into(self._memory, place * _ENTRY.size, *texts, *numbers)

    def _open(self) -> mmap.mmap:
        size = _MOST_KINDS * _ENTRY.size
        try:
            with open(tempfile.mkstemp(".calls", dir=self._folder)[0], "r+b") as file:
                file.truncate(size)
                return mmap.mmap(file.fileno(), size)
        except OSError:  # This process has outlived the run, whose folder is gone.
            return mmap.mmap(-1, size)


def read_ledgers(folder: str) -> Iterator[dict[Kind, Totals]]:
    for path in sorted(Path(folder).glob("*.calls")):
        entries = {}
        for row in _ENTRY.iter_unpack(path.read_bytes()):
            function, kind, refusal = (
                text.strip(b"\0").decode(errors="ignore") for text in row[:3]
            )
            if function:
                entries[function, kind] = Totals(refusal, *row[3:])
        yield entries
