"""Plans resize, the warps and remap for every image of a stack, and runs them."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from .._core.errors import FAILED_ASSERTION, error, index_name, refusal, wrong
from .._core.reading.arguments import is_absent, read_matrix, read_numbers
from .._core.reading.arrays import FLOAT64, allocate, as_array, clean_copy
from .._core.reading.mistakes import warn_of_doubts, warn_of_palette
from .._core.types import Array, Shape
from .._core.versions import Rules
from .._resize.compiled import read_resize
from .._warps.compiled import WarpPlan, plan_by_maps, plan_by_matrix
from .._warps.maps import read_maps
from .filling import Filler, ImagePlan, Work
from .stacks import (
    Result,
    Stack,
    broadcast_axes,
    check_count,
    for_every_channel,
    unstacked,
)

_MOST_AXES = 64  # NumPy takes no more, and a list may hold itself.

Options = tuple[object, ...] | None  # This is (alpha, nodata, min_valid, linear_light).
Planner = Callable[[Shape, Any], ImagePlan]  # It takes an image's shape, and its matrix or maps.


class Varying(NamedTuple):
    """Holds an argument that may differ from image to image.

    `values` are in C order. If the leading axes are empty, one stands in for their shape.
    """

    name: str = ""
    leading: Shape = ()
    values: Sequence[Any] = (None,)
    arrays: Sequence[Array] = ()  # The engines read these, so the result may not overlap them.


def first_shape(value: Any) -> Shape:
    """Returns an array's shape, or that of nested lists if all were as the first."""
    shape: Shape = ()
    while isinstance(value, list | tuple) and value and len(shape) < _MOST_AXES:
        shape, value = (*shape, len(value)), value[0]
    return shape + tuple(getattr(value, "shape", ()))


def read_matrices(value: Any, rows: int) -> Array:
    """Returns finite, contiguous float64 matrices of the shape (..., rows, 3)."""
    wanted = f"a {rows}x3 matrix of numbers, or an array of them"
    try:
        matrices = read_numbers(value, "M", wanted)
    except error:
        if isinstance(value, list | tuple) and len(first_shape(value)) == 3:
            for number, matrix in enumerate(value):
                read_matrix(matrix, f"M[{number}]", (rows, 3))
        raise
    if matrices.shape[-2:] != (rows, 3):
        raise wrong("M", matrices, wanted, FAILED_ASSERTION)
    check_count(matrices.shape[:-2])
    with np.errstate(over="ignore"):
        matrices = clean_copy(matrices, FLOAT64)
    if not np.isfinite(matrices).all():
        index = tuple(np.argwhere(~np.isfinite(matrices))[0, :-2])
        raise wrong(index_name("M", index), matrices[index].tolist(), "finite", FAILED_ASSERTION)
    return matrices


def leading_axes_of_maps(first: Any, second: Any = None) -> Shape:
    """Returns the axes before those of one map, which both arrays must share."""
    if len(first.shape) == 3 and first.shape[2] == 1:  # This is a plane, with its one channel.
        return ()
    has_pairs = second is None or np.dtype(first.dtype).char == "h"
    leading = tuple(first.shape[: -3 if has_pairs else -2])
    if second is not None and leading and tuple(second.shape[:-2]) != leading:
        raise refusal(
            f"map1 and map2 must have the same leading axes, but their shapes are "
            f"{tuple(first.shape)} and {tuple(second.shape)}",
            FAILED_ASSERTION,
        )
    check_count(leading)
    return leading


def _read_many_maps(map1: object, map2: object, rules: Rules) -> Varying:
    if map1 is None:
        raise wrong("map1", map1, "an array of positions", FAILED_ASSERTION)
    arrays = [as_array(map1, "map1")]
    if getattr(map2, "ndim", 0) > 2 or not is_absent(map2):
        arrays.append(as_array(map2, "map2"))
    leading = leading_axes_of_maps(*arrays)
    parts = [
        unstacked(array, len(leading))
        if math.prod(leading)
        else [allocate(array.shape[len(leading) :], array.dtype, zeroed=True)]
        for array in arrays
    ]
    pairs = zip(parts[0], parts[1] if parts[1:] else repeat(None), strict=False)
    return Varying("the maps", leading, [read_maps(*pair, rules) for pair in pairs], arrays)


def resize_stack(
    rules: Rules, stack: Stack, dst: object, arguments: tuple[Any, ...], options: Options
) -> Array:
    """`arguments` are (dsize, fx, fy, interpolation, antialias, align, round_up)."""
    dsize, fx, fy, mode, antialias, align, round_up = arguments

    def plan_for(shape: Shape, _: None) -> ImagePlan:
        return read_resize(
            rules, shape, stack.dtype, dsize, fx, fy, mode, antialias, align, options, round_up
        )

    return _run(stack, Varying(), plan_for, dst, options)


def warp_stack(
    rules: Rules,
    stack: Stack,
    dst: object,
    rows: int,
    M: object,
    arguments: tuple[Any, ...],
    options: Options,
) -> Array:
    """`arguments` are (dsize, flags, borderMode, borderValue, antialias)."""
    matrices, dtype = read_matrices(M, rows), stack.dtype
    dsize, flags, border, colour, antialias = arguments
    colour = for_every_channel(colour)

    def plan_for(shape: Shape, matrix: Array) -> ImagePlan:
        return plan_by_matrix(
            rules, shape, dtype, rows, matrix, dsize, flags, border, colour, antialias, options
        )

    values = list(matrices.reshape(-1, rows, 3)) or [np.eye(rows, 3)]
    return _run(stack, Varying("M", matrices.shape[:-2], values), plan_for, dst, options)


def remap_stack(
    rules: Rules,
    stack: Stack,
    dst: object,
    maps: tuple[object, object],
    arguments: tuple[Any, ...],
    options: Options,
) -> Array:
    """`arguments` are (interpolation, borderMode, borderValue, antialias)."""
    interpolation, border, colour, antialias = arguments
    colour = for_every_channel(colour)

    def plan_for(shape: Shape, pair: tuple[Array, Array | None]) -> ImagePlan:
        first, second = pair
        plan = plan_by_maps(
            rules,
            shape,
            stack.dtype,
            first.shape,
            first.dtype,
            interpolation,
            border,
            colour,
            options,
            antialias,
        )
        plan.take_maps(first, second, 0, 0)
        return plan

    return _run(stack, _read_many_maps(*maps, rules), plan_for, dst, options)


def _run(stack: Stack, varying: Varying, plan_for: Planner, dst: object, options: Options) -> Array:
    leading = broadcast_axes(stack.leading, varying.leading, varying.name)
    first = plan_for(stack.arrays[0].shape[-3:], varying.values[0])
    result = Result(stack, leading, first.shape[:2], dst, varying.arrays)
    plans: Iterable[ImagePlan]
    if stack.is_list:
        axes, (plans, sources) = len(leading), _plan_list(stack, varying, leading, plan_for, first)
    else:
        images = stack.arrays[0]
        if leading != stack.leading:
            images = np.broadcast_to(images, leading + images.shape[-3:])
        if len(varying.values) == 1:  # The images along the last leading axis then go together.
            axes, plans = max(len(leading) - 1, 0), repeat(first)
        else:
            axes, shape = len(leading), images.shape[-3:]
            plans = [plan_for(shape, value) for value in varying.values]
            if leading != varying.leading:
                plans = [plans[number] for number in _numbers(varying.leading, leading)]
        sources = unstacked(images, axes)
    warn_of_mistakes(stack, first)
    if isinstance(first, WarpPlan) and first.keeps_dst:
        result.start_as_canvas(options and options[1])
    if result.images.size:
        work: Iterable[Work] = zip(plans, sources, unstacked(result.images, axes), strict=False)
        Filler().fill(work, result.images)
    return result.delivered()


def _numbers(axes: Shape, leading: Shape) -> list[int]:
    """Returns which item of an array with these axes each image takes, when it is broadcast."""
    check_count(leading)
    numbers: list[int] = (
        np.broadcast_to(np.arange(math.prod(axes)).reshape(axes), leading).ravel().tolist()
    )
    return numbers


def _plan_list(
    stack: Stack, varying: Varying, leading: Shape, plan_for: Planner, first: ImagePlan
) -> tuple[list[ImagePlan], Iterable[Array]]:
    """Returns the plan and the source of each image of the result."""
    made = {(stack.arrays[0].shape, 0): first}
    numbers, plans = _numbers(stack.leading, leading), []
    for number, value in zip(numbers, _numbers(varying.leading, leading), strict=True):
        key = stack.arrays[number].shape, value
        if key not in made:
            try:
                made[key] = plan_for(key[0], varying.values[value])
            except error as failure:
                raise refusal(f"for src[{number}], {failure.err}", failure.code) from None
            if made[key].shape != first.shape:
                raise refusal(
                    f"all results must have one size, but that of src[{number}] is "
                    f"{made[key].shape[1::-1]} and that of src[0] {first.shape[1::-1]}: pass dsize",
                    FAILED_ASSERTION,
                )
        plans.append(made[key])
    return plans, [stack.arrays[number] for number in numbers]


def warn_of_mistakes(stack: Stack, plan: ImagePlan) -> None:
    """Issues the warnings of one plan, which stands for all."""
    warn_of_doubts(plan.doubts)
    for number, image in enumerate(stack.given if plan.interpolates else ()):
        if type(image) is not np.ndarray:
            warn_of_palette(image, stack.name_of(number))
