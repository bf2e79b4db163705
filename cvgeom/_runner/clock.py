"""Times one call, both as it passed and without the time that went to other processes."""

from collections.abc import Callable
from time import perf_counter, process_time
from typing import Any, NamedTuple

# Some systems, such as Windows, count a process's CPU time only in ticks of many milliseconds.
_HAS_FINE_CPU_CLOCK = len({process_time() for _ in range(100)}) > 3


class Outcome(NamedTuple):
    result: Any
    failure: Exception | None
    elapsed: float
    # A call cannot have needed longer than the CPU time that the process had meanwhile. On a busy
    # machine most long calls are interrupted, so that no median could tell what they needed.
    needed: float


def timed(function: Callable[..., Any], arguments: dict[int | str, Any]) -> Outcome:
    by_place = [value for key, value in arguments.items() if isinstance(key, int)]
    by_name = {key: value for key, value in arguments.items() if isinstance(key, str)}
    result = failure = None
    cpu_start, start = process_time(), perf_counter()
    try:
        result = function(*by_place, **by_name)
    except Exception as raised:
        failure = raised
    elapsed = perf_counter() - start
    needed = min(elapsed, process_time() - cpu_start) if _HAS_FINE_CPU_CLOCK else elapsed
    return Outcome(result, failure, elapsed, needed)
