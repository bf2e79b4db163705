from ._table cimport RowKernels


cdef const RowKernels* active_kernels() noexcept
