"""Tests the defaults that come from the machine and the environment."""

import os
import sys
from types import SimpleNamespace

import pytest

from cvgeom._core import cpus, machine
from cvgeom._simd import choice

from ..support import run_python


def test_opencvs_variable_sets_the_default_thread_count():
    script = "import cvgeom as c; a = c.getNumThreads(); c.setNumThreads(9); c.setNumThreads(-1)"
    script += "; print(a, c.getNumThreads())"
    assert run_python(script, OPENCV_FOR_THREADS_NUM="5") == "5 5"
    assert run_python(script, OPENCV_FOR_THREADS_NUM="0") == run_python(script)


def test_a_variable_that_is_no_number_is_ignored(monkeypatch):
    usual = machine.default_threads()
    monkeypatch.setenv("OPENCV_FOR_THREADS_NUM", "many")
    with pytest.warns(UserWarning, match="many is ignored"):
        assert machine.default_threads() == usual


V1_PARENT = {"cpu/a/cpu.cfs_quota_us": "250000", "cpu/a/cpu.cfs_period_us": "100000"}
V1_UNLIMITED = {"cpu/a/b/cpu.cfs_quota_us": "-1", "cpu/a/b/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/a/b", {"a/cpu.max": "400000 100000", "a/b/cpu.max": "max 100000"}, 4),
        ("0::/a/b", {"a/cpu.max": "400000 100000", "a/b/cpu.max": "50000 100000"}, 1),
        ("0::/a/b", {"a/other/cpu.max": "400000 100000"}, 64),
        ("0::/host/container", {"cpu.max": "600000 100000"}, 6),
        ("4:cpuset:/\n3:cpu,cpuacct:/a/b\n0::/", V1_PARENT | V1_UNLIMITED, 3),
        ("", {"cpu.max": "nonsense"}, 64),
    ],
)
def test_the_least_quota_of_any_cgroup_above_counts(monkeypatch, tmp_path, groups, files, expected):
    for name, text in (files | {"own": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(cpus, "_OWN_CGROUPS", str(tmp_path / "own"))
    monkeypatch.setattr(cpus, "_CGROUP_ROOT", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("OPENCV_FOR_THREADS_NUM", raising=False)
    assert machine.default_threads() == expected


@pytest.mark.parametrize(
    ("release", "expected"), [("20.6.0", "avx2"), ("21.2.0", "avx2"), ("21.3.0", "avx512")]
)
def test_an_old_macos_does_without_avx512(monkeypatch, release, expected):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(os, "uname", lambda: SimpleNamespace(release=release), raising=False)
    monkeypatch.setattr(choice, "supported", lambda: ["none", "avx2", "avx512"])
    monkeypatch.delenv("CVGEOM_SIMD", raising=False)
    assert machine.best_instruction_set() == expected
    monkeypatch.undo()
