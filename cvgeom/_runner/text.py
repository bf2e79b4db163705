"""Formats the findings of a checked run for a terminal."""

import textwrap

from . import speeds
from .findings import Calls, Findings
from .ledger import Kind

# The costliest kinds each get a row. Any other gets one only if cvgeom was slower or refused it.
_USUAL_ROWS = 12
_SITES = 5
_MOST_NAMES = 24
_WIDTH = 100
_KIND_COLUMNS = ["function", "kind", "calls", "OpenCV", "cvgeom", "speed", "largest diff."]
_KIND_COLUMNS += ["differ", ""]
_SITE_COLUMNS = ["call site", "function", "usual size", "calls", "OpenCV", "speed", ""]


def _duration(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 9.995e-4 else f"{seconds * 1e6:.3g} us"


def _table(rows: list[list[str]], alignments: str) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"{side}{width}" for side, width in zip(alignments, widths, strict=True)]
    return ["  ".join(map(format, row, formats)).rstrip() for row in rows]


def _speed(estimate: speeds.Estimate) -> str:
    if estimate.verdict in (speeds.TOO_NOISY, speeds.TOO_FEW):
        return "?"
    if estimate.verdict == speeds.LEVEL:
        return speeds.LEVEL
    if estimate.is_precise:
        return f"{estimate.speed:.2f}x"
    return "-".join(f"{bound:.{1 if bound >= 1.1 else 2}f}" for bound in estimate.bounds) + "x"


def _verdict(estimate: speeds.Estimate) -> str:
    """Returns what the column of speeds does not already say."""
    if not estimate.cvgeom or estimate.verdict in (speeds.FASTER, speeds.LEVEL):
        return ""
    return "SLOWER" if estimate.verdict == speeds.SLOWER else estimate.verdict


def _kind_row(kind: Kind, calls: Calls) -> list[str]:
    totals, estimate, figures = calls.totals, calls.estimate, ["-"] * 5
    if estimate.cvgeom:
        share = totals.differing / max(totals.samples, 1)
        figures = [
            _duration(estimate.opencv),
            _duration(estimate.cvgeom),
            _speed(estimate),
            f"{totals.largest_difference:.3g}",
            "none" if not share else f"{share:.2%}" if share >= 1e-4 else "<0.01%",
        ]
    counts = {"REFUSED": totals.refused, "not compared": totals.uncompared}
    remarks = [_verdict(estimate), *(f"{n:,.0f} {words}" for words, n in counts.items() if n)]
    return [*kind, f"{totals.calls:,.0f}", *figures, ", ".join(filter(None, remarks))]


def _kinds(findings: Findings) -> list[str]:
    rows: list[list[str]] = []
    rest, refusals = [], []
    for kind, calls in findings.kinds.items():
        if calls.totals.refused:
            refusals.append(f"cvgeom refused {kind[0]}: {calls.totals.refusal}")
        is_a_loss = calls.totals.refused or calls.estimate.verdict == speeds.SLOWER
        if len(rows) < _USUAL_ROWS or is_a_loss:
            rows.append(_kind_row(kind, calls))
        else:
            rest.append(calls)
    if rest:
        together = Calls([entry for calls in rest for entry in calls.entries])
        rows.append(_kind_row(("others", f"{len(rest)} more"), together))
    return _table([_KIND_COLUMNS, *rows], "<<>>>>>><") + refusals


def _sites(findings: Findings) -> list[str]:
    rows = [
        [
            *site,
            calls.usual_sizes(),
            f"{calls.totals.calls:,.0f}",
            _duration(calls.estimate.opencv),
            _speed(calls.estimate),
            _verdict(calls.estimate),
        ]
        for site, calls in list(findings.sites.items())[:_SITES]
        if calls.estimate.cvgeom
    ]
    return ["", *_table([_SITE_COLUMNS, *rows], "<<<>>><")] if rows else []


def _change(speed: float) -> str:
    if abs(speed - 1) < 0.005:
        return "change by less than 1%"
    if speed < 1:
        return f"take about {1 / speed - 1:.0%} LONGER"
    return f"be about {speed - 1:.0%} faster" if speed < 1.5 else f"be about {speed:.1f}x as fast"


def _conclusion(findings: Findings) -> list[str]:
    estimate, share = findings.whole.estimate, findings.geometry_share
    summed = f", summed over {findings.processes} processes" if findings.processes > 1 else ""
    saved = estimate.opencv - estimate.cvgeom
    total = f"OpenCV's {_duration(estimate.opencv)}{summed}"
    gain = ""
    if estimate.verdict in (speeds.FASTER, speeds.SLOWER):
        verb = "save" if saved > 0 else "COST"
        switching = f"Switching would {verb} {_duration(abs(saved))} of {total}."
        gain = f", so the whole run would {_change(findings.run_speed(estimate.speed))}"
    elif estimate.verdict == speeds.LEVEL:
        switching = f"cvgeom is level with {total}."
    else:
        start = "There were" if estimate.verdict == speeds.TOO_FEW else "The times were"
        switching = f"{start} {estimate.verdict} which library is faster."
    percent = f"about {share:.0%}" if share >= 0.01 else "under 1%"
    return [
        f"The run took {_duration(findings.seconds)}, and would take about "
        f"{_duration(findings.plain_seconds)} without the check.",
        switching,
        f"Geometry is {percent} of the run{gain}.",
    ]


def _other_names(names: list[str]) -> list[str]:
    if not names:
        return ["This run used nothing of cv2 that cvgeom lacks, so it does not need OpenCV."]
    shown = sorted(names, key=lambda name: name.rpartition(".")[2][0].isupper())[:_MOST_NAMES]
    more = f" and {len(names) - len(shown)} more" if len(names) > len(shown) else ""
    return textwrap.wrap(f"OpenCV is still needed for {', '.join(shown)}{more}.", _WIDTH)


def text_of(findings: Findings) -> str:
    if not findings.kinds:
        lines = ["cvgeom --check: the program made no call of cv2 that cvgeom has."]
        lines += _other_names(findings.other_names) if findings.other_names else []
    else:
        lines = ["cvgeom --check: the program got OpenCV's results."]
        lines += [*_kinds(findings), *_sites(findings), ""]
        lines += _conclusion(findings) if findings.whole.estimate.cvgeom else []
        lines += _other_names(findings.other_names)
    return "\n".join(["", *lines, ""])
