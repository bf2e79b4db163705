# These functions read the arguments of a blob, and run the engines of its images as jobs.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._core.compiled cimport Job, has_channels_first, new_job
from cvgeom._core.loops.image cimport Image, channels_in, image_of, new_block, start_of, to_float32
from cvgeom._core.reading.compiled cimport (
    Size, check_result, colour_from, count_plain, integer_from, size_from, switch_from,
)

import numpy as np

from cvgeom._blobs.arguments import (
    count_images, is_empty_stack, list_images, read_factors, read_padding, read_scalar, read_sides,
    refuse_channels, refuse_scaled_bytes, warn_of_left_out, warn_of_size, warn_of_unfilled,
)
from cvgeom._blobs.constants import DNN_LAYOUT_NCHW, DNN_LAYOUT_NHWC
from cvgeom._core.constants import CV_16F, CV_32F, CV_8U
from cvgeom._core.errors import wrong
from cvgeom._core.reading.arguments import not_among
from cvgeom._core.reading.arrays import FLOAT16, FLOAT32, allocate, memory_of, produce
from cvgeom._core.reading.mistakes import warn_of_doubts, warn_of_palette

cdef enum:
    IMAGES_IN_A_JOB = 16
    LONG_BATCH = 4096


cdef dict DTYPES = {CV_8U: np.dtype(np.uint8), CV_16F: FLOAT16, CV_32F: FLOAT32}


cdef int read_each_channel(value, str name, double default, int channels, double* out) except -1:
    """Writes a value for each channel to `out`.

    Missing values are 0. If there are no more than four, further channels repeat those four.
    """
    cdef double four[4]
    cdef int count = 4, channel
    if value is None:
        four = [default, default, default, default]
    else:
        count = count_plain(value, four, 4)
    if count < 0:
        values = read_scalar(value, name, channels)
        if len(values) > 4:
            for channel in range(channels):
                out[channel] = values[channel] if channel < len(values) else 0
            return 0
        four, count = values, 4
    for channel in range(channels):
        out[channel] = four[channel & 3] if channel & 3 < count else 0
    return 0


cdef inline bint has_some_zeros(const double* numbers, int count) noexcept:
    cdef int zeros = 0, i
    for i in range(count):
        zeros += numbers[i] == 0
    return 0 < zeros < count


@cython.final
cdef class BlobCall:
    """Holds one call while it is read. The methods run in order, and raise before `fill` starts."""

    cdef object rules
    cdef list pictures
    cdef bint is_empty  # The batch has no images, and one picture stands in for their shape.
    cdef Format format
    cdef cnp.dtype dtype
    cdef bytes numbers  # This owns the means and scales that `format` points to.
    cdef bint swaps  # This is swapRB.
    cdef PaddingMode padding
    cdef object colour

    cdef int take_images(self, list images, bint is_batch) except -1:
        cdef PicturePlan picture
        cdef Py_ssize_t number
        self.pictures = []
        for number in range(len(images)):
            picture = picture_from(images[number], number if is_batch else -1, self.rules)
            if not number:
                self.format.channels = channels_in(picture.pixels)
            elif channels_in(picture.pixels) != self.format.channels:
                refuse_channels(number, channels_in(picture.pixels), self.format.channels)
            self.pictures.append(picture)
        return 0

    cdef int take_shape(self, size, ddepth, layout) except -1:
        cdef Size sides = size_from(size, "size")
        cdef cnp.ndarray first = (<PicturePlan>self.pictures[0]).pixels
        if sides.width == sides.height == 0:
            sides = Size(first.shape[1], first.shape[0])
        elif not (0 < sides.width <= 1 << 26 and 0 < sides.height <= 1 << 26):
            read_sides(size, "size", may_be_none=True)
        self.dtype = DTYPES.get(integer_from(ddepth, "ddepth", CV_32F))
        if self.dtype is None:
            raise not_among("ddepth", ddepth, ("CV_32F", "CV_16F", "CV_8U"))
        if layout != DNN_LAYOUT_NCHW and layout != DNN_LAYOUT_NHWC:
            raise not_among("datalayout", layout, ("DNN_LAYOUT_NCHW", "DNN_LAYOUT_NHWC"))
        check_result(sides, self.format.channels, self.dtype)
        self.format.width, self.format.height = <int>sides.width, <int>sides.height
        self.format.sample_bytes = <int>self.dtype.itemsize
        self.format.is_planar = layout == DNN_LAYOUT_NCHW
        return 0

    cdef int take_numbers(self, scalefactor, mean, swapRB, bint are_opencvs) except -1:
        """Reads the numbers. `are_opencvs` says that OpenCV's own parameters have padded them."""
        cdef int channels = self.format.channels, channel
        self.numbers = new_block(2 * sizeof(double) * channels)
        cdef double* means = <double*>start_of(self.numbers)
        cdef double* scales = means + channels
        read_each_channel(scalefactor, "scalefactor", 1, channels, scales)
        read_each_channel(mean, "mean", 0, channels, means)
        cdef bint keeps_doubles = not self.format.is_planar and self.rules.scales_in_float64
        for channel in range(channels):
            if self.format.sample_bytes == 1 and scales[channel] != 1:
                refuse_scaled_bytes("scalefactor", scalefactor, 1)
            if self.format.sample_bytes == 1 and means[channel] != 0:
                refuse_scaled_bytes("mean", mean, 0)
            if scales[channel] and not keeps_doubles:
                scales[channel] = to_float32(scales[channel])
        if scales[0] >= 8:
            warn_of_size(read_scalar(scalefactor, "scalefactor", channels))
        cdef cnp.ndarray first = (<PicturePlan>self.pictures[0]).pixels
        if not has_channels_first(first.shape[0], first.shape[1], channels):  # That has warned.
            if has_some_zeros(scales, channels):
                warn_of_left_out(scalefactor, "scalefactor", channels, are_opencvs)
            if has_some_zeros(means, channels):
                warn_of_left_out(mean, "mean", channels, are_opencvs)
        self.format.means, self.format.scales = means, scales
        self.swaps = switch_from(swapRB, "swapRB")
        return 0

    cdef int take_resizing(self, list images, bint is_batch, interpolation, antialias) except -1:
        cdef PicturePlan picture
        cdef Py_ssize_t number
        for number in range(len(images)):
            picture = self.pictures[number]
            picture.format, picture.swaps, picture.colour = self.format, self.swaps, self.colour
            picture.plan_resize(self.padding, interpolation, antialias)
            if not cnp.PyArray_Check(images[number]) and picture.resize.interpolates:
                warn_of_palette(images[number], name_of(number if is_batch else -1))
        if type(interpolation) is not int:  # Only a filter can leave a doubt here.
            warn_of_doubts((<PicturePlan>self.pictures[0]).resize.doubts)
        # The colour is read here only so that a wrong one is refused before anything is written.
        if self.padding == LETTERBOX:
            colour_from(self.colour, "borderValue", FLOAT32, self.format.channels, self.rules)
        return 0

    cdef tuple shape_of(self, count):
        cdef const Format* format = &self.format
        if format.is_planar:
            return count, format.channels, format.height, format.width
        return count, format.height, format.width, format.channels

    cdef deliver(self, dst, str name):
        shape = self.shape_of(0 if self.is_empty else len(self.pictures))
        cdef cnp.npy_intp sides[4]
        sides = shape
        if dst is None and <double>sides[0] * sides[1] * sides[2] * sides[3] < 1 << 24:
            blob = cnp.PyArray_EMPTY(4, sides, self.dtype.type_num, 0)
            self.fill(None, blob)
            return blob
        sources = [(<PicturePlan>each).pixels for each in self.pictures]
        target = memory_of(dst, name)
        blob = produce((<object>self).fill, None, shape, target, self.dtype, sources, False, name)
        if blob is target:
            return dst
        if name == "dst":
            warn_of_unfilled(target, shape, self.dtype)
        return blob

    cpdef fill(self, _, cnp.ndarray blob):
        """Fills the blob a few images at a time, so that a long batch has few engines in memory."""
        cdef Py_ssize_t count = cnp.PyArray_DIM(blob, 0), start, number
        cdef PicturePlan picture
        cdef Image src, dst
        cdef Job job
        for start in range(0, count, <Py_ssize_t>IMAGES_IN_A_JOB):
            job = new_job(min(count - start, <Py_ssize_t>IMAGES_IN_A_JOB))
            for number in range(start, min(start + <Py_ssize_t>IMAGES_IN_A_JOB, count)):
                picture = self.pictures[number]
                src = image_of(picture.pixels)
                dst = picture.first_plane(<uint8_t*>cnp.PyArray_GETPTR1(blob, number))
                job.add(picture.engine(&src, &dst), &src, &dst)
            job.run()


cdef BlobCall begin_call(list images, bint is_batch, rules, given):
    cdef BlobCall call = BlobCall.__new__(BlobCall)
    call.rules = rules
    call.is_empty = is_batch and type(given) is not list and is_empty_stack(given)
    call.take_images(images, is_batch)
    return call


cdef list batch_from(given, rules, size, ddepth, layout, bint has_dst):
    """Lists a batch. If it is long, a blob that cannot be made is refused before all is read."""
    cdef BlobCall trial
    count = len(<list>given) if type(given) is list else count_images(given)
    if count > LONG_BATCH and not has_dst:
        trial = begin_call([next(iter(given))], True, rules, given)
        trial.take_shape(size, ddepth, layout)
        allocate(trial.shape_of(count), trial.dtype)
    return list_images(given, count)


def blob_by_arguments(
    given, scalefactor, size, mean, swapRB, crop, ddepth, interpolation, dst, antialias, rules,
    bint is_batch=False,
):
    cdef list images = [given]
    if is_batch:
        images = batch_from(given, rules, size, ddepth, DNN_LAYOUT_NCHW, dst is not None)
    cdef BlobCall call = begin_call(images, is_batch, rules, given)
    if type(scalefactor) is float:
        scalefactor = (scalefactor, scalefactor, scalefactor, scalefactor)
    elif scalefactor is not None:
        scalefactor = read_factors(scalefactor)
    call.take_shape(size, ddepth, DNN_LAYOUT_NCHW)
    call.take_numbers(scalefactor, mean, swapRB, False)
    call.padding = CROP if switch_from(crop, "crop") else STRETCH
    call.take_resizing(images, is_batch, interpolation, antialias)
    return call.deliver(dst, "dst")


def blob_by_params(given, bint is_batch, rules, blob, param, interpolation, antialias, dst):
    if blob is not None and dst is not None:
        raise wrong("dst", dst, "left out where blob is given")
    cdef list images = [given]
    cdef bint has_dst = blob is not None or dst is not None
    if is_batch:
        images = batch_from(given, rules, param.size, param.ddepth, param.datalayout, has_dst)
    cdef BlobCall call = begin_call(images, is_batch, rules, given)
    call.take_shape(param.size, param.ddepth, param.datalayout)
    cdef bint is_opencvs = not hasattr(param, "antialias")
    call.take_numbers(param.scalefactor, param.mean, param.swapRB, is_opencvs)
    call.padding, call.colour = <PaddingMode><int>read_padding(param.paddingmode), param.borderValue
    # OpenCV 5's own object lacks one of these two fields, and OpenCV 4's lacks both.
    if interpolation is None:
        interpolation = getattr(param, "interpolation", None)
    if antialias is None:
        antialias = getattr(param, "antialias", False)
    call.take_resizing(images, is_batch, interpolation, antialias)
    return call.deliver(dst, "dst") if blob is None else call.deliver(blob, "blob")
