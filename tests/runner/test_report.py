"""Tests the statistics and the text of --check, on made-up timings."""

import os
from types import SimpleNamespace

import numpy as np
import pytest

from cvgeom._runner import clock
from cvgeom._runner.checking import _Checked
from cvgeom._runner.findings import Findings, workers_at_once
from cvgeom._runner.ledger import Activity, Group, Ledger, Totals, read_ledgers
from cvgeom._runner.text import text_of

RESIZE = Group("resize", "uint8 x3, LINEAR", os.path.join("/home/me", "train.py"), 7)


@pytest.fixture
def run(tmp_path):
    return MadeUpRun(str(tmp_path))


class MadeUpRun:
    def __init__(self, folder):
        self.folder, self.ledger = folder, Ledger(folder)

    def calls(self, times, group=RESIZE, sizes=(640, 480, 224, 224)):
        """Enters a call for each pair of OpenCV's time and cvgeom's."""
        for theirs, ours in times:
            totals = Totals(calls=1, opencv_time=theirs, cvgeom_time=ours, check_time=ours)
            self.ledger.add(group, totals, (theirs, ours, *sizes))
        return self

    def findings(self, seconds=1e6):
        return Findings(read_ledgers(self.folder), seconds, "/home/me")

    def estimate(self):
        return self.findings().whole.estimate

    def text(self, seconds=1e6):
        return text_of(self.findings(seconds))


def jittered(count, speed, spread):
    return np.random.default_rng(0).lognormal(0, spread, (count, 2)) * (speed, 1)


@pytest.mark.parametrize("count", [6, 40, 1000])
@pytest.mark.parametrize("side", [0, 1], ids=["OpenCV", "cvgeom"])
def test_one_stall_does_not_move_the_speed(run, count, side):
    times = np.tile([3.0, 2.0], (count, 1))
    times[1, side] = 1e5
    estimate = run.calls(times).estimate()
    assert estimate[:2] == pytest.approx((3 * count, 2 * count))


@pytest.mark.parametrize("side", [0, 1], ids=["OpenCV", "cvgeom"])
def test_nor_does_a_stall_in_a_call_of_a_rare_size(run, side):
    run.calls([(3, 2)] * 30).calls([np.roll((1e5, 2), side)], RESIZE._replace(variant=2))
    assert (run.estimate().speed, run.estimate().verdict) == (pytest.approx(1.5), "faster")


@pytest.mark.parametrize(
    ("times", "verdict", "words"),
    [
        (jittered(200, 1.3, 0.03), "faster", "Switching would save"),
        (jittered(200, 0.8, 0.03), "slower", "Switching would COST"),
        (jittered(200, 0.98, 0.03), "level", "cvgeom is level with"),
        (jittered(200, 1, 0.8), "too noisy to tell", "The times were too noisy to tell"),
        (jittered(200, 5, 0.8), "faster", "Switching would save"),
        (jittered(2, 0.1, 0), "too few calls to tell", "There were too few calls to tell"),
    ],
)
def test_verdicts(run, times, verdict, words):
    assert run.calls(times).estimate().verdict == verdict
    assert words in run.text()
    assert ("SLOWER" in run.text()) == (verdict == "slower")


def test_an_uncertain_speed_is_a_range_around_the_truth(run):
    low, high = run.calls(jittered(200, 5, 0.8)).estimate().bounds
    assert 1 < low < 5 < high
    assert f"{low:.1f}-{high:.1f}x" in run.text()


def test_many_small_calls_do_not_outvote_a_few_large_ones(run):
    run.calls([(1, 2)] * 1000).calls([(4000, 1000)] * 8, RESIZE._replace(variant=2))
    assert run.estimate()[:2] == pytest.approx((33_000, 10_000))


def test_one_call_that_takes_most_of_the_time_leaves_no_verdict(run):
    run.calls([(1, 2)] * 100).calls([(4000, 1000)], RESIZE._replace(variant=2))
    assert run.estimate().verdict == "too few calls to tell"


def test_a_warm_cache_favours_neither_library(run):
    run.calls([(2, 1)] * 21).calls([(1, 2)] * 20, RESIZE._replace(variant=1))
    assert run.estimate().verdict == "level"


@pytest.mark.parametrize("step", [1, 4, 8])
def test_workers_take_turns_at_going_first(monkeypatch, run, step):
    turns = []
    for number in range(4096, 4096 + 6 * step, step):
        monkeypatch.setattr(os, "getpid", lambda number=number: number)
        turns.append(_Checked(SimpleNamespace(theirs=len), run.ledger, "cv2")._is_our_turn(RESIZE))
    assert sum(turns) == 3


def test_the_sample_covers_the_whole_run(run):
    assert run.calls([(1, 1)] * 200 + [(2, 1)] * 1800).estimate().speed == pytest.approx(2)


@pytest.mark.parametrize(("is_fine", "cpu", "needed"), [(True, 2, 2), (True, 16, 9), (False, 2, 9)])
def test_time_given_to_other_processes_is_left_out(monkeypatch, is_fine, cpu, needed):
    monkeypatch.setattr(clock, "_HAS_FINE_CPU_CLOCK", is_fine)
    monkeypatch.setattr(clock, "perf_counter", iter([0, 9]).__next__)
    monkeypatch.setattr(clock, "process_time", iter([0, cpu]).__next__)
    assert clock.timed(abs, {0: -3}) == (3, None, 9, needed)


@pytest.mark.parametrize("stall", [(0, 0), (500, 0), (0, 500)], ids=str)
def test_the_share_of_the_run_and_its_gain(run, stall):
    # The geometry takes 40 s, cvgeom's turns 10 s, and the rest of the program 60 s.
    run.calls([(4, 1)] * 9).calls([np.add((4, 1), stall)])
    findings = run.findings(110 + sum(stall))
    assert (findings.geometry_share, findings.run_speed(4)) == pytest.approx((0.4, 1 / 0.7))
    assert "about 40% of the run, so the whole run would be about 43% faster" in run.text(
        110 + sum(stall)
    )


@pytest.mark.parametrize(
    ("threads", "expected"),
    [
        ([(1, 11, 5)] * 4, 4),
        ([(1, 11, 5), (11, 21, 5)], 1),
        ([(1, 11, 5), (1, 11, 5), (11, 21, 5), (11, 21, 5)], 2),
        ([(1, 11, 5), (1, 11, 0.05)], 1.01),
    ],
    ids=["together", "in turn", "two epochs", "one nearly idle"],
)
def test_workers_at_once(threads, expected):
    assert workers_at_once([Activity(*each) for each in threads]) == pytest.approx(expected)


def test_sites_are_sorted_by_cost_and_have_their_usual_sizes(run):
    run.calls([(2, 1)] * 9).calls([(2, 1)], sizes=(9, 9, 9, 9))
    library = RESIZE._replace(file="/env/site-packages/crops/random.py")
    for width in range(101, 126):
        run.calls([(3, 1)], library, (width, 80, 32, 32))
    assert [(site.place, calls.usual_sizes()) for site, calls in run.findings().sites.items()] == [
        ("crops/random.py:7", "(103-123)x80 to 32x32"),
        ("train.py:7", "640x480 to 224x224"),
    ]


def test_a_ledger_and_a_table_stay_short_but_hide_no_loss(run):
    run.calls([(1, 3)] * 5, Group("resize", "loses"))
    for number in range(3000):
        run.calls([(20, 10)], Group("resize", f"x{number}"))
    findings = run.findings()
    assert (len(findings.kinds), findings.whole.totals.calls) == (2048, 3005)
    lines = text_of(findings).splitlines()
    assert len(lines) < 25
    assert [line.split()[1] for line in lines if "SLOWER" in line] == ["loses"]


def test_too_many_sites_crowd_out_no_kind(run):
    for line in range(3000):
        run.calls([(2, 1)], RESIZE._replace(line=line))
    kinds = run.calls([(2, 1)], Group("flip", "", "train.py", 1)).findings().kinds
    assert {kind[0]: calls.totals.calls for kind, calls in kinds.items()} == {
        "resize": 3000,
        "flip": 1,
    }
