# From the arguments of the blobs to each image's resize, and the converter behind it.

cimport cython
cimport numpy as cnp
from libc.math cimport rint
from libc.stdint cimport uint8_t

from cvgeom._convert.compiled cimport Staged
from cvgeom._core.compiled cimport Engine, has_reversed_channels, is_ordinary
from cvgeom._core.loops.flags cimport INTER_LINEAR
from cvgeom._core.loops.image cimport (
    channels_in, depth_of, fill_pixels, new_block, start_of, to_float32,
)
from cvgeom._core.reading.compiled cimport (
    Size, check_result, colour_from, count_plain, integer_from, size_from,
)
from cvgeom._simd.basics cimport kOpaque

import numpy as np

from cvgeom._blobs.arguments import (
    list_images, read_factors, read_padding, read_picture, read_scalar, read_sides, refuse_channels,
    refuse_scaled_bytes, warn_of_unfilled,
)
from cvgeom._blobs.constants import DNN_LAYOUT_NCHW, DNN_LAYOUT_NHWC
from cvgeom._core.constants import CV_16F, CV_32F, CV_8U
from cvgeom._core.errors import wrong
from cvgeom._core.reading.arguments import not_among, read_switch
from cvgeom._core.reading.arrays import FLOAT16, FLOAT32, allocate, clean_copy, produce, shape_of
from cvgeom._core.reading.mistakes import warn_of_palette
from cvgeom._resize.compiled import read_resize

cdef dict DTYPES = {CV_8U: np.dtype(np.uint8), CV_16F: FLOAT16, CV_32F: FLOAT32}


@cython.final
@cython.no_gc
cdef class Picture:
    """One image of a blob."""

    cdef cnp.ndarray pixels
    cdef bint is_reversed  # these have the channels of what came, back to front
    cdef Framing framing
    cdef object resize


cdef Picture picture_from(value, Py_ssize_t number, rules):
    """`number` is -1 for an image that is in no batch."""
    cdef Picture picture = Picture.__new__(Picture)
    if cnp.PyArray_CheckExact(value) and has_reversed_channels(<cnp.ndarray>value):
        value, picture.is_reversed = value[..., ::-1], True
    if cnp.PyArray_CheckExact(value) and is_ordinary(<cnp.ndarray>value):
        if depth_of((<cnp.ndarray>value).descr) != kOpaque:
            picture.pixels = value
            return picture
    picture.pixels = read_picture(value, name_of(number), rules)
    return picture


cdef str name_of(Py_ssize_t number):
    return "image" if number < 0 else f"images[{number}]"


cdef int read_each_channel(value, str name, double default, int channels, double* out) except -1:
    """Missing values are 0, and up to four repeat in fours over further channels."""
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


@cython.final
cdef class BlobPlan:
    """Its steps come in the order of these methods. All errors come before `fill`."""

    cdef object rules
    cdef list pictures
    cdef Format format
    cdef cnp.dtype dtype
    cdef bytes numbers  # that the format points to
    cdef bint swaps
    cdef Padding padding
    cdef object colour

    cdef int take_images(self, list images, bint is_batch) except -1:
        cdef Picture picture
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
        cdef cnp.ndarray first = (<Picture>self.pictures[0]).pixels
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

    cdef int take_numbers(self, scalefactor, mean, swapRB) except -1:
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
        self.format.means, self.format.scales = means, scales
        self.swaps = swapRB is True or (swapRB is not False and read_switch(swapRB, "swapRB"))
        return 0

    cdef int take_resizing(self, list images, bint is_batch, interpolation, antialias) except -1:
        cdef Picture picture
        cdef Py_ssize_t number
        for number in range(len(images)):
            picture = self.pictures[number]
            self.frame(picture, interpolation, antialias)
            if not cnp.PyArray_Check(images[number]) and picture.resize.interpolates:
                warn_of_palette(images[number], name_of(number if is_batch else -1))
        if self.padding == LETTERBOX:  # only to refuse a wrong one in time
            colour_from(self.colour, "borderValue", FLOAT32, self.format.channels, self.rules)
        return 0

    cdef int frame(self, Picture picture, interpolation, antialias) except -1:
        cdef cnp.ndarray pixels = picture.pixels
        cdef int width = <int>pixels.shape[1], height = <int>pixels.shape[0]
        cdef Framing framing = framing_of(
            self.padding, width, height, self.format.width, self.format.height
        )
        # A crop is resized by its factor, unless float32 has left that a pixel short.
        cdef double factor = framing.factor if self.padding == CROP else 0
        cdef bint by_factor = (
            rint(width * factor) == framing.width and rint(height * factor) == framing.height
        )
        picture.framing = framing
        picture.resize = read_resize(
            self.rules, (height, width, self.format.channels), pixels.descr,
            None if by_factor else (framing.width, framing.height), factor, factor, interpolation,
            antialias, "centers",
        )
        return 0

    cdef deliver(self, dst, str name):
        cdef const Format* format = &self.format
        count = len(self.pictures)
        shape = (count, format.height, format.width, format.channels)
        if format.is_planar:
            shape = (count, format.channels, format.height, format.width)
        sources = () if dst is None else [(<Picture>each).pixels for each in self.pictures]
        blob = produce(self.fill, None, shape, dst, self.dtype, sources, False, name)
        if dst is not None and blob is not dst and name == "dst":
            warn_of_unfilled(dst, shape, self.dtype)
        return blob

    def fill(self, _, cnp.ndarray blob not None):
        cdef Batch batch = new_batch(self.format)
        cdef Py_ssize_t count = len(self.pictures), stride = cnp.PyArray_STRIDE(blob, 0), number
        cdef uint8_t* out = <uint8_t*>cnp.PyArray_DATA(blob)
        for number in range(count):
            self.add_to(batch, self.pictures[number])
            if batch.count == MOST_IMAGES or number == count - 1:
                batch.write(out + (number + 1 - batch.count) * stride, stride)
                batch = new_batch(self.format)

    cdef int add_to(self, Batch batch, Picture picture) except -1:
        cdef const Framing* framing = &picture.framing
        cdef int width = <int>min(framing.width, <double>self.format.width)
        cdef int height = <int>min(framing.height, <double>self.format.height)
        cdef int left = <int>max(-framing.left, 0.0), top = <int>max(-framing.top, 0.0)
        cdef cnp.ndarray pixels = picture.pixels
        resize = picture.resize
        cdef Engine engine = resize.engine_of_window(left, top, left + width, top + height)
        if resize.converts or resize.is_transposed or depth_of(pixels.descr) == kOpaque:
            pixels = resized_apart(resize, engine, pixels, width, height)
            copying = read_resize(
                self.rules, (<object>pixels).shape, pixels.descr, None, 1, 1, INTER_LINEAR, False,
                "centers",
            )
            engine = copying.engine_of_window(0, 0, width, height)
        cdef BlobConverter converter = blob_converter(
            self.format, depth_of(pixels.descr), <int>pixels.descr.itemsize,
            self.swaps != picture.is_reversed,
        )
        cdef bint has_margin = width < self.format.width or height < self.format.height
        cdef Staged staged = Staged.__new__(Staged)
        staged.hold(engine, converter, width, height, 1)
        return batch.add(
            staged, pixels, <int>max(framing.left, 0.0), <int>max(framing.top, 0.0), width, height,
            self.margin_of(pixels.descr) if has_margin else b"",
        )

    cdef bytes margin_of(self, cnp.dtype dtype):
        """A row of the border for each plane. Its colour is first a pixel of the image's dtype."""
        cdef Format format = self.format
        cdef int planes = format.channels if format.is_planar else 1, plane
        cdef Py_ssize_t size = format.channels // planes * format.sample_bytes
        cdef Py_ssize_t row_bytes = size * format.width
        cdef bytes colour = colour_from(
            self.colour, "borderValue", dtype, format.channels, self.rules
        )
        cdef bytes pixel = new_block(planes * size), rows = new_block(planes * row_bytes)
        format.width = format.height = 1
        cdef BlobConverter converter = blob_converter(format, depth_of(dtype), <int>dtype.itemsize, self.swaps)
        converter.encode(0, start_of(colour), start_of(pixel), 1)
        for plane in range(planes):
            fill_pixels(
                start_of(rows) + plane * row_bytes, start_of(pixel) + plane * size, size,
                self.format.width,
            )
        return rows


cdef cnp.ndarray resized_apart(resize, Engine engine, cnp.ndarray pixels, int width, int height):
    """For float16, and for a wide strip that becomes a tall one: neither comes row by row."""
    resized = allocate(shape_of(width, height, channels_in(pixels)), pixels.descr)
    resize.run(engine, pixels, resized, 0, 0, True)
    return clean_copy(resized, FLOAT32) if resized.dtype == FLOAT16 else resized


cdef BlobPlan plan_for(list images, bint is_batch, rules):
    cdef BlobPlan plan = BlobPlan.__new__(BlobPlan)
    plan.rules = rules
    plan.take_images(images, is_batch)
    return plan


def blob_by_arguments(
    given, bint is_batch, rules, scalefactor, size, mean, swapRB, crop, ddepth, interpolation,
    antialias, dst,
):
    cdef list images = list_images(given) if is_batch else [given]
    cdef BlobPlan plan = plan_for(images, is_batch, rules)
    if type(scalefactor) is float:
        scalefactor = (scalefactor, scalefactor, scalefactor, scalefactor)
    elif scalefactor is not None:
        scalefactor = read_factors(scalefactor)
    plan.take_shape(size, ddepth, DNN_LAYOUT_NCHW)
    plan.take_numbers(scalefactor, mean, swapRB)
    plan.padding = CROP if crop is not False and read_switch(crop, "crop") else STRETCH
    plan.take_resizing(images, is_batch, interpolation, antialias)
    return plan.deliver(dst, "dst")


def blob_by_params(given, bint is_batch, rules, blob, param, interpolation, antialias, dst):
    if blob is not None and dst is not None:
        raise wrong("dst", dst, "left out where blob is given")
    cdef list images = list_images(given) if is_batch else [given]
    cdef BlobPlan plan = plan_for(images, is_batch, rules)
    plan.take_shape(param.size, param.ddepth, param.datalayout)
    plan.take_numbers(param.scalefactor, param.mean, param.swapRB)
    plan.padding, plan.colour = <Padding><int>read_padding(param.paddingmode), param.borderValue
    # OpenCV's own object lacks one of these fields, and OpenCV 4's both.
    if interpolation is None:
        interpolation = getattr(param, "interpolation", None)
    if antialias is None:
        antialias = getattr(param, "antialias", False)
    plan.take_resizing(images, is_batch, interpolation, antialias)
    return plan.deliver(dst, "dst") if blob is None else plan.deliver(blob, "blob")
