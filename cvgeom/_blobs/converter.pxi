# Writes pixels into a blob: swaps red and blue, subtracts, scales, and splits into planes.

cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint16_t, uint32_t, uint8_t
from libc.string cimport memcpy, memset

from cvgeom._convert.compiled cimport RowConverter
from cvgeom._convert.float16 cimport to_float16
from cvgeom._core.loops.image cimport depth_of, sample_t
from cvgeom._simd.basics cimport Depth, kUint8, kVectorDepths


cdef extern from "_blobs/simd.h" namespace "cvgeom" nogil:
    enum:
        kPatternCapacity, kFewestWidened

    struct Pattern:
        float means[kPatternCapacity]
        float scales[kPatternCapacity]
        double wide_scales[kPatternCapacity]
        int is_wide

    struct Widening:
        int channels, is_planar
        ptrdiff_t plane_bytes
        uint8_t masks[4][16]
        float means[4][4]
        float scales[4][4]

    ctypedef void (*Scale)(const Pattern*, const uint8_t*, int, uint8_t*) noexcept nogil

    struct BlobKernels:
        void (*widen)(const Widening*, const uint8_t*, int, uint8_t*) noexcept nogil
        void (*split)(
            const uint8_t*, int, int, int, const uint8_t*, uint8_t*, ptrdiff_t) noexcept nogil
        void (*swap)(const uint8_t*, int, int, const uint8_t*, uint8_t*) noexcept nogil
        Scale to_singles[4]
        Scale to_float16s[4]

    const BlobKernels* blob_kernels(int instruction_set)


# How a blob holds one image.
cdef struct Format:
    int width, height, channels
    int sample_bytes  # 1 is uint8, and the others are floats
    bint is_planar
    const double* means  # for each of the blob's channels
    const double* scales


# What vector kernels can do for a converter.
cdef enum BlobMethod:
    BY_LOOPS, BY_WIDENING, IN_TWO_STEPS


cdef enum:
    RUN_BYTES = 1024  # of one channel, that are rearranged at a time
    PLANE_CAPACITY = RUN_BYTES + 64  # `split` and `swap` write whole vectors


# One channel of a run of pixels. The steps are in samples.
cdef struct ChannelRun:
    int count, step, out_step, out_bytes
    float mean
    double scale
    uint8_t* out


cdef BlobConverter blob_converter(Format format, cnp.dtype dtype, bint swaps):
    """For pixels of this dtype. The format's numbers must outlive it."""
    cdef Depth depth = depth_of(dtype)
    cdef int sample_bytes = <int>dtype.itemsize
    cdef BlobConverter converter = BlobConverter.__new__(BlobConverter)
    converter.format, converter.depth, converter.channels = format, depth, format.channels
    converter.pixel_bytes, converter.swaps = format.channels * sample_bytes, swaps and format.channels >= 3
    converter.plane_bytes = <Py_ssize_t>format.width * format.height * format.sample_bytes
    converter.dtype, converter.cost = dtype, format.channels
    cdef bint is_bytes = depth == kUint8
    cdef bint has_twins = is_bytes or (depth < <Depth>kVectorDepths and format.sample_bytes > 1)
    if has_twins and format.channels <= 4:
        converter.cost *= 0.04 * format.sample_bytes
        if is_bytes and format.sample_bytes == 4 and converter.plan_widening():
            converter.method = BY_WIDENING
        else:
            converter.method = IN_TWO_STEPS
            converter.plan_two_steps()
    return converter


@cython.final
cdef class BlobConverter(RowConverter):
    cdef Format format
    cdef bint swaps
    cdef Py_ssize_t plane_bytes
    cdef BlobMethod method
    cdef Widening widening
    cdef uint8_t mask[16]
    cdef Pattern patterns[4]

    cdef inline int source_of(self, int channel) noexcept nogil:
        return 2 - channel if self.swaps and channel < 3 else channel

    cdef bint plan_widening(self) noexcept:
        """False if a scale needs a double."""
        cdef Widening* plan = &self.widening
        cdef const Format* format = &self.format
        cdef int channels = self.channels, pixel, channel, k, word
        plan.channels, plan.is_planar = channels, format.is_planar
        plan.plane_bytes = self.plane_bytes
        memset(plan.masks, 0x80, sizeof(plan.masks))
        for pixel in range(4):
            for channel in range(channels):
                k, word = channel, pixel
                if not format.is_planar:
                    k, word = (pixel * channels + channel) // 4, (pixel * channels + channel) % 4
                plan.masks[k][4 * word] = pixel * channels + self.source_of(channel)
                plan.means[k][word] = <float>format.means[channel]
                plan.scales[k][word] = <float>format.scales[channel]
                if plan.scales[k][word] != format.scales[channel]:
                    return False
        return True

    cdef void plan_two_steps(self) noexcept:
        """The first puts samples in the blob's order, and the second scales runs of them."""
        cdef int size = self.pixel_bytes // self.channels, pixel, channel, plane, i
        cdef Pattern* pattern
        for i in range(16):
            if self.format.is_planar:
                pixel, channel = i % 4 // size, i // 4
            else:
                pixel, channel = i // self.pixel_bytes, i % self.pixel_bytes // size
            self.mask[i] = pixel * self.pixel_bytes + self.source_of(channel) * size + i % size & 15
        for plane in range(self.channels if self.format.is_planar else 1):
            pattern, channel = &self.patterns[plane], plane
            for i in range(<int>kPatternCapacity):
                pattern.means[i] = <float>self.format.means[channel]
                pattern.wide_scales[i] = self.format.scales[channel]
                pattern.scales[i] = <float>pattern.wide_scales[i]
                pattern.is_wide |= pattern.scales[i] != pattern.wide_scales[i]
                if not self.format.is_planar:
                    channel = channel + 1 if channel + 1 < self.channels else 0

    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        """`out` is in the first plane."""
        if instruction_set and self.method == BY_WIDENING and count >= kFewestWidened:
            blob_kernels(instruction_set).widen(&self.widening, pixels, count, out)
            return
        if instruction_set and self.method == IN_TWO_STEPS:
            self.encode_in_two_steps(blob_kernels(instruction_set), pixels, out, count)
            return
        cdef const Format* format = &self.format
        cdef int size = self.pixel_bytes // self.channels, channel
        cdef Py_ssize_t apart = self.plane_bytes if format.is_planar else format.sample_bytes
        cdef ChannelRun work
        for channel in range(self.channels):
            work = ChannelRun(
                count, self.channels, 1 if format.is_planar else self.channels, format.sample_bytes,
                <float>format.means[channel], format.scales[channel], out + channel * apart,
            )
            run_by_depth(self.depth, &work, <void*>(pixels + self.source_of(channel) * size))

    cdef void encode_in_two_steps(
        self, const BlobKernels* kernels, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        cdef int channels = self.channels, size = self.pixel_bytes // channels, run, plane
        cdef uint32_t room[PLANE_CAPACITY]  # for four planes, and aligned for any sample
        cdef uint8_t* arranged = <uint8_t*>room
        if channels == 1 or not (self.swaps or self.format.is_planar):
            self.scale(kernels, 0, pixels, count * channels, out)
            return
        while count:
            run = min(count, RUN_BYTES // size)
            if self.format.is_planar:
                kernels.split(pixels, run, channels, size, self.mask, arranged, PLANE_CAPACITY)
                for plane in range(channels):
                    self.scale(
                        kernels, plane, arranged + plane * PLANE_CAPACITY, run,
                        out + plane * self.plane_bytes,
                    )
            else:
                kernels.swap(pixels, run, self.pixel_bytes, self.mask, arranged)
                self.scale(kernels, 0, arranged, run * channels, out)
            out += run * self.format.sample_bytes * (1 if self.format.is_planar else channels)
            pixels, count = pixels + run * self.pixel_bytes, count - run

    cdef void scale(
        self, const BlobKernels* kernels, int plane, const uint8_t* samples, int count, uint8_t* out
    ) noexcept nogil:
        if self.format.sample_bytes == 4:
            kernels.to_singles[<int>self.depth](&self.patterns[plane], samples, count, out)
        elif self.format.sample_bytes == 2:
            kernels.to_float16s[<int>self.depth](&self.patterns[plane], samples, count, out)
        else:
            memcpy(out, samples, count)


cdef inline void typed_loop(const ChannelRun* given, sample_t* samples) noexcept nogil:
    cdef ChannelRun work = given[0]
    cdef Py_ssize_t i, at
    cdef float value
    for i in range(work.count):
        # The product of two floats is exact in a double, so one rule serves both kinds of scale.
        value = <float>(<float>(<float>samples[i * work.step] - work.mean) * work.scale)
        at = i * work.out_step
        if work.out_bytes == 4:
            (<float*>work.out)[at] = value
        elif work.out_bytes == 2:
            (<uint16_t*>work.out)[at] = to_float16(value)
        else:  # OpenCV drops the fraction
            work.out[at] = 255 if value >= 255 else <uint8_t>value if value > 0 else 0


ctypedef ChannelRun LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"
