"""From the arguments of pyrDown and pyrUp to their engines."""

from functools import lru_cache

from .._core.arguments import BORDERS, read_border, read_size
from .._core.arrays import (
    channels_of,
    check_image,
    check_interpolated,
    computed_in,
    produce,
    run_interpolating,
    shape_of,
)
from .._core.constants import BORDER_DEFAULT
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.types import Array, DType, Shape
from .gather_engine import RowPicker
from .pyramid_engine import Expander, Reducer
from .taps import Line, Pick, Placement, plan_nearest

_LARGEST_KEPT_WIDTH = 1 << 14


def _new_picker(size: int, outputs: int, factor: float, pixel_bytes: int) -> RowPicker:
    x = plan_nearest(Line(size, outputs, factor), 0, outputs, Pick.FLOORED, Placement.ORIGIN)
    return RowPicker(x, pixel_bytes)


_kept_picker = lru_cache(32)(_new_picker)


def _picker(size: int, outputs: int, factor: float, image: Array) -> RowPicker:
    make = _kept_picker if size <= _LARGEST_KEPT_WIDTH else _new_picker
    return make(size, outputs, factor, channels_of(image.shape) * computed_in(image.dtype).itemsize)


def _read_level(dstsize: object, shape: Shape, dtype: DType, is_up: bool) -> Shape:
    """The shape of the next level."""
    check_interpolated(dtype)
    size, sides = read_size(dstsize, "dstsize"), (shape[1], shape[0])
    usual = [2 * side if is_up else (side + 1) // 2 for side in sides]
    width, height = usual if min(size) <= 0 else size
    for side, new_side in zip(sides, (width, height), strict=True):
        excess = 2 * new_side - (4 * side if is_up else side)  # in half pixels
        if abs(excess) > 2:
            wanted = f"within a pixel of {'twice' if is_up else 'half'} the source's {sides}"
            raise wrong("dstsize", dstsize, wanted, FAILED_ASSERTION)
    result = shape_of(width, height, channels_of(shape))
    check_image("the result", result, dtype)
    return result


def level_down(image: Array, dstsize: object, borderType: object, dst: object) -> Array:
    shape = _read_level(dstsize, image.shape, image.dtype, False)
    border = read_border(borderType, "borderType", BORDER_DEFAULT, BORDERS[1:-1])

    def fill(src: Array, out: Array) -> None:
        # A column past half an even width is centred by OpenCV on the last pixel, not past it.
        centres = 2 * shape[1] - 1
        picker = _picker(min(centres, max(src.shape[1], 3)), shape[1], 0.5, src)
        engine = Reducer(picker, src.shape[1], channels_of(shape), border)
        run_interpolating(engine.run, src, out)

    return produce(fill, image, shape, dst)


def level_up(image: Array, dstsize: object, borderType: object, dst: object) -> Array:
    shape = _read_level(dstsize, image.shape, image.dtype, True)
    read_border(borderType, "borderType", BORDER_DEFAULT, ["BORDER_REFLECT_101"])
    height, width = 2 * image.shape[0], 2 * image.shape[1]

    def fill(src: Array, out: Array) -> None:
        engine = Expander(_picker(width // 2, width, 2, src), width // 2, channels_of(shape))
        run_interpolating(engine.run, src, out[:height, :width])
        # OpenCV's column past twice the size repeats the last, and its row the one before that.
        if shape[1] > width:
            out[:height, width] = out[:height, width - 1]
        if shape[0] > height:
            out[height] = out[height - 2]

    return produce(fill, image, shape, dst)
