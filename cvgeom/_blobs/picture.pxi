# This is the plan for one image of a blob. It is a resize, whose rows a BlobConverter writes into
# the blob. A letterbox also gets margins of the border's colour.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._convert.compiled cimport staged, type_converter
from cvgeom._core.compiled cimport Engine, Plan, with_margins
from cvgeom._core.loops.image cimport Image, depth_of, move_window, new_block, start_of
from cvgeom._core.reading.compiled cimport colour_from, plain_image, unreversed
from cvgeom._simd.basics cimport kOpaque

from cvgeom._blobs.arguments import read_picture
from cvgeom._core.reading.arrays import FLOAT32, LARGEST_ROW_BYTES, LARGEST_SIDE, clean_copy
from cvgeom._resize.compiled import read_resize

FILTER_REACH = 9  # No filter that enlarges reads this many pixels to either side.


@cython.final
@cython.no_gc
cdef class PicturePlan(Plan):
    """Plans one image. Its whole result is the resized image, and the blob is a window of that.

    So the window of a crop lies within the result, and that of a letterbox reaches past it.
    """

    cdef object rules
    cdef cnp.ndarray pixels
    cdef bint is_reversed  # The caller gave a view of `pixels` with its channels reversed.
    cdef Format format
    cdef bint swaps
    cdef object colour
    cdef Framing framing
    cdef Plan resize

    cdef int plan_resize(self, PaddingMode padding, interpolation, antialias) except -1:
        cdef int width = <int>self.pixels.shape[1], height = <int>self.pixels.shape[0]
        cdef Framing framing = framing_of(
            padding, width, height, self.format.width, self.format.height
        )
        if padding == CROP and self.is_too_long(framing):
            self.keep_middle(framing.factor)
            width, height = <int>self.pixels.shape[1], <int>self.pixels.shape[0]
            framing = framing_of(padding, width, height, self.format.width, self.format.height)
        cdef double factor = crop_factor(padding, framing, width, height)
        self.framing = framing
        self.resize = read_resize(
            self.rules, (height, width, self.format.channels), self.pixels.descr,
            None if factor else (framing.width, framing.height), factor, factor, interpolation,
            antialias, "centers",
        )
        if self.is_reversed and self.resize.votes_together:  # Their order then decides ties.
            self.pixels, self.is_reversed = clean_copy(self.pixels[..., ::-1]), False
        return 0

    cdef bint is_too_long(self, Framing framing) except -1:
        """Returns whether `resize` would refuse the whole result, of which a crop keeps little."""
        cdef double longest = max(framing.width, framing.height)
        cdef double row_bytes = framing.width * self.format.channels * self.pixels.descr.itemsize
        return max(longest, row_bytes) > 1 << 26 and (
            longest > LARGEST_SIDE or row_bytes > LARGEST_ROW_BYTES
        )

    cdef int keep_middle(self, double factor) except -1:
        """Cuts as much from both ends of the image as the crop and its filter can do without."""
        height, width = self.pixels.shape[0], self.pixels.shape[1]
        top = max((height - int(self.format.height / factor)) // 2 - FILTER_REACH, 0)
        left = max((width - int(self.format.width / factor)) // 2 - FILTER_REACH, 0)
        self.pixels = self.pixels[top:height - top, left:width - left]
        return 0

    cdef Image first_plane(self, uint8_t* start) noexcept:
        """Returns the first plane of the image's part of the blob, which begins at `start`.

        The planes are contiguous. A blob with channels last has only one for each image.
        """
        cdef Image plane
        plane.data, plane.depth = start, kOpaque
        plane.left, plane.top = <int>-self.framing.left, <int>-self.framing.top
        plane.width, plane.height = self.format.width, self.format.height
        plane.channels = 1 if self.format.is_planar else self.format.channels
        plane.pixel_bytes = plane.channels * self.format.sample_bytes
        plane.stride = <Py_ssize_t>plane.width * plane.pixel_bytes
        return plane

    cdef Engine engine(self, const Image* src, const Image* dst):
        cdef int width = <int>min(self.framing.width, <double>dst.width)
        cdef int height = <int>min(self.framing.height, <double>dst.height)
        cdef Image inside = dst[0]
        move_window(&inside, max(dst.left, 0), max(dst.top, 0), width, height)
        cdef Engine engine = self.resize.engine(src, &inside)
        cdef cnp.dtype dtype = self.pixels.descr
        if dtype.type_num == cnp.NPY_FLOAT16:  # The resize rounds to float16, as it does alone.
            to_floats = type_converter(dtype, dtype, FLOAT32, self.format.channels)
            engine, dtype = staged(engine, to_floats, width, height, 1), FLOAT32
        # Reversing three channels is swapping red and blue, which the converter does anyway.
        writer = blob_converter(self.format, dtype, self.swaps != self.is_reversed)
        engine = staged(engine, writer, width, height, 1)
        if width == dst.width and height == dst.height:
            return engine
        cdef int planes = self.format.channels // dst.channels
        return with_margins(engine, &inside, dst, self.margin_colour(dtype), planes)

    cdef bytes margin_colour(self, cnp.dtype dtype):
        """Returns the border's colour as the blob holds it, by converting it as a 1 x 1 image."""
        cdef Format format = self.format
        cdef bytes colour = colour_from(
            self.colour, "borderValue", dtype, format.channels, self.rules
        )
        cdef bytes pixel = new_block(<Py_ssize_t>format.channels * format.sample_bytes)
        format.width = format.height = 1
        blob_converter(format, dtype, self.swaps).encode(0, start_of(colour), start_of(pixel), 1)
        return pixel


cdef PicturePlan picture_from(value, Py_ssize_t number, rules):
    """Reads one image. `number` is its index in the batch, or -1 if there is no batch."""
    cdef PicturePlan picture = PicturePlan.__new__(PicturePlan)
    forward = unreversed(value)
    picture.rules, picture.is_reversed = rules, forward is not None
    if picture.is_reversed:
        value = forward
    picture.pixels = plain_image(value)
    if picture.pixels is None or depth_of(picture.pixels.descr) == kOpaque:
        picture.pixels = read_picture(value, name_of(number), rules)
    return picture


cdef str name_of(Py_ssize_t number):
    return "image" if number < 0 else f"images[{number}]"
