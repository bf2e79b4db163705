"""Lazy versions of resize, remap and the warps, for images larger than memory.

They return Dask arrays, with the same bits as the functions of the same names in cvgeom. `src` and
the maps may be arrays of Dask, Zarr, xarray or NumPy. With `channel_axis` or leading axes, the bits
and the layout are those of cvgeom.batch.
"""

from typing import Any, Literal

import numpy as np

from ._core.types import ArrayLike

try:
    from dask.array.core import Array as DaskArray
except ImportError as reason:
    raise ImportError("cvgeom.dask needs Dask. To get it: pip install 'cvgeom[dask]'") from reason

from ._batch.calls import first_shape, leading_axes_of_maps, read_matrices
from ._batch.stacks import UNNAMED, broadcast_axes, for_every_channel
from ._core.constants import BORDER_CONSTANT, INTER_LINEAR
from ._core.errors import FAILED_ASSERTION, wrong
from ._core.reading.arguments import is_absent
from ._core.reading.filters import Filter, Flags
from ._core.reading.mistakes import warn_of_doubts, warn_of_palette
from ._core.types import BorderMode, Colour, Nodata, Shape, Size
from ._core.versions import OPENCV_5
from ._tiles.frames import Frames
from ._tiles.graphs import Chunks, map_graph, tiled_graph
from ._tiles.jobs import (
    DaskJob,
    MapJob,
    MapOptions,
    MatrixJob,
    MatrixOptions,
    ResizeJob,
    ResizeOptions,
)
from ._tiles.sources import Source, open_source, read_image_source, read_source, read_stack_source
from ._warps.compiled import check_hint
from ._warps.maps import order_maps

__all__ = ["remap", "resize", "warpAffine", "warpPerspective"]


def resize(
    src: Any,
    dsize: Size | None,
    fx: float | None = 0,
    fy: float | None = 0,
    interpolation: int | Filter | None = INTER_LINEAR,
    *,
    antialias: bool = False,
    align: Literal["centers", "corners", "origin"] = "centers",
    round_up: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
    channel_axis: int | None = UNNAMED,
    chunks: Chunks = None,
) -> DaskArray:
    """Returns the result of cvgeom.resize as a lazy Dask array.

    Args:
        src, dsize, fx, fy, interpolation, antialias, align, round_up: As for cvgeom.resize.
        alpha, nodata, min_valid, linear_light: The same.
        channel_axis: As for cvgeom.batch.resize, but three axes are one image unless it is named.
        chunks: The result's chunks, in any form that Dask takes. None makes them up to 16 MiB.
            Each frame of a stack has its own, unless every axis is given.

    Raises:
        error: As for cvgeom.resize, or `chunks` is not positive. It is raised here, not later.

    Example:
        >>> from cvgeom.dask import resize
        >>> resize(np.zeros((90, 120), np.uint8), (40, 30), chunks=(16, 32)).chunks
        ((16, 14), (32, 8))
    """
    source = read_source(src, channel_axis)
    weighting = alpha, nodata, min_valid, linear_light
    job = ResizeJob(
        source, ResizeOptions(dsize, fx, fy, interpolation, antialias, align, weighting, round_up)
    )
    _warn_of_mistakes(job, src)
    return tiled_graph("resize", Frames(source, [job], source.leading), chunks)


def warpAffine(
    src: Any,
    M: ArrayLike,
    dsize: Size | None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
    channel_axis: int | None = UNNAMED,
    chunks: Chunks = None,
) -> DaskArray:
    """Returns the result of cvgeom.warpAffine as a lazy Dask array.

    Args:
        src, M, dsize, flags, borderMode, borderValue, hint: As for cvgeom.warpAffine.
        antialias, alpha, nodata, min_valid, linear_light: The same.
        channel_axis, chunks: As for resize. `M` may have leading axes, as in cvgeom.batch.

    Raises:
        error: As for cvgeom.warpAffine, or the border is TRANSPARENT, which needs a `dst`.

    Example:
        >>> from cvgeom.dask import warpAffine
        >>> warpAffine(np.uint8([[10, 20, 30]]), [[1, 0, 0.5], [0, 1, 0]], (4, 1)).compute()
        array([[ 5, 15, 25, 15]], dtype=uint8)
    """
    weighting = alpha, nodata, min_valid, linear_light
    options = MatrixOptions(M, dsize, flags, borderMode, borderValue, antialias, weighting)
    return _warp("warpAffine", 2, src, options, hint, channel_axis, chunks)


def warpPerspective(
    src: Any,
    M: ArrayLike,
    dsize: Size | None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
    channel_axis: int | None = UNNAMED,
    chunks: Chunks = None,
) -> DaskArray:
    """Returns the result of cvgeom.warpPerspective as a lazy Dask array.

    Args:
        src, M, dsize, flags, borderMode, borderValue, hint: As for cvgeom.warpPerspective.
        antialias, alpha, nodata, min_valid, linear_light: The same.
        channel_axis, chunks: As for resize. `M` may have leading axes, as in cvgeom.batch.

    Raises:
        error: As for cvgeom.warpPerspective, or the border is TRANSPARENT.

    Example:
        >>> from cvgeom.dask import warpPerspective
        >>> warpPerspective(np.uint8([[10, 20, 30]]), np.diag([1, 1, 0.5]), (4, 1)).compute()
        array([[10, 15, 20, 25]], dtype=uint8)
    """
    weighting = alpha, nodata, min_valid, linear_light
    options = MatrixOptions(M, dsize, flags, borderMode, borderValue, antialias, weighting)
    return _warp("warpPerspective", 3, src, options, hint, channel_axis, chunks)


def _warp(
    name: str,
    rows: int,
    src: Any,
    options: MatrixOptions,
    hint: object,
    channel_axis: object,
    chunks: Chunks,
) -> DaskArray:
    has_many = first_shape(options.M)[2:] not in ((), (1,))  # OpenCV takes (2, 3, 1) as one matrix.
    source = read_source(src, channel_axis, has_many)
    check_hint(OPENCV_5, hint)
    leading: Shape = ()
    matrices = [options.M]
    if source.is_stack:
        stacked = read_matrices(options.M, rows)
        leading, matrices = stacked.shape[:-2], list(stacked.reshape(-1, rows, 3))
        options = options._replace(borderValue=for_every_channel(options.borderValue))
    jobs: list[DaskJob] = [
        MatrixJob(source, rows, options._replace(M=matrix))
        for matrix in matrices or [np.eye(rows, 3)]
    ]
    _warn_of_mistakes(jobs[0], src)
    frames = Frames(source, jobs, broadcast_axes(source.leading, leading, "M"), leading)
    return tiled_graph(name, frames, chunks)


def remap(
    src: Any,
    map1: Any,
    map2: Any,
    interpolation: Flags | None,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
    channel_axis: int | None = UNNAMED,
    chunks: Chunks = None,
) -> DaskArray:
    """Returns the result of cvgeom.remap as a lazy Dask array.

    Args:
        src, map1, map2, interpolation, borderMode, borderValue, hint: As for cvgeom.remap.
        antialias, alpha, nodata, min_valid, linear_light: The same.
        channel_axis: As for resize. The maps may have leading axes, as in cvgeom.batch.
        chunks: As for resize, but by default it is a map's chunk that holds up to 16 MiB.

    Raises:
        error: As for cvgeom.remap, or the border is TRANSPARENT.

    Example:
        >>> from cvgeom.dask import remap
        >>> x, y = np.float32([[2, 0.5]]), np.float32([[0, 0]])
        >>> remap(np.uint8([[10, 20, 30]]), x, y, cv2.INTER_LINEAR).compute()
        array([[30, 15]], dtype=uint8)
    """
    maps = _read_maps(map1, map2)
    source = read_source(src, channel_axis, maps[0].is_stack)
    check_hint(OPENCV_5, hint)
    colour = for_every_channel(borderValue) if source.is_stack else borderValue
    weighting = alpha, nodata, min_valid, linear_light
    options = MapOptions(interpolation, borderMode, colour, weighting, antialias)
    job = MapJob(source, maps[0], options)
    _warn_of_mistakes(job, src)
    leading = broadcast_axes(source.leading, maps[0].leading, "the maps")
    return map_graph(Frames(source, [job], leading), maps, job.margin, chunks)


def _read_maps(map1: Any, map2: Any) -> list[Source]:
    if map1 is None:
        raise wrong("map1", map1, "an array of positions", FAILED_ASSERTION)
    given = {"map1": map1} if is_absent(map2) else {"map1": map1, "map2": map2}
    arrays = [open_source(value, name) for name, value in given.items()]
    count = len(leading_axes_of_maps(*arrays))
    maps = [
        read_stack_source(array, -1 if len(array.shape) - count == 3 else None, name)
        if count
        else read_image_source(array, value, name)
        for array, (name, value) in zip(arrays, given.items(), strict=True)
    ]
    first, second = order_maps(maps[0], maps[1] if maps[1:] else None)
    return [first] if second is None else [first, second]


def _warn_of_mistakes(job: DaskJob, src: object) -> None:
    if job.interpolates:
        warn_of_palette(src)
    warn_of_doubts(job.doubts)
