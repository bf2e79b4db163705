"""Runs every group, and writes the figures into the docs. Run it as `python -m bench.publish`."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from .peers import ROOT
from .running import ALL_GROUPS, run
from .tables import group_table, is_at_floor, is_timed, mean_ratio, table, worst_cell
from .timing import ROUNDS


def rewrite(path: Path, name: str, text: str) -> None:
    """Replaces the text between a page's two HTML comments of this name."""
    pattern = rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)"
    page = re.sub(
        pattern, lambda marks: f"{marks[1]}{text}\n{marks[2]}", path.read_text(), flags=re.S
    )
    path.write_text(page)


def _draw_chart(cells: list[dict[str, Any]], caption: str) -> None:
    from matplotlib.figure import Figure

    cells = sorted(cells, key=lambda cell: -cell["ratio"])
    figure = Figure((8, 8.5), layout="constrained")
    axes = figure.subplots()
    names = [f"{cell['job']} ({cell['pixels']})" for cell in cells]
    bars = axes.barh(names, [cell["ratio"] for cell in cells], color="#8fbbdd")
    axes.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
    axes.axvline(1, color="#c0392b", linewidth=1, label="the faster OpenCV")
    axes.set_xlabel(f"times OpenCV's speed, on one thread\n{caption}")
    axes.set_ylim(len(cells) - 0.4, -0.6)
    axes.tick_params("y", labelsize=8, length=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(ROOT / "docs/images/speed.png", dpi=100)


def _checked_example() -> str:
    command = [sys.executable, "-m", "cvgeom", "--check", "examples/train.py"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    run = subprocess.run(
        command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True
    )
    return f"```text\n$ python {' '.join(command[1:])}\n{run.stderr.strip()}\n```"


def _behind(cells: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [cell for cell in cells if cell["ratio"] < 1]


def main() -> None:
    single, double = run(ALL_GROUPS, "", 1, ROUNDS), run(["headline", "batch"], "", 2, ROUNDS)
    headline, two = single["groups"]["headline"], double["groups"]["headline"]
    everyday = single["groups"]["everyday"]
    groups = {"everyday": everyday, "headline": headline, "headline, two threads": two}
    groups |= {"batch": single["groups"]["batch"], "batch, two threads": double["groups"]["batch"]}
    groups |= single["groups"]
    timed = {name: cells for name, cells in groups.items() if is_timed(cells)}
    machine = f"{single['cpu']}, {single['instruction set']}"
    summary = [
        [
            name,
            f"{mean_ratio(cells):.2f}x",
            f"{len(_behind(cells))} of {len(cells)}",
            str(sum(map(is_at_floor, _behind(cells)))),
            worst_cell(cells),
        ]
        for name, cells in timed.items()
    ]
    header = ["Group", "Geometric mean", "Cells behind", "Of those, at the floor", "Worst cell"]
    page = ROOT / "docs/performance.md"
    rewrite(page, "summary", f"Measured on {machine}.\n\n{table(header, summary)}")
    losses = [
        [name, cell["job"], cell["pixels"], f"{cell['ratio']:.2f}x"]
        for name, cells in timed.items()
        for cell in _behind(cells)
        if not is_at_floor(cell)
    ]
    rewrite(page, "losses", table(["Group", "Job", "Pixels", "Ratio"], losses))
    for name in ("blobs", "batch", "weighted", "companions"):
        rewrite(page, name, group_table(groups[name]).partition("\n\n")[0])
    programs = groups.pop("programs")
    rewrite(page, "programs", group_table(programs))
    gains = [[row.job, row.share, row.gain] for row in programs]
    rewrite(ROOT / "README.md", "programs", table(["Program", "Geometry", "Whole run"], gains))
    others = [row for name, rows in groups.items() if name not in timed for row in rows]
    rewrite(page, "others", group_table(others))
    package = dict(groups["package"])
    rewrite(
        ROOT / "README.md",
        "figures",
        f"- **Everyday calls:** {mean_ratio(everyday):.1f}x the faster of OpenCV 5.1 and 4.14, "
        f"as the geometric mean of the {len(everyday)} above.\n"
        f"  The worst is {worst_cell(everyday)}.\n"
        f"- **At 1080p:** {mean_ratio(headline):.1f}x on one thread and {mean_ratio(two):.1f}x on "
        f"two, over {len(headline)} cases.\n  The worst is {worst_cell(headline)}.\n"
        f"- **A network's input:** {mean_ratio(groups['blobs']):.1f}x OpenCV's `dnn` on one "
        f"thread, over {len(groups['blobs'])} jobs.\n"
        f"- **Installed size:** {package['installed size']}.",
    )
    rewrite(ROOT / "README.md", "check", _checked_example())
    _draw_chart(everyday, machine)


if __name__ == "__main__":
    main()
