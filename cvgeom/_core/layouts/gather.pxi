# This code makes the rows of a view contiguous: a mirrored picture, some channels of many, every
# other pixel, planes with their channels first, or a transposed picture.
#
# Within a row, all such views are alike: samples lie at fixed steps from pixel to pixel and from
# channel to channel. So a block of pixels can be put together by the same few shuffles throughout.

cimport cython
cimport numpy as cnp
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from cvgeom._core.layouts.simd cimport Gather, kMostLoads, layout_kernels
from cvgeom._core.loops.image cimport Image, channels_in, image_of, pixel_at
from cvgeom._simd.basics cimport copy_few
from cvgeom._simd.choice cimport count_scalar_work

cdef enum:
    LANE = 16  # A shuffle picks among this many bytes.
    FEWEST_PLANNED = 256  # With fewer samples, planning shuffles would cost more than it saves.
    # A load may pass into the gap after a pixel. A longer gap might not be memory.
    LONGEST_SHUFFLED_STEP = 64


cdef void plan_gather(
    Gather* plan, Py_ssize_t pixel_step, Py_ssize_t channel_step, int channels, int sample_bytes,
    Py_ssize_t pixels,
) noexcept:
    """Plans for a view with these strides, of which about this many pixels will be read."""
    plan.pixel_step, plan.channel_step = pixel_step, channel_step if channels > 1 else sample_bytes
    plan.channels, plan.sample_bytes, plan.loads = channels, sample_bytes, 0
    if pixels * channels < FEWEST_PLANNED or not 0 < abs(pixel_step) <= LONGEST_SHUFFLED_STEP:
        return
    plan.block = LANE // (channels * sample_bytes)
    while plan.block and not plan_shuffles(plan):
        plan.block //= 2
    if plan.loads >= plan.block * (1 if plan.channel_step == sample_bytes else channels):
        plan.loads = 0  # The scalar loop needs no more loads than this.


cdef bint plan_shuffles(Gather* plan) noexcept:
    """Covers a block's bytes with loads, from the lowest up. Returns False if it takes too many."""
    cdef Py_ssize_t offsets[LANE]
    cdef Py_ssize_t start, overread = 0, last
    cdef int count = 0, size = plan.channels * plan.sample_bytes, x, channel, i
    for x in range(plan.block):
        for channel in range(plan.channels):
            for i in range(plan.sample_bytes):
                offsets[count] = x * plan.pixel_step + channel * plan.channel_step + i
                count += 1
    cdef unsigned int missing = (1U << count) - 1
    memset(plan.masks, 0x80, sizeof(plan.masks))
    plan.loads = 0
    while missing and plan.loads < kMostLoads:
        start, last = PY_SSIZE_T_MAX, 0
        for i in range(count):
            start = min(start, offsets[i]) if missing >> i & 1 else start
        for i in range(count):
            if missing >> i & 1 and offsets[i] - start < LANE:
                plan.masks[plan.loads][i] = <uint8_t>(offsets[i] - start)
                missing, last = missing ^ (1U << i), max(last, offsets[i] - start)
        plan.starts[plan.loads], overread = start, max(overread, LANE - 1 - last)
        plan.loads += 1
    cdef int margin = <int>((overread + abs(plan.pixel_step) - 1) // abs(plan.pixel_step))
    plan.before = margin if plan.pixel_step < 0 else 0
    plan.after = max(margin - plan.before, (LANE - count + size - 1) // size)
    plan.loads *= not missing
    return not missing


cdef void gather_run(
    int instruction_set, const Gather* plan, const uint8_t* pixels, uint8_t* out, int count
) noexcept nogil:
    """Copies `count` pixels of one row, and touches nothing beyond its first and last sample."""
    cdef Py_ssize_t size = plan.channels * plan.sample_bytes, done = 0
    if instruction_set and plan.loads and layout_kernels(instruction_set).gather(
        plan, pixels + plan.before * plan.pixel_step, count - plan.before - plan.after,
        out + plan.before * size,
    ):
        gather_samples(plan, pixels, plan.pixel_step, out, size, plan.before)
        done = count - plan.after
    pixels, out = pixels + done * plan.pixel_step, out + done * size
    gather_samples(plan, pixels, plan.pixel_step, out, size, count - done)


cdef inline void copy_strided(
    uint8_t* out, Py_ssize_t out_step, const uint8_t* first, Py_ssize_t step, Py_ssize_t count,
    int size,
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        memcpy(out + i * out_step, first + i * step, size)


cdef void gather_samples(
    const Gather* plan, const uint8_t* pixels, Py_ssize_t step, uint8_t* out, Py_ssize_t out_step,
    Py_ssize_t count,
) noexcept nogil:
    """This is the scalar loop. It copies whole pixels if it can, and else a channel at a time."""
    cdef Py_ssize_t size = plan.channels * plan.sample_bytes, i
    cdef Py_ssize_t part = size if plan.channel_step == plan.sample_bytes else plan.sample_bytes
    cdef const uint8_t* end = out + size
    count_scalar_work(count)
    while count and out < end:
        if part == 1:
            copy_strided(out, out_step, pixels, step, count, 1)
        elif part == 2:
            copy_strided(out, out_step, pixels, step, count, 2)
        elif part == 4:
            copy_strided(out, out_step, pixels, step, count, 4)
        elif part == 8:
            copy_strided(out, out_step, pixels, step, count, 8)
        else:
            for i in range(count):
                copy_few(out + i * out_step, pixels + i * step, part)
        out, pixels = out + part, pixels + plan.channel_step


@cython.final
cdef class Gatherer(Engine):
    cdef Gather plan

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const uint8_t* column = tile.src.data + tile.left * self.plan.pixel_step
        cdef int y
        if tile.dst.width < NARROW_VIEW:
            self.copy_columns(tile)
            return
        for y in range(tile.top, tile.bottom):
            gather_run(
                tile.instruction_set, &self.plan, column + y * tile.src.stride,
                pixel_at(&tile.dst, tile.left, y), tile.right - tile.left,
            )

    cdef void copy_columns(self, const Tile* tile) noexcept nogil:
        """Copies a narrow view down its columns, in bands of rows that stay in the cache."""
        cdef Py_ssize_t stride = tile.src.stride, x, y
        for y in range(tile.top, tile.bottom, 64):
            for x in range(tile.left, tile.right):
                gather_samples(
                    &self.plan, tile.src.data + y * stride + x * self.plan.pixel_step, stride,
                    pixel_at(&tile.dst, x, y), tile.dst.stride, min(64, tile.bottom - y),
                )


cdef bint is_transposed(cnp.ndarray view) noexcept:
    """Returns whether a view's columns lie closer in memory than its rows, and it is not small."""
    return (
        0 < abs(cnp.PyArray_STRIDE(view, 0)) < abs(cnp.PyArray_STRIDE(view, 1))
        and min(cnp.PyArray_DIM(view, 0), cnp.PyArray_DIM(view, 1)) >= 16
    )


cdef Py_ssize_t channel_step_of(cnp.ndarray view) noexcept:
    return cnp.PyArray_STRIDE(view, 2) if channels_in(view) > 1 else cnp.PyArray_ITEMSIZE(view)


cpdef int gather(cnp.ndarray view, cnp.ndarray copy) except -1:
    """Copies an image of any layout to a readable one of the same shape and dtype."""
    cdef Image src = image_of(view), dst = image_of(copy)
    cdef int sample_bytes = <int>cnp.PyArray_ITEMSIZE(view)
    if is_transposed(view):
        return gather_columns(view, &dst)
    cdef Gatherer engine = Gatherer.__new__(Gatherer)
    plan_gather(
        &engine.plan, cnp.PyArray_STRIDE(view, 1), channel_step_of(view), src.channels,
        sample_bytes, <Py_ssize_t>src.width * src.height,
    )
    engine.cost = 0.2 + 0.06 * src.pixel_bytes
    return engine.run(&src, &dst, True)


cdef int gather_columns(cnp.ndarray view, const Image* dst) except -1:
    """Transposes the view's columns, which are first made contiguous if they are not."""
    cdef cnp.ndarray columns = cnp.PyArray_SwapAxes(view, 0, 1), scattered
    cdef bint is_upward = cnp.PyArray_STRIDE(view, 0) < 0
    if is_upward:
        columns = columns[:, ::-1]
    if not is_readable(columns):
        scattered, columns = columns, empty_like(columns)
        gather(scattered, columns)
    cdef Image src = image_of(columns)
    return new_transposer(dst.pixel_bytes, False, is_upward).run(&src, dst, True)


cdef cnp.ndarray empty_like(cnp.ndarray view):
    return cnp.PyArray_EMPTY(view.ndim, cnp.PyArray_DIMS(view), cnp.PyArray_TYPE(view), 0)


cdef cnp.ndarray gathered(cnp.ndarray view):
    """Returns a contiguous copy of an image of plain numbers in native byte order."""
    cdef cnp.ndarray copy = empty_like(view)
    gather(view, copy)
    return copy
