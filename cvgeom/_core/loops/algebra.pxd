cdef void invert(const double* m, int rows, double* inverse) noexcept
cdef void multiply(const double* left, const double* right, double* product) noexcept
