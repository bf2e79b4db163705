# This is a shortcut for the linear warp of one channel with nodata, such as a depth map. One SIMD
# kernel decodes, interpolates and encodes, and the general engine, Warper, drives it.
#
# It has no scalar loop of its own. WeightedWarper gives the same bits without it.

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
        """Returns the kernel that was chosen when it was made, since there is no scalar loop."""
        return self.kernel


cdef Interpolator nodata_interpolator(Interpolator plain, Weighting weighting):
    """Returns an interpolator that reads the undecoded source, or None if it has no kernel."""
    cdef const NodataWarpKernels* kernels = nodata_warp_kernels(active_instruction_set())
    if not (kernels and weighting.is_nodata_plane and is_linear(&plain.sampler)):
        return None
    cdef NodataInterpolator made = NodataInterpolator.__new__(NodataInterpolator)
    made.weighting, made.kernel = weighting, kernels.sample[<int>weighting.raw_depth]
    made.depth, made.overread = weighting.raw_depth, kOverread
    made.mends_nans = plain.mends_nans and not weighting.scalar.skips_infinities
    made.sampler.taps, made.sampler.channels = 2, 1
    made.sampler.pixel_bytes = weighting.raw_pixel_bytes
    made.sampler.constants = &weighting.constants
    return made
