"""splat and convTranspose, which send each source pixel to where it lands."""

from collections.abc import Sequence

import numpy as np

from ._arguments import read_integer, read_numbers, read_positive_size, read_size
from ._arrays import (
    FLOAT32,
    FLOAT64,
    allocate,
    as_array,
    channels_of,
    check_image,
    check_interpolated,
    clean_copy,
    produce,
    read_array,
    read_interpolated,
    run_interpolating,
    shape_of,
)
from ._constants import INTER_LINEAR, INTER_NEAREST
from ._errors import FAILED_ASSERTION, refusal, wrong
from ._filters import Filter, Linear, Nearest, read_flags
from ._scattering import Share, Splatter, Upsampler
from ._types import Array, ArrayLike, Size
from ._versions import Family, Rules

_SHARES: dict[int | Filter, Share] = {
    INTER_LINEAR: Share.AMONG_FOUR,
    INTER_NEAREST: Share.TIES_TO_EVEN,
    Linear(): Share.AMONG_FOUR,
    Nearest("down"): Share.TIES_DOWN,
    Nearest("up"): Share.TIES_UP,
}
_LARGEST_STEP = 1 << 30


def getBilinearKernel(factor: int) -> Array:
    """The float64 kernel with which convTranspose enlarges linearly, away from the edges.

    Args:
        factor: How many times larger, from 1 to 4096. Use it as the stride, with a padding of
            `factor // 2`.

    Raises:
        error: `factor` is not such an integer.

    Example:
        >>> cv2.getBilinearKernel(2)[1] * 16
        array([3., 9., 9., 3.])
    """
    times = read_integer(factor, "factor")
    if not 1 <= times <= 4096:
        raise wrong("factor", factor, "from 1 to 4096", FAILED_ASSERTION)
    size = 2 * times - times % 2
    line = 1 - np.abs(np.arange(size) - (size - 1) / 2) / times
    return np.outer(line, line)


def _read_destinations(value: object, name: str, shape: tuple[int, ...], rules: Rules) -> Array:
    array = as_array(value, name)
    if array.shape not in (shape, (*shape, 1)) or array.dtype.kind not in "iuf":
        raise wrong(name, array, f"real numbers of shape {shape}, as src is", FAILED_ASSERTION)
    is_plain = array.dtype.char in "fd"
    return read_array(array if is_plain else clean_copy(array, FLOAT64), name, rules)


def _read_steps(value: object, name: str, least: int) -> tuple[int, int]:
    is_pair = isinstance(value, Sequence) or np.ndim(value) > 0  # type: ignore[arg-type]
    steps = read_size(value, name, "rows, columns") if is_pair else (read_integer(value, name),) * 2
    if not least <= min(steps) <= max(steps) <= _LARGEST_STEP:
        raise wrong(name, value, f"from {least} to 2**30, or two such", FAILED_ASSERTION)
    return steps


class ForwardMapping(Family):
    def splat(
        self,
        src: ArrayLike | None,
        map_x: ArrayLike,
        map_y: ArrayLike | None,
        dsize: Size,
        interpolation: int | Filter | None = INTER_LINEAR,
    ) -> tuple[Array, Array]:
        """Sends each source pixel to a position, as forward optical flow does.

        It returns the weighted mean of what landed on each pixel, in the dtype of `src` and 0 in
        holes, and the float32 sum of the weights, which shows those holes.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            map_x: The x where each pixel of `src` goes, or (x, y) pairs. NaN and infinity skip it.
            map_y: The y, or None with pairs.
            dsize: The result's (width, height).
            interpolation: INTER_LINEAR or Linear shares a pixel among its four neighbours.
                INTER_NEAREST or Nearest gives it to one.

        Raises:
            error: `src` is None or empty, its dtype cannot be interpolated, a map has not its
                size, the filter is another, or the result is empty or too large.

        Example:
            >>> cv2.splat(np.uint8([[10, 40]]), [[0.5, 1]], [[0, 0]], (3, 1))
            (array([[10, 30,  0]], dtype=uint8), array([[0.5, 1.5, 0. ]], dtype=float32))
        """
        image = read_interpolated(src, "src", self._rules)
        check_interpolated(image.dtype)
        sides = image.shape[:2]
        xs = _read_destinations(
            map_x, "map_x", (*sides, 2) if map_y is None else sides, self._rules
        )
        ys = None if map_y is None else _read_destinations(map_y, "map_y", sides, self._rules)
        width, height = read_positive_size(dsize, "dsize")
        mode, options = read_flags(interpolation, "interpolation", INTER_LINEAR)
        if options or mode not in _SHARES:
            raise wrong("interpolation", interpolation, "INTER_LINEAR, INTER_NEAREST or their like")
        channels = channels_of(image.shape)
        shape, sums_shape = shape_of(width, height, channels), (height + 2, width + 2, channels + 1)
        check_image("the result", shape, image.dtype)
        check_image("its sums", sums_shape, FLOAT64)
        weights = allocate((height, width), FLOAT32)
        splatter = Splatter(allocate(sums_shape, FLOAT64, zeroed=True), weights, _SHARES[mode])

        def fill(src: Array, out: Array) -> None:
            splatter.add(src, xs, ys)
            splatter.run(src, out)

        return produce(lambda a, b: run_interpolating(fill, a, b), image, shape, None), weights

    def convTranspose(
        self,
        src: ArrayLike | None,
        kernel: ArrayLike,
        stride: int | Sequence[int] = 2,
        padding: int | Sequence[int] = 0,
    ) -> Array:
        """Transposed convolution of each channel, as in PyTorch's conv_transpose2d.

        A side of n pixels becomes (n - 1) * stride - 2 * padding + the kernel's side. The result
        has the dtype of `src`, rounded and saturated.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            kernel: A 2-D array, of which each source pixel adds its multiple to the result.
            stride: How far apart those copies are: one number, or (rows, columns).
            padding: How much is cut from each edge: one number, or (rows, columns).

        Raises:
            error: `src` is None or empty, its dtype cannot be interpolated, the kernel is not 2-D,
                or the result is empty or too large.

        Example:
            >>> cv2.convTranspose(np.uint8([[10, 20]]), [[1, 2, 1]])
            array([[10, 20, 30, 40, 20]], dtype=uint8)
        """
        image = read_interpolated(src, "src", self._rules)
        check_interpolated(image.dtype)
        taps = read_numbers(kernel, "kernel", "a 2-D array of numbers")
        if taps.ndim != 2 or not taps.size:
            raise wrong("kernel", taps, "a 2-D array of numbers", FAILED_ASSERTION)
        check_image("kernel", taps.shape, FLOAT64)
        strides, cuts = _read_steps(stride, "stride", 1), _read_steps(padding, "padding", 0)
        height, width = (
            (image.shape[axis] - 1) * strides[axis] - 2 * cuts[axis] + taps.shape[axis]
            for axis in range(2)
        )
        if height < 1 or width < 1:
            message = f"padding must leave some pixels, but {padding} leaves {width} x {height}"
            raise refusal(message, FAILED_ASSERTION)
        channels = channels_of(image.shape)
        shape = shape_of(width, height, channels)
        check_image("the result", shape, image.dtype)
        run = Upsampler(clean_copy(taps, FLOAT64), strides, cuts, channels).run
        return produce(lambda a, b: run_interpolating(run, a, b), image, shape, None)
