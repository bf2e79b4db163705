cdef int active_instruction_set() noexcept
