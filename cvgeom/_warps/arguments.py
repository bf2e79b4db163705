"""Reads the arguments of warpAffine, warpPerspective and remap into a plan and its positions."""

from .._core.algebra import invert_3x3, invert_affine
from .._core.arguments import read_integer, read_matrix, read_size, remembering
from .._core.arrays import read_image
from .._core.constants import (
    INTER_LINEAR,
    INTER_NEAREST,
    INTER_TAB_SIZE,
    WARP_INVERSE_MAP,
    WARP_RELATIVE_MAP,
)
from .._core.errors import wrong
from .._core.filters import read_flags
from .._core.types import Array, DType, Shape
from .._core.versions import Rules
from .plan import Source, WarpPlan
from .positions import (
    FixedMap,
    FloatMap,
    NearestInFloat32,
    Perspective,
    Positions,
    Relative,
    affine,
)


def check_hint(rules: Rules, hint: object) -> None:
    """A hint permits less accuracy. No kernel here has a use for that."""
    if not rules.takes_hint:
        raise wrong("hint", hint, f"left out, as OpenCV {rules.version} has no such argument")
    read_integer(hint, "hint")


@remembering
def read_matrix_warp(
    rules: Rules,
    shape: Shape,
    dtype: DType,
    rows: int,
    dsize: object,
    flags: object,
    borderMode: object,
    borderValue: object,
) -> tuple[WarpPlan, bool]:
    """The plan, and whether M goes from destination to source. `rows` is 2 for affine, else 3."""
    size = read_size(dsize, "dsize")
    if size[0] <= 0 or size[1] <= 0:
        size = (shape[1], shape[0])
    mode, options = read_flags(flags, "flags", INTER_LINEAR)
    source: Source = "affine" if rows == 2 else "other"
    plan = WarpPlan(rules, shape, dtype, size, mode, source, borderMode, borderValue)
    return plan, bool(options & WARP_INVERSE_MAP)


def read_backward_matrix(M: object, rows: int, is_backward: bool) -> list[float]:
    """The matrix from destination to source."""
    matrix = read_matrix(M, "M", (rows, 3))
    if is_backward:
        return matrix
    return invert_affine(matrix) if rows == 2 else invert_3x3(matrix)


def matrix_positions(plan: WarpPlan, matrix: list[float]) -> Positions:
    sampling, (height, width) = plan.sampling, plan.shape[:2]
    if sampling.picks_in_float32 and plan.fits_opencv and _suits_float32(matrix):
        return NearestInFloat32(matrix, width)
    if len(matrix) == 6:
        return affine(matrix, width, height, sampling.is_classic)
    if not sampling.is_classic:
        return Perspective(matrix)
    steps = 1 if sampling.interpolator.taps == 1 else INTER_TAB_SIZE
    return Perspective(matrix).classic(height, steps, sampling.samples_horizon)


def _suits_float32(matrix: list[float]) -> bool:
    """Whether float32 has the range for it, and holds the first position to 1/64 pixel."""
    divisor = abs(matrix[8]) if len(matrix) == 9 else 1.0
    is_near = abs(matrix[2]) + abs(matrix[5]) <= divisor * (1 << 17)
    return is_near and divisor > 1e-20 and sum(map(abs, matrix)) < 1e20


@remembering
def read_remap(
    rules: Rules,
    shape: Shape,
    dtype: DType,
    map_shape: Shape,
    map_dtype: DType,
    interpolation: object,
    borderMode: object,
    borderValue: object,
) -> tuple[WarpPlan, bool]:
    """The plan, and whether the maps are relative."""
    mode, options = read_flags(interpolation, "interpolation", INTER_NEAREST)
    if options & ~WARP_RELATIVE_MAP:
        raise wrong("interpolation", interpolation, "a filter, alone or with WARP_RELATIVE_MAP")
    source: Source = "other" if map_dtype.kind == "f" else "fixed map"
    size = (map_shape[1], map_shape[0])
    return WarpPlan(rules, shape, dtype, size, mode, source, borderMode, borderValue), bool(options)


def map_positions(plan: WarpPlan, first: Array, second: Array | None, relative: bool) -> Positions:
    positions = FloatMap(first, second) if first.dtype.kind == "f" else FixedMap(first, second)
    if not relative:
        return positions
    # OpenCV 4 rounds an offset before it adds the pixel, which decides the ties of nearest.
    return Relative(positions, plan.sampling.is_classic and plan.sampling.interpolator.taps == 1)


def warp_by_matrix(
    rules: Rules,
    rows: int,
    src: object,
    M: object,
    dsize: object,
    dst: object,
    flags: object,
    borderMode: object,
    borderValue: object,
    hint: object,
) -> Array:
    image = read_image(src, "src", rules)
    if hint is not None:
        check_hint(rules, hint)
    plan, is_backward = read_matrix_warp(
        rules, image.shape, image.dtype, rows, dsize, flags, borderMode, borderValue
    )
    matrix = read_backward_matrix(M, rows, is_backward)
    if image is not src:
        plan.warn_of_palette(src)
    return plan.apply(matrix_positions(plan, matrix), image, dst)
