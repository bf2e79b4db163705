"""Wraps the kinds of array that a large image comes in, so that Dask can pickle and name them."""

import mmap
import os
import platform
import uuid
from typing import Any, NamedTuple

import numpy as np
from dask.array.core import Array as DaskArray
from dask.base import is_dask_collection, tokenize

from .._core.errors import FAILED_ASSERTION, refusal
from .._core.reading.arrays import allocate, as_array
from .._core.reading.mistakes import warn_that_mask_is_dropped
from .._core.types import Array, DType, Shape

_MOST_HASHED_BYTES = 1 << 24
_HOST = platform.node()
_MAPS = "/proc/self/maps"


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


class Mapped(Store):
    """Wraps a view of a memory map. Its pixels may change at any time, with no sign of it."""

    _place: tuple[object, ...] = ()

    def token(self) -> str:
        """Returns the hash of a small map's pixels, and a new token each time for a large one."""
        if self._array.nbytes > _MOST_HASHED_BYTES:
            return uuid.uuid4().hex
        return tokenize(np.ascontiguousarray(self._array), self._place)


class FileIdentity(NamedTuple):
    """Tells a file from another at the same path. An inode means nothing on another host."""

    host: str
    inode: int
    size: int

    @classmethod
    def of(cls, path: str) -> "FileIdentity":
        status = os.stat(path)
        return cls(_HOST, status.st_ino, status.st_size)

    def is_still_at(self, path: str) -> bool:
        if not os.path.isfile(path):
            return False
        now = FileIdentity.of(path)
        return now.inode == self.inode if now.host == self.host else now.size == self.size


class MappedFile(Mapped):
    """Wraps a view of an np.memmap, and is pickled as its path and its place in the file."""

    def __init__(self, view: Array, path: str, start: int, identity: FileIdentity) -> None:
        super().__init__(view)
        self._place, self._identity = (path, start), identity

    def __reduce__(self) -> tuple[Any, ...]:
        layout = self.shape, self._array.strides, self.dtype
        return _mapped_again, (*self._place, tuple(self._identity), *layout)


class ReplacedFile(Store):
    """Stands for a MappedFile that is gone. It fails in a task, whose error reaches the user."""

    def __init__(self, path: str, shape: Shape, dtype: DType) -> None:
        self._path, self.chunks = path, None
        self.shape, self.dtype, self.ndim = shape, dtype, len(shape)

    def __getitem__(self, window: tuple[slice, ...]) -> Array:
        raise refusal(
            f"the memory map's file {self._path} was removed or replaced after the call. Open it "
            "again, and make the call again",
            FAILED_ASSERTION,
        )


def _mapped_again(
    path: str, start: int, identity: Any, shape: Shape, strides: Shape, dtype: DType
) -> Store:
    """Unpickles a MappedFile. Release 5.1.0.2 gave the file's time in the place of `identity`."""
    known = FileIdentity(*identity) if isinstance(identity, tuple) else FileIdentity.of(path)
    if not known.is_still_at(path):
        return ReplacedFile(path, shape, dtype)
    view = np.ndarray(shape, dtype, np.memmap(path, np.uint8, "r"), start, strides)
    return MappedFile(view, path, start, known)


def _is_mapped_from(owner: np.memmap[Any, Any], path: str) -> bool:
    """Says whether the path still names the map's file.

    Linux lists each map's present path. Elsewhere, only the file's size tells.
    """
    mapping: Any = owner.base
    if not os.path.isfile(path) or os.path.getsize(path) != mapping.size():
        return False
    if platform.system() != "Linux" or not os.path.exists(_MAPS):
        return True
    with open(_MAPS, errors="surrogateescape") as maps:
        for line in maps:
            addresses, *_, name = line.rstrip("\n").split(maxsplit=5)
            low, high = (int(address, 16) for address in addresses.split("-"))
            if low <= owner.ctypes.data < high:
                return name == os.path.realpath(path)
    return False


def _as_mapped(view: Array) -> Mapped | None:
    """Returns a MappedFile if another process can open the view's file, or else a Mapped.

    It returns None unless the view is of a memory map.
    """
    owner: Any = view
    while isinstance(owner.base, np.ndarray):
        owner = owner.base
    if not isinstance(getattr(owner.base, "obj", owner.base), mmap.mmap):
        return None
    path = os.fspath(getattr(owner, "filename", None) or "")
    if not isinstance(owner, np.memmap) or owner.mode == "c" or not _is_mapped_from(owner, path):
        return Mapped(view)
    start = owner.offset + view.ctypes.data - owner.ctypes.data
    return MappedFile(view, path, start, FileIdentity.of(path))


def _distinct(array: Array) -> Array:
    """Returns a view without a broadcast's repeats."""
    return array[tuple(slice(None if stride else 1) for stride in array.strides)]


def _snapshot(array: Array) -> Array:
    """Returns a read-only copy in C order, so that the caller may go on to change the array."""
    distinct = _distinct(array)
    copy = allocate(distinct.shape, array.dtype)
    copy[...] = distinct
    return np.broadcast_to(copy, array.shape)


def open_array(value: Any, name: str) -> Any:
    """Returns a Dask array, a Store, or a copy of an array in memory, of two axes or more.

    It reads no lazy pixels.
    """
    is_lazy = is_dask_collection(value)
    if not isinstance(value, DaskArray) and (is_lazy or getattr(value, "_in_memory", False)):
        value = getattr(value, "data", value)  # This unwraps an xarray.
    if isinstance(value, DaskArray):
        if hasattr(value._meta, "mask"):
            warn_that_mask_is_dropped(name)
        return value[None, :] if value.ndim == 1 else value
    if _is_stored(value):
        return Store(value)
    array = np.atleast_2d(as_array(value, name))
    return _as_mapped(array) or _snapshot(array)


def _is_stored(value: Any) -> bool:
    parts = ("shape", "dtype", "chunks", "__getitem__")
    return all(hasattr(value, part) for part in parts) and len(value.shape) > 1


def token_of(array: Any) -> str:
    """Returns Dask's token for what `open_array` gave. An array in memory is hashed."""
    if isinstance(array, Mapped):
        return array.token()
    if isinstance(array, np.ndarray):
        return tokenize(_distinct(array), array.shape)
    return tokenize(array)
