"""Computes blocks of a Dask array from inside a task, which only then knows which it needs.

An array that is persisted on a cluster has its values only there, as futures. The scheduler cannot
see that a task will ask for those, so a Hold keeps them for it.
"""

import sys
import threading
from typing import Any

from dask.array.core import Array as DaskArray
from dask.core import get
from dask.optimization import cull

_lock = threading.Lock()


def futures_in(array: DaskArray) -> list[Any]:
    distributed: Any = sys.modules.get("distributed")
    graph: Any = array.__dask_graph__()
    layers = [layer for layer in graph.layers.values() if distributed and layer.is_materialized()]
    nodes = [node for layer in layers for node in layer.values()]
    return (
        list({each.key: each for each in distributed.futures_of(nodes)}.values()) if nodes else []
    )


class Blocks:
    """Lists an array's tasks once, so that the time for a block does not grow with their number."""

    def __init__(self, array: DaskArray) -> None:
        self._array = array
        self._tasks: dict[Any, Any] | None = None
        self._is_on_cluster = False

    def computed(self, *place: int) -> Any:
        """Returns a block. Its place need not name the channels, which have only one."""
        with _lock:
            if self._tasks is None:
                self._is_on_cluster = bool(futures_in(self._array))
                self._tasks = dict(self._array.__dask_graph__())
        key = (self._array.name, *place, 0)[: 1 + self._array.ndim]
        needed, _ = cull(self._tasks, [key])
        if not self._is_on_cluster:
            return get(needed, [key])[0]
        from distributed import worker_client

        with worker_client() as client:
            return client.get(needed, [key])[0]


class Hold:
    """Keeps futures on the cluster from the first `take` on, for as long as it lives.

    The scheduler may keep any of its copies, so each must take its own hold.
    """

    def __init__(self, futures: list[Any]) -> None:
        self._futures = futures
        self._held: list[Any] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Hold, (self._futures,)

    def take(self, ready: int = 0) -> None:
        """Returns once the scheduler knows. It waits for one future, which should be `ready`."""
        if self._held:
            return
        from distributed import wait, worker_client

        with worker_client() as client:
            tasks = {future.key: future for future in self._futures}
            held = client.get(tasks, list(tasks), sync=False)
            wait(held[ready])
        self._held = held


def anchor(number: int, hold: Hold, block: object) -> None:
    """Takes the hold. As a task that depends on a future, it keeps that alive until then."""
    hold.take(number)


def after(*results: object) -> None:
    """Does nothing, so that one task can stand for many that must have run."""
