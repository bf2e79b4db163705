"""pyrDown and pyrUp."""

from functools import lru_cache

from ._arguments import BORDERS, read_border, read_size
from ._arrays import (
    channels_of,
    check_image,
    check_interpolated,
    computed_in,
    produce,
    read_interpolated,
    run_interpolating,
    shape_of,
)
from ._binomial import Expander, Reducer
from ._constants import BORDER_DEFAULT
from ._errors import FAILED_ASSERTION, wrong
from ._gathering import Picker
from ._plans import Line, Pick, Placement, plan_nearest
from ._types import Array, ArrayLike, DType, Shape, Size
from ._versions import Family

_LARGEST_KEPT_WIDTH = 1 << 14


def _new_picker(size: int, outputs: int, factor: float, pixel_bytes: int) -> Picker:
    x = plan_nearest(Line(size, outputs, factor), 0, outputs, Pick.FLOORED, Placement.ORIGIN)
    return Picker(x, x, pixel_bytes)


_kept_picker = lru_cache(32)(_new_picker)


def _picker(size: int, outputs: int, factor: float, image: Array) -> Picker:
    make = _kept_picker if size <= _LARGEST_KEPT_WIDTH else _new_picker
    return make(size, outputs, factor, channels_of(image.shape) * computed_in(image.dtype).itemsize)


def _read_level(dstsize: object, shape: Shape, dtype: DType, is_up: bool) -> Shape:
    """The shape of the next level."""
    check_interpolated(dtype)
    size, sides = read_size(dstsize, "dstsize"), (shape[1], shape[0])
    usual = [2 * side if is_up else (side + 1) // 2 for side in sides]
    width, height = usual if min(size) <= 0 else size
    for side, new_side in zip(sides, (width, height), strict=True):
        if abs(new_side - 2 * side) > 1 if is_up else abs(2 * new_side - side) > 2:
            wanted = f"within a pixel of {'twice' if is_up else 'half'} the source's {sides}"
            raise wrong("dstsize", dstsize, wanted, FAILED_ASSERTION)
    result = shape_of(width, height, channels_of(shape))
    check_image("the result", result, dtype)
    return result


class Pyramids(Family):
    def pyrDown(
        self,
        src: ArrayLike | None,
        dst: Array | None = None,
        dstsize: Size | None = None,
        borderType: int | None = BORDER_DEFAULT,
    ) -> Array:
        """Blurs an image by the 5x5 binomial filter, and keeps every second row and column.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            dst: An array to fill and return, if it has the result's shape and dtype.
            dstsize: The result's (width, height), within a pixel of half. None is half, rounded up.
            borderType: A BORDER_ flag other than CONSTANT and TRANSPARENT.

        Raises:
            error: `src` is None or empty, its dtype cannot be interpolated, or the size or the
                border is not allowed.

        Example:
            >>> cv2.pyrDown(np.uint8([[0, 0, 160, 0, 0]]))
            array([[20, 60, 20]], dtype=uint8)
        """
        image = read_interpolated(src, "src", self._rules)
        shape = _read_level(dstsize, image.shape, image.dtype, False)
        border = read_border(borderType, "borderType", BORDER_DEFAULT, BORDERS[1:-1])

        def fill(src: Array, out: Array) -> None:
            # A column past half an even width is centred by OpenCV on the last pixel, not past it.
            centres = 2 * shape[1] - 1
            picker = _picker(min(centres, max(src.shape[1], 3)), shape[1], 0.5, src)
            engine = Reducer(picker, src.shape[1], channels_of(shape), border)
            run_interpolating(engine.run, src, out)

        return produce(fill, image, shape, dst)

    def pyrUp(
        self,
        src: ArrayLike | None,
        dst: Array | None = None,
        dstsize: Size | None = None,
        borderType: int | None = BORDER_DEFAULT,
    ) -> Array:
        """Doubles an image's size, and blurs it by the 5x5 binomial filter.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            dst: An array to fill and return, if it has the result's shape and dtype.
            dstsize: The result's (width, height), within a pixel of twice. None is twice.
            borderType: Only BORDER_DEFAULT, as in OpenCV.

        Raises:
            error: `src` is None or empty, its dtype cannot be interpolated, the size or the border
                is not allowed, or the result is too large.

        Example:
            >>> cv2.pyrUp(np.uint8([[0, 80, 0]]))[0]
            array([20, 40, 60, 40, 10,  0], dtype=uint8)
        """
        image = read_interpolated(src, "src", self._rules)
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
