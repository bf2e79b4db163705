"""Wraps the kinds of array that a large image comes in, so that Dask can pickle and name them."""

import mmap
import os
from typing import Any

import numpy as np
from dask.array.core import Array as DaskArray
from dask.base import is_dask_collection, tokenize

from .._core.reading.arrays import as_array
from .._core.reading.mistakes import warn_that_mask_is_dropped
from .._core.types import Array, DType, Shape


class Store:
    """Wraps an array that is read a window at a time.

    Dask makes its token from its pickle. Dask's own token for a lazily opened xarray would read
    every pixel.
    """

    def __init__(self, array: Any) -> None:
        self._array, self.chunks = array, getattr(array, "chunks", None)
        self.shape, self.dtype, self.ndim = tuple(array.shape), array.dtype, len(array.shape)

    def __getitem__(self, window: tuple[slice, ...]) -> Array:
        return np.asarray(self._array[window])


class MappedFile(Store):
    """Wraps a view of an np.memmap, and is pickled as its path and its place in the file."""

    def __init__(self, view: Array, path: str, start: int, changed: int) -> None:
        super().__init__(view)
        self._place = (path, start, changed)

    def __reduce__(self) -> tuple[Any, ...]:
        return _mapped_again, (*self._place, self.shape, self._array.strides, self.dtype)


def _mapped_again(
    path: str, start: int, changed: int, shape: Shape, strides: Shape, dtype: DType
) -> MappedFile:
    """Unpickles a MappedFile. `changed` is the file's mtime, which only alters the token."""
    view = np.ndarray(shape, dtype, np.memmap(path, np.uint8, "r"), start, strides)
    return MappedFile(view, path, start, changed)


def _mapped_file(view: Array) -> MappedFile | None:
    """Returns a MappedFile, or None unless another process can open the pixels' file."""
    owner: Any = view
    while isinstance(owner.base, np.ndarray):
        owner = owner.base
    is_mapped = isinstance(owner, np.memmap) and isinstance(owner.base, mmap.mmap)
    if not is_mapped or owner.mode == "c" or not os.path.isfile(owner.filename or ""):
        return None
    start = owner.offset + view.ctypes.data - owner.ctypes.data
    return MappedFile(view, os.fspath(owner.filename), start, os.stat(owner.filename).st_mtime_ns)


def open_array(value: Any, name: str) -> Any:
    """Returns a Dask array, a Store or an ndarray of two axes or more. It reads no lazy pixels."""
    if is_dask_collection(value) and not isinstance(value, DaskArray):
        value = getattr(value, "data", value)  # This unwraps an xarray.
    if isinstance(value, DaskArray):
        if hasattr(value._meta, "mask"):
            warn_that_mask_is_dropped(name)
        return value[None, :] if value.ndim == 1 else value
    if _is_stored(value):
        return Store(value)
    array = np.atleast_2d(as_array(value, name))
    return _mapped_file(array) or array


def _is_stored(value: Any) -> bool:
    parts = ("shape", "dtype", "chunks", "__getitem__")
    return all(hasattr(value, part) for part in parts) and len(value.shape) > 1


def token_of(array: Any) -> str:
    """Returns Dask's token for an array. One in memory is hashed, without a broadcast's repeats."""
    if not isinstance(array, np.ndarray):
        return tokenize(array)
    distinct = tuple(slice(None if stride else 1) for stride in array.strides)
    return tokenize(array[distinct], array.shape)
