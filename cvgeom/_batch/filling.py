"""Fills the images of a result from their plans, by the cheapest route that their layouts allow.

Pixels that are contiguous in the source and the result are queued as they are. So are contiguous
planes, each as an image of one channel, if the plan can take them apart. Any other image goes
through a copy, one at a time.
"""

from collections.abc import Iterable
from typing import Any

from .._core.compiled import JobQueue, Plan, gather, is_fillable
from .._core.reading.arrays import allocate, clean_copy, out_of_memory, readable
from .._core.types import Array, DType
from .._resize.compiled import ResizePlan
from .._warps.compiled import WarpPlan

_MOST_TEMPORARY_BYTES = 1 << 22  # The queue runs once it holds about this much in temporaries.

ImagePlan = ResizePlan | WarpPlan
# This is a plan with its source and result. They are one image each, or several along a first axis.
Work = tuple[ImagePlan, Array, Array]


class Filler:
    def __init__(self) -> None:
        self._queue = JobQueue()
        self._helper: Filler | None = None  # It fills temporaries, while this one's queue waits.
        self._temporary_bytes = 0
        # Images often follow others with the same plan, or with the same source.
        self._planes: tuple[ImagePlan, list[Plan]] | None = None
        self._copy: tuple[object, Array, Array] | None = None  # The source keeps its address.

    def fill(self, work: Iterable[Work], result: Array) -> None:
        add = self._queue.add
        try:
            for plan, src, dst in work:
                if not (add(plan, src, dst) or self._add_planes(plan, src, dst)):
                    for pair in zip(src, dst, strict=True) if src.ndim > 3 else [(src, dst)]:
                        self._fill_through_copies(plan, *pair)
            self._queue.run()
        except MemoryError:
            raise out_of_memory(result.shape, result.dtype) from None

    def temporary(self, plan: WarpPlan, src: Array, dtype: DType) -> Array:
        """Returns an image that is filled at once, as a source for the next work.

        Its channels lie in memory as those of `src` do.
        """
        height, width, channels = *plan.shape[:2], src.shape[2]
        self._temporary_bytes += height * width * channels * dtype.itemsize
        if self._temporary_bytes > _MOST_TEMPORARY_BYTES:
            self._queue.run()
            self._temporary_bytes = 0
        if abs(src.strides[2]) > abs(src.strides[1]):
            image = allocate((channels, height, width), dtype).transpose(1, 2, 0)
        else:
            image = allocate((height, width, channels), dtype)
        self._helper = self._helper or Filler()
        self._helper.fill([(plan, src, image)], image)
        return image

    def _add_planes(self, plan: ImagePlan, src: Array, dst: Array) -> bool:
        """Queues each channel as an image, and returns whether it could."""
        # In aligned arrays all planes have one layout, so if any is refused, the first is.
        if not (src.flags.aligned and dst.flags.aligned):
            return False
        if self._planes is None or self._planes[0] is not plan:
            self._planes = plan, plan.by_planes()
        plans, add = self._planes[1], self._queue.add
        sources, results = (_as_planes(array) for array in (src, dst))
        if len(plans) != 1:
            return bool(plans) and all(map(add, plans, sources, results))
        if src.ndim == 3:
            return add(plans[0], sources, results)
        return all(
            add(plans[0], *pair)
            for pair in zip(sources.swapaxes(0, 1), results.swapaxes(0, 1), strict=True)
        )

    def _fill_through_copies(self, plan: ImagePlan, src: Array, dst: Array) -> None:
        if self._copy is None or self._copy[0] != src.__array_interface__:
            self._queue.run()  # That lets go of the last copy.
            self._copy = None
            self._copy = src.__array_interface__, readable(src), src
        if self._queue.add(plan, self._copy[1], dst):
            return
        keeps_dst = isinstance(plan, WarpPlan) and plan.keeps_dst
        out = clean_copy(dst) if keeps_dst else allocate(dst.shape, self._copy[1].dtype)
        plan.fill(self._copy[1], out)
        if is_fillable(dst[..., 0]):
            for channel in range(dst.shape[2]):
                gather(out[..., channel], dst[..., channel])
        else:
            dst[...] = out


def _as_planes(images: Array) -> Any:
    """Returns a view whose first axis is the channels, and whose images have one channel each."""
    return images.transpose(-1, *range(images.ndim - 1))[..., None]
