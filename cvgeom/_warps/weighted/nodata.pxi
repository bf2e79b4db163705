# A linear warp of one channel with holes, as depth maps are: one vector kernel for all steps.
#
# The plain engine drives it. It is the kernel of WeightedWarper, which has the loops.

cimport cython

from cvgeom._convert.compiled cimport Weighting
from cvgeom._simd.choice cimport active_instruction_set
from cvgeom._simd.sampling.samplers cimport SamplerKernel, is_linear, kOverread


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
    if not (kernels and weighting.is_nodata_plane and is_linear(&of_reals.sampler)):
        return None
    cdef NodataInterpolator holed = NodataInterpolator.__new__(NodataInterpolator)
    holed.weighting, holed.kernel = weighting, kernels.sample[<int>weighting.raw_depth]
    holed.depth, holed.overread = weighting.raw_depth, kOverread
    holed.sampler.taps, holed.sampler.channels = 2, 1
    holed.sampler.pixel_bytes, holed.sampler.meaning = weighting.raw_pixel_bytes, &weighting.meaning
    return holed
