"""The vector operations of each instruction set, and the choice among the sets.

vectors.h explains the notation of the SIMD kernels, and dispatch.h how Cython reaches them.
"""
