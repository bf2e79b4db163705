"""Checks the arguments of invertMap and remapPoints, and runs their engines."""

import numpy as np

from .._core.constants import CV_32F
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.reading.arguments import read_numbers, read_positive_size
from .._core.reading.arrays import (
    FLOAT32,
    FLOAT64,
    allocate,
    check_image,
    clean_copy,
    out_of_memory,
)
from .._core.types import Array
from .._core.versions import Rules
from .._warps.compiled import convert_maps
from .._warps.maps import read_maps
from .compiled import MapInverter, Mesh, PointFinder


def _mesh_of(map1: object, map2: object, rules: Rules) -> Mesh:
    first, second = read_maps(map1, map2, rules)
    if min(first.shape[:2]) < 2:
        raise wrong("map1", first, "at least 2 x 2, to cover any area", FAILED_ASSERTION)
    if second is None or first.dtype != FLOAT32:
        first, second = convert_maps(first, second, CV_32F, None, None, False, rules)
    try:
        return Mesh(first, second)
    except MemoryError:
        raise out_of_memory(first.shape, FLOAT32) from None


def inverted(map1: object, map2: object, dsize: object, rules: Rules) -> tuple[Array, Array]:
    shape = read_positive_size(dsize, "dsize")[::-1]
    check_image("the result", shape, FLOAT32)
    mesh, xs, ys = _mesh_of(map1, map2, rules), allocate(shape, FLOAT32), allocate(shape, FLOAT32)
    MapInverter(mesh, ys).fill(xs, xs)
    return xs, ys


def landed(points: object, map1: object, map2: object, rules: Rules) -> Array:
    wanted = "numbers whose last axis is (x, y)"
    given = read_numbers(points, "points", wanted)
    if given.size and given.shape[-1:] != (2,):
        raise wrong("points", given, wanted, FAILED_ASSERTION)
    mesh, found = _mesh_of(map1, map2, rules), allocate(given.shape, FLOAT32)
    if given.size:
        check_image("points", (1, given.size // 2, 2), FLOAT64)
        with np.errstate(over="ignore"):
            row = clean_copy(given, FLOAT64).reshape(1, -1, 2)
        PointFinder(mesh).fill(row, found.reshape(1, -1, 2))
    return found if given.dtype.char == "f" else clean_copy(found, FLOAT64)
