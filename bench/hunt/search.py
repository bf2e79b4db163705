"""Times random calls beside OpenCV, times the losers again, and reports them by kind."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from types import ModuleType
from typing import Any

import numpy as np

import cvgeom
import cvgeom.v4

from ..peers import opencv_releases
from ..running import show_progress
from ..tables import duration, is_at_floor, mean_ratio, table
from ..timing import ROUNDS, Cell, Comparison, arrays_in, measure
from .calls import Code, Drawn, draw_call

Result = dict[str, Any]

TRAITS = "Kind", "Dtype", "Channels", "Size", "Layout"
BEHIND = 0.9  # A shared machine cannot tell a ratio between this and 1 from level.
GLANCE = 3, 0.001  # A call first gets this many rounds, of at least this many seconds a side.


def _bound(module: ModuleType, name: str, drawn: Drawn) -> Callable[[], Any]:
    arguments = [getattr(module, each) if type(each) is Code else each for each in drawn.arguments]
    return partial(attrgetter(name)(module), *arguments)


def _comparison(ours: ModuleType, name: str, drawn: Drawn) -> Comparison | None:
    """Returns the call's sides, or None if the OpenCV that `ours` follows refuses the call."""
    peers, expected = {}, None
    for label, module in opencv_releases().items():
        call = _bound(module, name, drawn)
        try:
            result, peers[label] = call(), call
        except Exception as failure:  # The two releases have one class of errors between them.
            if type(failure).__name__ != "error":
                raise
        else:
            expected = result if module.__version__ == ours.__version__ else expected
    if expected is None:
        return None
    call = _bound(ours, name, drawn)
    results = [np.asarray(part) for part in arrays_in(call())]
    if [part.size for part in results] != [np.size(part) for part in arrays_in(expected)]:
        raise SystemExit(f"{name} of {drawn.source}, {drawn.details}: the sizes are not OpenCV's")
    # A result that is as large as the source needs all of that, and a smaller one at least a part.
    written = sum(part.nbytes for part in results)
    read = sum(each.nbytes for each in drawn.arguments if isinstance(each, np.ndarray))
    return Comparison(call, peers, written + min(read, written))


def _cells(seed: int, count: int, pattern: str) -> Iterator[tuple[Cell, dict[str, str]]]:
    """Yields the calls that match, each with its traits. Its number and the seed decide a call."""
    for number in range(count):
        rng = np.random.default_rng([seed, number])
        ours = cvgeom.v4 if rng.random() < 0.15 else cvgeom
        name, drawn = draw_call(rng)
        source, kind = drawn.source, f"{name} {drawn.variant}".strip()
        job = f"#{number} {'v4.' * (ours is cvgeom.v4)}{kind} {drawn.details}".strip()
        if not re.search(pattern, f"{job}, {source or ''}", re.IGNORECASE):
            continue
        show_progress(f"{number + 1}/{count} {job}")
        traits = {"Kind": kind}
        if source:
            traits |= {"Dtype": source.dtype, "Channels": f"{source.channels:2}"}
            traits |= {"Size": source.size_kind, "Layout": source.layout}
        if comparison := _comparison(ours, name, drawn):
            yield Cell(job, str(source or ""), lambda comparison=comparison: comparison), traits


def hunt(seed: int, count: int, pattern: str) -> list[Result]:
    results = []
    for cell, traits in _cells(seed, count, pattern):
        result = measure(cell, *GLANCE)
        if result["ratio"] < 1:
            result = measure(cell, ROUNDS)
        results.append(result | {"traits": traits})
    show_progress("")
    return results


def _is_behind(result: Result) -> bool:
    return result["ratio"] < BEHIND and not is_at_floor(result)


def _table_by(trait: str, results: list[Result]) -> str:
    groups: dict[str, list[Result]] = {}
    for result in results:
        if trait in result["traits"]:
            groups.setdefault(result["traits"][trait], []).append(result)
    rows = [
        [
            name,
            f"{mean_ratio(group):.2f}x",
            f"{min(result['ratio'] for result in group):.2f}x",
            f"{sum(map(_is_behind, group))} of {len(group)}",
        ]
        for name, group in sorted(groups.items())
    ]
    return table([trait, "Geometric mean", "Worst", "Behind"], rows)


def report(results: list[Result]) -> str:
    losers = sorted(filter(_is_behind, results), key=lambda r: (r["traits"]["Kind"], r["ratio"]))
    rows = [
        [each["job"], each["pixels"], duration(each["seconds"]["cvgeom"]), f"{each['ratio']:.2f}x"]
        for each in losers
    ]
    parts = [
        _table_by(trait, results) for trait in TRAITS if any(trait in r["traits"] for r in results)
    ]
    parts += [table(["Call", "Source", "cvgeom", "Ratio"], rows)] * bool(rows)
    summary = (
        f"Geometric mean {mean_ratio(results):.2f}x over {len(results)} calls, of which "
        f"{len(losers)} are under {BEHIND}x and not at the floor."
    )
    return "\n\n".join([*parts, summary])
