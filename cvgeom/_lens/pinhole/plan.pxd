cdef int projection_from(value, str name, double* entries) except -1
