"""Lays out the same pixels in memory in different ways."""

import ctypes
import mmap
import os
import weakref

import numpy as np

SYSTEM = ctypes.CDLL("kernel32" if os.name == "nt" else None)
SPARE_MAPPINGS = {}


def unaligned(array):
    buffer = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    buffer[...] = array
    return buffer


def with_odd_row_stride(array):
    buffer = np.zeros((len(array), array[0].nbytes + 1), np.uint8)
    view = np.ndarray(array.shape, array.dtype, buffer, 0, (buffer.strides[0], *array.strides[1:]))
    view[...] = array
    return view


LAYOUTS = [
    lambda array: array[::-1].copy()[::-1],
    lambda array: np.flip(np.flip(array).copy()),
    lambda array: array[..., ::-1].copy()[..., ::-1],
    lambda array: array.repeat(2, 0)[::2],
    lambda array: array.repeat(3, 1)[:, 1::3],
    lambda array: np.stack([array, array], -1)[..., 1],
    lambda array: np.concatenate([array, array], 1)[:, array.shape[1] :],
    lambda array: np.array(array, order="F"),
    lambda array: array.astype(array.dtype.newbyteorder()),
    unaligned,
    with_odd_row_stride,
]


def writable_layouts(array):
    """Returns a writable copy of a contiguous array in each layout."""
    return [layout(array) for layout in LAYOUTS]


def forbid_page(address):
    page = ctypes.c_void_p(address), ctypes.c_size_t(mmap.PAGESIZE)
    if os.name == "nt":
        no_access, previous = 1, ctypes.c_uint32()
        assert SYSTEM.VirtualProtect(*page, no_access, ctypes.byref(previous))
    else:
        assert SYSTEM.mprotect(*page, 0) == 0


def between_guards(size):
    """Returns whole pages between two that cannot be accessed.

    They are used again once no array holds them, since mapping is slow under Wine.
    """
    page, spare = mmap.PAGESIZE, SPARE_MAPPINGS.setdefault(size, [])
    mapping = spare.pop() if spare else mmap.mmap(-1, size + 2 * page)
    memory = np.frombuffer(mapping, np.uint8)
    for offset in (0, page + size):
        forbid_page(memory.ctypes.data + offset)
    weakref.finalize(memory, spare.append, mapping)
    return memory[page:-page]


def guarded(array, at_end):
    """Returns a copy whose first or last byte lies next to a page that cannot be accessed."""
    memory = between_guards(-(-array.nbytes // mmap.PAGESIZE) * mmap.PAGESIZE)
    start = len(memory) - array.nbytes if at_end else 0
    copy = memory[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def against_guards(array):
    """Yields copies with a guard page at either end, each with both signs of the row stride."""
    for at_end in (False, True):
        yield guarded(array, at_end)
        yield guarded(array[::-1], at_end)[::-1]
