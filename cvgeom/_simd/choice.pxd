cdef int active_instruction_set() noexcept
cdef void count_scalar_work(Py_ssize_t items) noexcept nogil
