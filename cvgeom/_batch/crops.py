"""Plans the crops of one image. A box along the axes is a resize, and any other is a warp."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core import constants
from .._core.errors import FAILED_ASSERTION, refusal, wrong
from .._core.reading.arguments import BORDERS, read_borders, read_switch
from .._core.types import Array
from .._core.versions import Rules
from .._resize.arguments import read_mode
from .._resize.compiled import read_box_resize, read_resize
from .._warps.compiled import WarpPlan, plan_by_matrix
from .boxes import Boxes
from .calls import Options, warn_of_mistakes
from .filling import Filler, ImagePlan, Work
from .stacks import Result, Stack, for_every_channel, unstacked

_FILTER_REACH = 9  # No filter reads this many pixels to either side, before it is widened.
# A box that crosses an edge is copied with its border. It may have this many pixels, or else 16
# times the image's.
_MOST_PADDED_PIXELS = 1 << 24
# A warp takes these flags for those that only resize has. INTER_AREA also turns antialiasing on.
_IN_A_WARP: dict[Any, Any] = {
    constants.INTER_AREA: constants.INTER_LINEAR,
    constants.INTER_LINEAR_EXACT: constants.INTER_LINEAR,
    constants.INTER_NEAREST_EXACT: constants.INTER_NEAREST,
}

# This is a crop's plan and its source, or else the plan that copies that source from the image.
Crop = tuple[ImagePlan, Array | WarpPlan]


class Cropper:
    """Runs cropResize. `sampling` is (interpolation, antialias, borderMode, borderValue)."""

    def __init__(
        self, rules: Rules, stack: Stack, boxes: Boxes, sampling: tuple[Any, ...], options: Options
    ) -> None:
        if stack.leading:
            wanted = "one image, with no leading axes (is channel_axis right?)"
            raise wrong(
                "src", stack.given if stack.is_list else stack.given[0], wanted, FAILED_ASSERTION
            )
        self._rules, self._stack, self._boxes, self._options = rules, stack, boxes, options
        self._image, self._dtype = stack.arrays[0], stack.dtype
        self._mode, self._antialias = read_mode(sampling[0]), read_switch(sampling[1], "antialias")
        self._border = read_borders(sampling[2], BORDERS[:-1])
        self._colour = for_every_channel(sampling[3])

    def crop(self, dst: object) -> Array:
        boxes, (width, height) = self._boxes, self._boxes.size
        # This plan refuses bad arguments even if there are no boxes.
        if boxes.corners is None:
            trial = self._plan_warps(np.eye(3)[None], [boxes.size])[0]
        else:
            trial = self._plan_box([0, 0, 1, 1], boxes.size, 0)[0]
        blank = self._plan_shift((1, 1), (1, 1), boxes.size, constants.BORDER_CONSTANT)
        result = Result(self._stack, boxes.leading, (height, width), dst)
        crops = self._plan_all()
        warn_of_mistakes(self._stack, trial)
        filler = Filler()
        filler.fill(self._work(crops, blank, filler, result.images), result.images)
        return result.delivered()

    def _plan_all(self) -> list[Crop | None]:
        boxes = self._boxes
        has_area, sizes = boxes.has_area.tolist(), list(map(tuple, boxes.places[:, 2:].tolist()))
        if boxes.corners is None:
            plans = self._plan_warps(boxes.to_image(boxes.places * (0, 0, 1, 1)), sizes)
            pairs = zip(plans, has_area, strict=True)
            return [(plan, self._image) if is_shown else None for plan, is_shown in pairs]
        corners = (boxes.corners.astype(np.int64) if boxes.are_slices else boxes.corners).tolist()
        return [
            self._plan_box(corners[number], size, number) if has_area[number] else None
            for number, size in enumerate(sizes)
        ]

    def _plan_warps(self, matrices: Array, sizes: list[Any]) -> list[ImagePlan]:
        """A box that is a parallelogram takes the affine warp, which is the faster."""
        flags = _IN_A_WARP.get(self._mode, self._mode) | constants.WARP_INVERSE_MAP
        antialias = self._antialias or self._mode == constants.INTER_AREA
        rules, shape, dtype, options = self._rules, self._image.shape, self._dtype, self._options
        border, colour = self._border, self._colour
        counts = np.where(matrices[:, 2, :2].any(axis=1), 3, 2).tolist()
        return [
            plan_by_matrix(
                rules,
                shape,
                dtype,
                rows,
                matrices[number, :rows],
                size,
                flags,
                border,
                colour,
                antialias,
                options,
            )
            for number, (rows, size) in enumerate(zip(counts, sizes, strict=True))
        ]

    def _plan_shift(
        self, sides: tuple[int, ...], corner: tuple[int, int], size: tuple[int, int], border: object
    ) -> WarpPlan:
        """Plans the copy of a window, from `corner` on, of an image with these first two axes."""
        return plan_by_matrix(
            self._rules,
            (*sides[:2], self._stack.channels),
            self._dtype,
            2,
            np.array([[1.0, 0, corner[0]], [0, 1, corner[1]]]),
            size,
            constants.INTER_NEAREST | constants.WARP_INVERSE_MAP,
            border,
            self._colour,
            False,
            self._options,
        )

    def _plan_box(self, corners: list[Any], size: tuple[int, ...], number: int) -> Crop:
        x0, y0, x1, y1 = corners
        source: Array | WarpPlan = self._image
        shape = height, width, channels = self._image.shape
        is_slice = self._boxes.are_slices
        if x0 < 0 or y0 < 0 or x1 > width or y1 > height:
            left, right = self._padded_range(x0, x1, width, size[0])
            top, bottom = self._padded_range(y0, y1, height, size[1])
            shape = bottom - top, right - left, channels
            if shape[0] * shape[1] > max(_MOST_PADDED_PIXELS, 16 * height * width):
                raise refusal(
                    f"{self._boxes.name_of(number)} reaches too far outside the {width} x {height} "
                    f"image, from ({x0}, {y0}) to ({x1}, {y1}): clip it first",
                    FAILED_ASSERTION,
                )
            source = self._plan_shift((height, width), (left, top), shape[1::-1], self._border)
            x0, y0, x1, y1 = x0 - left, y0 - top, x1 - left, y1 - top
        elif is_slice:
            source, shape = self._image[y0:y1, x0:x1], (y1 - y0, x1 - x0, channels)
        mode, antialias, options = self._mode, self._antialias, self._options
        if is_slice:
            plan = read_resize(
                self._rules, shape, self._dtype, size, 0, 0, mode, antialias, "centers", options
            )
        else:
            plan = read_box_resize(
                self._rules,
                shape,
                self._dtype,
                x0,
                y0,
                x1 - x0,
                y1 - y0,
                size,
                mode,
                antialias,
                options,
            )
        return plan, source

    def _padded_range(self, low: float, high: float, size: int, outputs: int) -> tuple[int, int]:
        """Returns the pixels that a box reads along one axis.

        They reach past an edge only if the box does, so a box that ends there shows no border.
        """
        if self._boxes.are_slices:
            return int(low), int(high)
        reach = _FILTER_REACH * max((high - low) / outputs * self._antialias, 1)
        reach = min(reach, _FILTER_REACH + high - low + size)
        start, stop = math.floor(low - reach), math.ceil(high + reach)
        return start if low < 0 else max(start, 0), stop if high > size else min(stop, size)

    def _work(
        self, crops: list[Crop | None], blank: WarpPlan, filler: Filler, result: Array
    ) -> Iterator[Work]:
        """Yields the work for each crop and its margins. A padded box is copied only then."""
        pixel, size = self._image[:1, :1], list(self._boxes.size)
        outputs = unstacked(result, len(self._boxes.leading))
        for crop, place, out in zip(crops, self._boxes.places.tolist(), outputs, strict=True):
            if crop is None:
                yield blank, pixel, out
                continue
            if place[2:] != size:
                left, top, right, bottom = *place[:2], place[0] + place[2], place[1] + place[3]
                for margin in (
                    out[:top],
                    out[bottom:],
                    out[top:bottom, :left],
                    out[top:bottom, right:],
                ):
                    if margin.size:
                        yield blank, pixel, margin
                out = out[top:bottom, left:right]
            plan, source = crop
            if isinstance(source, WarpPlan):
                source = filler.temporary(source, self._image, self._dtype)
            yield plan, source, out
