"""The implementation of convertMaps, which converts a map from one form to another."""

from typing import Any

import numpy as np

from .._core.constants import INTER_BITS, INTER_TAB_SIZE
from .._core.reading.arguments import read_switch
from .._core.reading.arrays import channels_of
from .._core.types import Array
from .._core.versions import Rules
from .compiled import to_fixed_point_map
from .maps import produce_maps, read_form, read_maps


def convert_maps(
    map1: object,
    map2: object,
    dstmap1type: object,
    targets: dict[str, object],
    nninterpolation: object,
    rules: Rules,
) -> tuple[Array, Any]:
    maps = first, second = read_maps(map1, map2, rules)
    is_fixed = first.dtype.kind != "f"
    form = read_form(dstmap1type, "dstmap1type", "pairs" if is_fixed else "fixed")
    whole_pixels = read_switch(nninterpolation, "nninterpolation")

    def fill(out: Array, out_second: Array | None) -> None:
        if form != "fixed":
            planes = (out[..., 0], out[..., 1]) if out_second is None else (out, out_second)
            for axis, plane in enumerate(planes):
                _write_coordinate(first, second, axis, plane)
        elif not is_fixed:
            to_fixed_point_map(
                first, second, out, out_second, _overflowing(rules, first, whole_pixels)
            )
        else:
            out[...] = first
            if out_second is not None:
                out_second[...] = 0 if second is None else second.reshape(out_second.shape)

    return produce_maps(fill, form, first.shape[:2], targets, maps, whole_pixels=whole_pixels)


def _overflowing(rules: Rules, first: Array, whole_pixels: bool) -> int:
    """Counts the leading pixels in which OpenCV converts NaN and int32 overflows to -32768.

    OpenCV 4 does so in every pixel, and OpenCV 5 only in those that its SIMD code reaches.
    """
    count: int = first.shape[0] * first.shape[1]
    if not rules.saturates:
        return count
    if channels_of(first.shape) == 1:
        return count - count % 16
    return 0 if whole_pixels else count - count % 4


def _write_coordinate(first: Array, second: Array | None, axis: int, out: Array) -> None:
    """Writes a map's x (axis 0) or y (axis 1) into `out` as floats."""
    with np.errstate(all="ignore"):
        if channels_of(first.shape) == 1 and second is not None:
            out[...] = (first, second)[axis].reshape(out.shape)
            return
        out[...] = first[..., axis]
    if second is not None:
        steps = second.reshape(out.shape) >> (INTER_BITS * axis) & (INTER_TAB_SIZE - 1)
        out += steps * np.float32(1 / INTER_TAB_SIZE)
