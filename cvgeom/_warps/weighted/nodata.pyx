# twins: nodata_simd.cpp
"""A linear warp of one channel with holes, as depth maps are: one vector kernel for all steps.

The plain engine drives it. It is the kernel of WeightedWarper, which has the loops.
"""

cimport cython

from cvgeom._kernels cimport Interpolator, SamplerKernel, kOverread
from cvgeom._simd.choice cimport active_instruction_set
from cvgeom._convert.weighting.converter cimport Weighting


cdef extern from "_warps/weighted/nodata_simd.h" namespace "cvgeom" nogil:
    struct NodataWarpKernels:
        SamplerKernel sample[4]

    const NodataWarpKernels* nodata_warp_kernels(int instruction_set)


@cython.final
cdef class NodataInterpolator(Interpolator):
    cdef Weighting weighting
    cdef SamplerKernel kernel

    cdef SamplerKernel kernel_for(self, int instruction_set) noexcept nogil:
        """It has no loop, so it keeps to the instruction set that it was made under."""
        return self.kernel


def around_holes(Interpolator of_reals not None, Weighting weighting not None):
    """An interpolator of the samples themselves, or None if there is no such kernel."""
    cdef const NodataWarpKernels* kernels = nodata_warp_kernels(active_instruction_set())
    if not (kernels and weighting.is_nodata_plane and of_reals.sampler.taps == 2):
        return None
    cdef NodataInterpolator holed = NodataInterpolator.__new__(NodataInterpolator)
    holed.weighting, holed.kernel = weighting, kernels.sample[<int>weighting.raw_depth]
    holed.depth, holed.rounding, holed.overread = weighting.raw_depth, of_reals.rounding, kOverread
    holed.sampler.taps, holed.sampler.channels = 2, 1
    holed.sampler.pixel_bytes, holed.sampler.meaning = weighting.raw_pixel_bytes, &weighting.meaning
    return holed
