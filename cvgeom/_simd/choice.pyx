"""Holds the choice of vector row kernels. With none chosen, the loops do everything."""

from ._table cimport supported_kernels


cdef const RowKernels* active = NULL


cdef const RowKernels* active_kernels() noexcept:
    return active


def supported():
    """The names of the instruction sets that this CPU can run, narrowest first."""
    names = ["none"]
    while supported_kernels(len(names) - 1):
        names.append(supported_kernels(len(names) - 1).name.decode())
    return names


def choose(name):
    global active
    active = supported_kernels(supported().index(name) - 1)


def chosen():
    return active.name.decode() if active else "none"
