"""Relates the frames of a lazy stack's result to those of its source, matrices and maps.

A stack's graph is that of one image for each frame. It is built with the channels last, and put in
the caller's layout at the end. Users' pickled graphs name `in_frame`, so that name stays.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._batch.stacks import in_layout
from .._core.types import Array, Shape
from .jobs import DaskJob
from .sources import Source


class Frames(NamedTuple):
    """Holds the work of a call. A single image is one frame, with no leading axes.

    `jobs` has one job for all frames, or else one for each matrix, in the C order of `job_axes`.
    """

    source: Source
    jobs: list[DaskJob]
    leading: Shape
    job_axes: Shape = ()

    @property
    def shape(self) -> Shape:
        """The shape of the whole result."""
        if not self.source.is_stack:
            return self.jobs[0].shape
        image = (*self.jobs[0].shape[:2], self.source.shape[2])
        return self.leading + in_layout(image, self.source.axis)

    def each(self) -> Iterator[tuple[Shape, int]]:
        """Yields each frame's index, and the number of its job."""
        numbers = np.arange(math.prod(self.job_axes)).reshape(self.job_axes)
        for frame in product(*map(range, self.leading)):
            yield frame, int(numbers[index_within(self.job_axes, frame)])

    def split_chunks(self, chunks: Any) -> tuple[Any, list[Any] | None]:
        """Returns `chunks` for one frame, and for each of a stack's axes if it was given so."""
        axes, count = len(self.shape), len(self.leading)
        if self.source.is_stack and isinstance(chunks, Mapping):
            chunks = [chunks.get(axis, 1 if axis < count else -1) for axis in range(axes)]
        if not (self.source.is_stack and isinstance(chunks, list | tuple) and len(chunks) == axes):
            return chunks, None
        first = count + (self.source.axis == -3)
        return chunks[first : first + 2], list(chunks)


def index_within(axes: Shape, frame: Shape) -> Shape:
    """Returns the item of an array with these leading axes that is broadcast to this frame."""
    return tuple(
        min(i, side - 1) for i, side in zip(frame[len(frame) - len(axes) :], axes, strict=True)
    )


def in_frame(frame: Shape, axes: int, fill: Callable[..., Array], *arguments: Any) -> Array:
    """Runs the task of one image on a frame of the source, and gives its tile the leading axes."""

    def of_frame(argument: Any) -> Any:
        if isinstance(argument, Source):
            return argument.at(frame)
        is_block = isinstance(argument, np.ndarray) and argument.ndim > 3
        return argument[(0,) * (argument.ndim - 3)] if is_block else argument

    return np.atleast_3d(fill(*map(of_frame, arguments)))[(None,) * axes]
