# Engines that are made of other engines. They run two engines in turn or side by side, crop an
# engine's source, or surround its rectangle with a constant colour.

cimport cython
from libc.stdint cimport uint8_t

from cvgeom._core.loops.image cimport (
    Image, copy_colour, fill_pixels, is_gapless, move_window, new_block, pixel_at, repeats_one_byte,
    start_of,
)


@cython.final
cdef class EnginePair(Engine):
    """Runs two engines on each tile, so that the second can fill the pixels that the first left."""

    cdef Engine first, second

    cdef void work(self, Tile* tile) noexcept nogil:
        work_on(self.first, tile)
        work_on(self.second, tile)


cdef Engine in_sequence(Engine first, Engine second):
    """Returns an engine that runs `first` and then `second` on each tile."""
    cdef EnginePair both = EnginePair.__new__(EnginePair)
    both.first, both.second, both.cost = first, second, first.cost + second.cost
    both.scratch_bytes = max(first.scratch_bytes, second.scratch_bytes)
    both.row_step = min(first.row_step, second.row_step)
    both.whole_rows = first.whole_rows or second.whole_rows
    both.holds_source = first.holds_source or second.holds_source
    return both


@cython.final
cdef class SideBySide(Engine):
    cdef Engine first, second
    cdef int seam  # The second engine's columns begin here, in the whole result.

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile part = tile[0]
        part.right = self.seam - tile.dst.left
        work_on(self.first, &part)
        part.left, part.right = part.right, tile.right
        if not interrupted(tile):
            work_on(self.second, &part)


cdef Engine side_by_side(Engine first, Engine second, int seam):
    """Returns an engine that has `first` fill the columns before `seam`, and `second` the rest."""
    cdef SideBySide both = SideBySide.__new__(SideBySide)
    both.first, both.second, both.seam = first, second, seam
    both.scratch_bytes = max(first.scratch_bytes, second.scratch_bytes)
    both.cost, both.row_step, both.whole_rows = first.cost, first.row_step, True
    return both


@cython.final
cdef class Cropped(Engine):
    cdef Engine inner
    cdef int left, top, width, height

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile part = tile[0]
        move_window(&part.src, self.left, self.top, self.width, self.height)
        work_on(self.inner, &part)


cdef Engine on_crop(Engine inner, const Image* crop):
    """Returns an engine that gives `inner` only this window of the source."""
    cdef Cropped made = Cropped.__new__(Cropped)
    made.inner, made.cost, made.scratch_bytes = inner, inner.cost, inner.scratch_bytes
    made.row_step, made.whole_rows = inner.row_step, inner.whole_rows
    made.left, made.top, made.width, made.height = crop.left, crop.top, crop.width, crop.height
    return made


@cython.final
@cython.no_gc
cdef class Margins(Engine):
    """Has `inner` fill a rectangle of the result, and paints the rest in one colour."""

    cdef Engine inner
    # These bound the rectangle, counted from the first pixel of dst.
    cdef int left, top, right, bottom
    cdef int planes
    cdef bytes memory
    cdef const uint8_t* colour_rows  # This holds one full row of the colour for each plane.

    cdef void work(self, Tile* tile) noexcept nogil:
        self.paint(tile)
        cdef Tile part = tile[0]
        part.left, part.right = self.left, self.right
        part.top, part.bottom = max(tile.top, self.top), min(tile.bottom, self.bottom)
        if part.top < part.bottom:
            move_dst(
                &part, tile.dst.left + self.left, tile.dst.top + self.top, self.right - self.left,
                self.bottom - self.top,
            )
            work_on(self.inner, &part)

    cdef inline void paint(self, const Tile* tile) noexcept nogil:
        """Paints the part of the tile's rows that lies outside the rectangle, in every plane."""
        cdef Py_ssize_t size = tile.dst.pixel_bytes, row_bytes = size * tile.dst.width, plane
        cdef Py_ssize_t before = self.left * size, after = self.right * size
        cdef const uint8_t* colour_row
        cdef uint8_t* out
        cdef bint is_one_byte
        cdef int y
        for plane in range(self.planes):
            colour_row = self.colour_rows + plane * row_bytes
            if row_bytes <= 128 and is_gapless(&tile.dst):  # Short rows are painted whole, at once.
                out = pixel_at(&tile.dst, 0, plane * tile.dst.height + tile.top)
                fill_pixels(out, colour_row, row_bytes, tile.bottom - tile.top)
                continue
            is_one_byte = repeats_one_byte(colour_row, size)
            for y in range(tile.top, tile.bottom):
                out = pixel_at(&tile.dst, 0, plane * tile.dst.height + y)
                if self.top <= y < self.bottom:
                    copy_colour(out, colour_row, before, is_one_byte)
                    copy_colour(out + after, colour_row, row_bytes - after, is_one_byte)
                else:
                    copy_colour(out, colour_row, row_bytes, is_one_byte)


cdef Engine with_margins(
    Engine inner, const Image* inside, const Image* dst, bytes colour, int planes
):
    """Returns an engine that has `inner` fill the window `inside`, and paints the rest of `dst`.

    `inner` must have been made for `inside`, which lies within `dst`. If it is None, all of `dst`
    is margin. With several planes, `dst` is the first, the others follow it in memory, and `colour`
    has one pixel for each.
    """
    cdef Margins made = Margins.__new__(Margins)
    cdef Py_ssize_t size = dst.pixel_bytes, row_bytes = size * dst.width, plane
    made.planes, made.whole_rows, made.cost = planes, True, 0.04 * size * planes
    made.memory = new_block(planes * row_bytes)
    made.colour_rows = start_of(made.memory)
    for plane in range(planes):
        fill_pixels(
            start_of(made.memory) + plane * row_bytes, start_of(colour) + plane * size, size,
            dst.width,
        )
    if inner is not None:
        made.inner, made.row_step, made.scratch_bytes = inner, inner.row_step, inner.scratch_bytes
        made.left, made.top = inside.left - dst.left, inside.top - dst.top
        made.right, made.bottom = made.left + inside.width, made.top + inside.height
        made.cost += inner.cost * inside.width * inside.height / dst.width / dst.height
    return made
