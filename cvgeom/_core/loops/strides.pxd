cimport numpy as cnp


cpdef bint is_ordinary(cnp.ndarray array) noexcept
cpdef bint is_readable(cnp.ndarray array) noexcept
cpdef bint is_fillable(cnp.ndarray array) noexcept
cpdef bint has_channels_first(Py_ssize_t first, Py_ssize_t second, Py_ssize_t third) noexcept
cpdef bint are_ordinary_planes(cnp.ndarray first, cnp.ndarray second) noexcept
cpdef bint has_reversed_channels(cnp.ndarray array) noexcept
cpdef void copy_reversed(cnp.ndarray src, cnp.ndarray dst) noexcept
