"""Counts the CPUs that this process may use. setup.py runs it too, so it cannot import cvgeom."""

import os
from collections.abc import Iterator

_OWN_CGROUPS, _CGROUP_ROOT = "/proc/self/cgroup", "/sys/fs/cgroup"


def usable_cpus() -> int:
    """Counts the CPUs that both the process's affinity and its container's quota allow."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cpus = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min([cpus, *_quotas()])


def _quotas() -> Iterator[int]:
    """Yields the CPU quota, rounded up, of each of the process's cgroups and their ancestors."""
    # The key "" is for version 2 of cgroups, and "cpu" is version 1's controller.
    paths = {"": "", "cpu": ""}
    for line in _read(_OWN_CGROUPS).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        paths.update(dict.fromkeys(paths.keys() & controllers.split(","), path.rstrip("/")))
    for controller, path in paths.items():
        files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controller else ["cpu.max"]
        steps = path.split("/")
        # A container mounts its own group as the root, so the deeper folders may be missing.
        for depth in range(len(steps)):
            folder = "/".join([_CGROUP_ROOT, controller, *steps[: depth + 1]])
            words = " ".join(_read(f"{folder}/{name}") for name in files).split()
            if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
                yield -(-int(words[0]) // int(words[1]))


def _read(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
