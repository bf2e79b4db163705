"""Formats results as Markdown tables, which also read well in a terminal."""

from collections.abc import Sequence
from statistics import geometric_mean
from typing import Any

# A cell's floor is the time of a memory copy that moves as many bytes. A cell that takes at most
# this many times its floor has nothing left to gain.
AT_THE_FLOOR = 1.3


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def duration(seconds: float) -> str:
    unit, size = (
        ("us", 1e-6) if seconds < 9.995e-4 else ("ms", 1e-3) if seconds < 0.9995 else ("s", 1)
    )
    return f"{seconds / size:.3g} {unit}"


def is_timed(cells: list[Any]) -> bool:
    return isinstance(cells[0], dict)


def is_at_floor(cell: dict[str, Any]) -> bool:
    return bool(cell["seconds"]["cvgeom"] <= AT_THE_FLOOR * cell["seconds"].get("floor", 0))


def mean_ratio(cells: list[dict[str, Any]]) -> float:
    return geometric_mean(cell["ratio"] for cell in cells)


def worst_cell(cells: list[dict[str, Any]]) -> str:
    worst = min(cells, key=lambda cell: cell["ratio"])
    return f"{worst['ratio']:.2f}x ({worst['job']}, {worst['pixels']})"


def group_table(cells: list[Any]) -> str:
    if not is_timed(cells):
        return table(getattr(cells[0], "header", ["Measure", "Result"]), cells)
    sides = list(cells[0]["seconds"])
    rows = [
        [
            cell["job"],
            cell["pixels"],
            *(duration(cell["seconds"][side]) for side in sides),
            f"{cell['ratio']:.2f}x"
            + " at floor" * is_at_floor(cell)
            + " behind" * (cell["ratio"] < 1),
        ]
        for cell in cells
    ]
    summary = f"Geometric mean {mean_ratio(cells):.2f}x. Worst cell {worst_cell(cells)}."
    return f"{table(['Job', 'Pixels', *sides, 'Ratio'], rows)}\n\n{summary}"


def text_of(results: dict[str, Any]) -> str:
    heading = f"{results['cpu']}, {results['instruction set']}, threads: {results['threads']}"
    groups = [f"## {name}\n\n{group_table(cells)}" for name, cells in results["groups"].items()]
    return "\n\n".join([heading, *groups])
