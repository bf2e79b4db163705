"""Lazy versions of resize, remap and the warps, for images larger than memory.

They return Dask arrays, with the same bits as the functions of the same names in cvgeom. `src` and
the maps may be arrays of Dask, Zarr, xarray or NumPy.
"""

from typing import Any, Literal

from ._core.types import ArrayLike

try:
    from dask.array.core import Array as DaskArray
except ImportError as reason:
    raise ImportError("cvgeom.dask needs Dask. To get it: pip install 'cvgeom[dask]'") from reason

from ._core.constants import BORDER_CONSTANT, INTER_LINEAR
from ._core.errors import FAILED_ASSERTION, wrong
from ._core.reading.arguments import is_absent
from ._core.reading.filters import Filter, Flags
from ._core.reading.mistakes import warn_of_doubts, warn_of_palette
from ._core.types import Colour, Size
from ._core.versions import OPENCV_5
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
from ._tiles.sources import read_source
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
    alpha: bool = False,
    nodata: Colour | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
    chunks: Chunks = None,
) -> DaskArray:
    """Returns the result of cvgeom.resize as a lazy Dask array.

    Args:
        src, dsize, fx, fy, interpolation, antialias, align: As for cvgeom.resize.
        alpha, nodata, min_valid, linear_light: The same.
        chunks: The result's chunks, in any form that Dask takes. None makes them up to 16 MiB.

    Raises:
        error: As for cvgeom.resize, or `chunks` is not positive. It is raised here, not later.

    Example:
        >>> from cvgeom.dask import resize
        >>> resize(np.zeros((90, 120), np.uint8), (40, 30), chunks=(16, 32)).chunks
        ((16, 14), (32, 8))
    """
    source = read_source(src, "src")
    weighting = alpha, nodata, min_valid, linear_light
    job = ResizeJob(
        source, ResizeOptions(dsize, fx, fy, interpolation, antialias, align, weighting)
    )
    _warn_of_mistakes(job, src)
    return tiled_graph("resize", job, source, chunks)


def warpAffine(
    src: Any,
    M: ArrayLike,
    dsize: Size | None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: int | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Colour | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
    chunks: Chunks = None,
) -> DaskArray:
    """Returns the result of cvgeom.warpAffine as a lazy Dask array.

    Args:
        src, M, dsize, flags, borderMode, borderValue, hint: As for cvgeom.warpAffine.
        antialias, alpha, nodata, min_valid, linear_light: The same.
        chunks: As for resize.

    Raises:
        error: As for cvgeom.warpAffine, or the border is TRANSPARENT, which needs a `dst`.

    Example:
        >>> from cvgeom.dask import warpAffine
        >>> warpAffine(np.uint8([[10, 20, 30]]), [[1, 0, 0.5], [0, 1, 0]], (4, 1)).compute()
        array([[ 5, 15, 25, 15]], dtype=uint8)
    """
    weighting = alpha, nodata, min_valid, linear_light
    options = MatrixOptions(M, dsize, flags, borderMode, borderValue, antialias, weighting)
    return _warp("warpAffine", 2, src, options, hint, chunks)


def warpPerspective(
    src: Any,
    M: ArrayLike,
    dsize: Size | None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: int | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Colour | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
    chunks: Chunks = None,
) -> DaskArray:
    """Returns the result of cvgeom.warpPerspective as a lazy Dask array.

    Args:
        src, M, dsize, flags, borderMode, borderValue, hint: As for cvgeom.warpPerspective.
        antialias, alpha, nodata, min_valid, linear_light: The same.
        chunks: As for resize.

    Raises:
        error: As for cvgeom.warpPerspective, or the border is TRANSPARENT.

    Example:
        >>> from cvgeom.dask import warpPerspective
        >>> warpPerspective(np.uint8([[10, 20, 30]]), np.diag([1, 1, 0.5]), (4, 1)).compute()
        array([[10, 15, 20, 25]], dtype=uint8)
    """
    weighting = alpha, nodata, min_valid, linear_light
    options = MatrixOptions(M, dsize, flags, borderMode, borderValue, antialias, weighting)
    return _warp("warpPerspective", 3, src, options, hint, chunks)


def _warp(
    name: str,
    rows: int,
    src: Any,
    options: MatrixOptions,
    hint: object,
    chunks: Chunks,
) -> DaskArray:
    source = read_source(src, "src")
    check_hint(OPENCV_5, hint)
    job = MatrixJob(source, rows, options)
    _warn_of_mistakes(job, src)
    return tiled_graph(name, job, source, chunks)


def remap(
    src: Any,
    map1: Any,
    map2: Any,
    interpolation: Flags | None,
    borderMode: int | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    alpha: bool = False,
    nodata: Colour | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
    chunks: Chunks = None,
) -> DaskArray:
    """Returns the result of cvgeom.remap as a lazy Dask array.

    Args:
        src, map1, map2, interpolation, borderMode, borderValue, hint: As for cvgeom.remap.
        alpha, nodata, min_valid, linear_light: The same.
        chunks: As for resize, but by default it is a map's chunk that holds up to 16 MiB.

    Raises:
        error: As for cvgeom.remap, or the border is TRANSPARENT.

    Example:
        >>> from cvgeom.dask import remap
        >>> x, y = np.float32([[2, 0.5]]), np.float32([[0, 0]])
        >>> remap(np.uint8([[10, 20, 30]]), x, y, cv2.INTER_LINEAR).compute()
        array([[30, 15]], dtype=uint8)
    """
    source = read_source(src, "src")
    check_hint(OPENCV_5, hint)
    if map1 is None:
        raise wrong("map1", map1, "an array of positions", FAILED_ASSERTION)
    first, second = order_maps(
        read_source(map1, "map1"), None if is_absent(map2) else read_source(map2, "map2")
    )
    weighting = alpha, nodata, min_valid, linear_light
    job = MapJob(source, first, MapOptions(interpolation, borderMode, borderValue, weighting))
    _warn_of_mistakes(job, src)
    return map_graph(job, source, [first] if second is None else [first, second], chunks)


def _warn_of_mistakes(job: DaskJob, src: object) -> None:
    if job.interpolates:
        warn_of_palette(src)
    warn_of_doubts(job.doubts)
