"""Stores which instruction set is in use. With set 0, "none", the scalar loops do everything."""

cdef extern from "_simd/cpu.h" namespace "cvgeom":
    const char* instruction_sets()

cdef int active = 0


cdef int active_instruction_set() noexcept:
    return active


def supported():
    """Returns the names of the instruction sets that this CPU can run, narrowest first."""
    return instruction_sets().decode().split()


def choose(name):
    global active
    active = supported().index(name)


def chosen():
    return supported()[active]
