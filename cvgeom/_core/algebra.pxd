cdef void invert(const double* m, int rows, double* inverse) noexcept
