"""Stores which instruction set is in use. With set 0, "none", the scalar loops do everything.

For the tests, it can also count what is left to those loops. A call that misses its SIMD kernel
has the same bits, and would otherwise show only in the benchmark.
"""

cdef extern from "_simd/cpu.h" namespace "cvgeom":
    const char* instruction_sets()

cdef int active = 0
cdef bint is_counting = False
cdef long long counted = 0


cdef int active_instruction_set() noexcept:
    return active


cdef void count_scalar_work(Py_ssize_t items) noexcept nogil:
    global counted
    if is_counting:
        counted += items


def scalar_work_of(call):
    """Returns how many items the scalar loops took in a call, which must run on one thread."""
    global is_counting, counted
    is_counting, counted = True, 0
    try:
        call()
    finally:
        is_counting = False
    return counted


def supported():
    """Returns the names of the instruction sets that this CPU can run, narrowest first."""
    return instruction_sets().decode().split()


def choose(name):
    global active
    active = supported().index(name)


def chosen():
    return supported()[active]
