# twins: filter_rows.cpp
"""The resize engine for every separable filter: a pass down the columns, then a pass across.

It works on a strip of rows and a panel of columns at a time, so the sums between the passes stay
in the cache. They are int32 for uint8, else floats, or doubles where floats would lose too much.
"""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset

from .._core.bands cimport Engine, Tile, interrupted
from .._core.image cimport (
    Depth, Image, copy_pixels, depth_of, image_of, kUint8, kVectorDepths, new_vector, pixel_at,
    whole_lines,
)
from .._simd.choice cimport active_instruction_set
from . cimport filter_across, filter_down
from .filter_pairs cimport fitting_vectors, plan_pairs
from .filter_rows cimport FilterRows, Pairs, Strip, Taps, filter_rows, kMostStripRows
from .taps cimport Axis

cnp.import_array()

cdef enum:
    TAPS_AT_ONCE = 32  # source rows read side by side: prefetchers lose track of many more
    PANEL_SAMPLES = 4096  # across a panel, whose sums stay in the second-level cache
    CHUNK_SAMPLES = 256  # across a chunk, whose columns stay in the first
    WIDEST_STRIP = 1 << 18  # past this many samples, rows go across one at a time
    SPARSE = 3  # outputs this many filters apart have their taps copied together first


cdef int whole_stores(double pixels, int pixel_bytes) noexcept:
    """About this many pixels: a vector's stores take 16 bytes at least, and do best with 64."""
    cdef int unit = 64
    while unit > 1 and (unit > 2 * pixels or unit // 2 * pixel_bytes % 64 == 0):
        unit //= 2
    return max(<int>(pixels / unit + 0.5) * unit, 1 + 15 // pixel_bytes)


@cython.final
cdef class Convolver(Engine):
    cdef Axis x, y
    cdef Depth depth
    cdef bint doubles
    cdef int channels, pixel_bytes, sum_bytes, panel, chunk
    cdef int strip_rows  # that the scratch has room for
    cdef Py_ssize_t sums_stride, packed_stride, columns_bytes, spare_stride
    cdef int32_t* first  # of each output's taps, among the sums
    # If sparse: the byte offset of the x.most pixels that are copied for each output.
    cdef int32_t* runs
    cdef cnp.ndarray memory, pair_memory
    cdef Pairs pairs
    cdef int pair_vectors  # the sizes of vector that can use `pairs`, added up

    def __init__(
        self, Axis x not None, Axis y not None, cnp.dtype dtype not None, int channels, bint doubles
    ):
        cdef double x_scale = (x.high - x.low) / <double>x.count
        self.x, self.y, self.src_left, self.src_top = x, y, x.low, y.low
        self.depth, self.doubles, self.channels = depth_of(dtype), doubles, channels
        self.pixel_bytes = channels * <int>dtype.itemsize
        self.first, self.sum_bytes = x.first, 8 if doubles else 4
        if x_scale > SPARSE * x.most:
            self.plan_runs()
            x_scale = x.most
        self.cost = 0.08 * channels * (x_scale * y.most + x.most + 2) * (4 if doubles else 1)
        self.row_step = kMostStripRows

        cdef double samples_per_output = max(x_scale, 1.0) * channels
        self.panel = whole_stores(PANEL_SAMPLES / samples_per_output, self.pixel_bytes)
        self.panel = min(self.panel, x.count)
        # Neighbouring chunks both transpose the taps between them, so long filters need wider ones.
        self.chunk = whole_stores(
            max(CHUNK_SAMPLES / samples_per_output, 4 * x.most / (x_scale + 1)), self.pixel_bytes
        )
        self.size_scratch()
        cdef Taps taps = self.taps_from(0)
        if self.strip_rows > 1 and channels <= 4 and x.count * channels <= WIDEST_STRIP:
            self.pair_vectors = fitting_vectors(&taps, x.count, channels)
        if self.pair_vectors:
            self.pair_memory = plan_pairs(&taps, x.count, channels, &self.pairs)

    cdef int plan_runs(self) except -1:
        cdef int i, start, most = self.x.most
        self.memory = new_vector(2 * <Py_ssize_t>self.x.count, cnp.NPY_INT32)
        self.runs = <int32_t*>cnp.PyArray_DATA(self.memory)
        self.first = self.runs + self.x.count
        for i in range(self.x.count):
            start = min(self.x.first[i], self.x.high - self.x.low - most)
            self.runs[i] = start * self.pixel_bytes
            self.first[i] = i * most + self.x.first[i] - start
        return 0

    cdef void size_scratch(self) noexcept:
        cdef Py_ssize_t widest = 0
        cdef int i, last
        if self.runs:
            widest = <Py_ssize_t>self.panel * self.x.most
            self.packed_stride = whole_lines(widest * self.pixel_bytes)
        else:
            for i in range(self.x.count - self.panel + 1):
                last = i + self.panel - 1
                widest = max(widest, self.first[last] + self.x.counts[last] - self.first[i])
        widest *= self.channels
        # An odd number of lines keeps a strip's rows from competing for the same sets of the cache.
        self.sums_stride = whole_lines((widest + 3) * self.sum_bytes) | 64
        self.strip_rows = 1
        if self.depth < <Depth>kVectorDepths and not self.doubles and widest <= WIDEST_STRIP:
            self.strip_rows = kMostStripRows
            self.columns_bytes = (
                (widest + 4 + <Py_ssize_t>self.panel * self.channels) * 4 * kMostStripRows
            )
            self.spare_stride = whole_lines(<Py_ssize_t>self.panel * self.pixel_bytes)
        self.scratch_bytes = (
            self.strip_rows * (self.sums_stride + self.spare_stride) + self.columns_bytes
            + TAPS_AT_ONCE * self.packed_stride
        )

    def new_sums(self):
        """For an engine of one output, which can take its source in pieces: see `add_piece`."""
        cdef Py_ssize_t width = self.x.high - self.x.low
        return new_vector(width * self.channels * self.sum_bytes, cnp.NPY_UINT8)

    def add_piece(self, cnp.ndarray sums not None, cnp.ndarray src not None, int left, int top):
        """Adds the part of the taps that starts at (left, top). Each column's come top down."""
        cdef Image piece = image_of(src)
        cdef uint8_t* at = <uint8_t*>cnp.PyArray_DATA(sums)
        at += <Py_ssize_t>(left - self.x.low) * self.channels * self.sum_bytes
        cdef const FilterRows* kernels = filter_rows(active_instruction_set())
        cdef int done = top - self.y.low, row = 0, taps
        with nogil:
            while row < piece.height:
                taps = min(piece.height - row, <int>TAPS_AT_ONCE)
                self.add_rows(
                    kernels, pixel_at(&piece, 0, row), piece.stride, 0, done + row, taps, at,
                    piece.width * self.channels,
                )
                row += taps

    def finish(self, cnp.ndarray sums not None, cnp.ndarray dst not None):
        cdef Taps taps = self.taps_from(0)
        cdef Strip strip
        strip.sums, strip.channels = <uint8_t*>cnp.PyArray_DATA(sums), self.channels
        strip.left, strip.scales[0] = 0, self.y.scales[0]
        self.sum_across(&strip, &taps, 1, cnp.PyArray_DATA(dst))

    cdef inline void sum_across(
        self, const Strip* strip, const Taps* taps, int count, void* out
    ) noexcept nogil:
        cdef filter_across.Work work = filter_across.Work(self.doubles, strip, taps, count)
        filter_across.work_by_depth(self.depth, &work, out)

    cdef inline Taps taps_from(self, int left) noexcept nogil:
        cdef Taps taps
        taps.most, taps.first, taps.counts = self.x.most, self.first + left, self.x.counts + left
        taps.weights = <uint8_t*>self.x.weights + <Py_ssize_t>left * taps.most * self.sum_bytes
        return taps

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const FilterRows* kernels = filter_rows(tile.instruction_set)
        cdef int width = min(self.panel, tile.right - tile.left), rows = 1, top = tile.top, left
        if kernels and self.strip_rows > 1 and width * self.pixel_bytes >= 16:
            rows = kernels.vector_bytes // 4
        while top < tile.bottom:
            left = tile.left
            while left < tile.right:
                width = min(self.panel, tile.right - left)
                if rows > 1 and width * self.pixel_bytes < 16:  # too few for a vector's stores
                    width = 1 + 15 // self.pixel_bytes
                    left = tile.right - width
                if not self.filter_panel(tile, left, width, top, rows):
                    return
                left += width
            top += rows

    cdef bint filter_panel(
        self, Tile* tile, int left, int width, int top, int rows
    ) noexcept nogil:
        """Fills `width` pixels of a strip's rows, unless the call is interrupted."""
        cdef const FilterRows* kernels = filter_rows(tile.instruction_set)
        cdef uint8_t* sums = tile.scratch + TAPS_AT_ONCE * self.packed_stride
        cdef uint8_t* spare = sums + self.strip_rows * self.sums_stride
        cdef uint8_t* out = pixel_at(&tile.dst, left, top)
        cdef int present = min(rows, tile.bottom - top), last = left + width - 1, row
        cdef Strip strip
        strip.sums, strip.stride, strip.channels = sums, self.sums_stride, self.channels
        strip.scratch = <float*>(spare + self.strip_rows * self.spare_stride)
        if self.runs:
            strip.left, strip.width = left * self.x.most, width * self.x.most
        else:
            strip.left = self.first[left]
            strip.width = self.first[last] + self.x.counts[last] - strip.left
        strip.chunk = self.chunk
        cdef int samples = width * self.channels
        if rows > 1 and self.pair_vectors & 4 * rows and samples >= 4 * rows:
            for row in range(present):
                if not self.sum_row(tile, &strip, left, width, top + row, sums):
                    return False
                kernels.sum_pairs[<int>self.depth](
                    &self.pairs, left * self.channels, samples, sums, strip.left * self.channels,
                    self.y.scales[top + row], out + row * tile.dst.stride,
                )
            return True
        for row in range(present):
            strip.scales[row] = self.y.scales[top + row]
            if not self.sum_row(tile, &strip, left, width, top + row, sums + row * strip.stride):
                return False
        cdef Taps taps = self.taps_from(left)
        if rows == 1:
            self.sum_across(&strip, &taps, width, out)
        elif present == rows:
            kernels.sum_across[<int>self.depth](&strip, &taps, width, out, tile.dst.stride)
        else:
            for row in range(present, rows):
                strip.scales[row] = 0
                memset(sums + row * strip.stride, 0, strip.stride)
            kernels.sum_across[<int>self.depth](&strip, &taps, width, spare, self.spare_stride)
            for row in range(present):
                memcpy(
                    out + row * tile.dst.stride, spare + row * self.spare_stride,
                    width * self.pixel_bytes,
                )
        return True

    cdef inline bint sum_row(
        self, Tile* tile, const Strip* strip, int left, int width, int y, uint8_t* sums
    ) noexcept nogil:
        cdef int done = 0, taps, tap
        cdef const uint8_t* rows
        cdef Py_ssize_t stride
        while done < self.y.counts[y]:
            if done and interrupted(tile):
                return False
            taps = min(self.y.counts[y] - done, <int>TAPS_AT_ONCE)
            if self.runs:
                rows, stride = tile.scratch, self.packed_stride
                for tap in range(taps):
                    copy_pixels(
                        tile.scratch + tap * stride,
                        pixel_at(&tile.src, 0, self.y.first[y] + done + tap), self.runs + left,
                        width, self.x.most * self.pixel_bytes, False,
                    )
            else:
                rows = pixel_at(&tile.src, strip.left, self.y.first[y] + done)
                stride = tile.src.stride
            self.add_rows(
                filter_rows(tile.instruction_set), rows, stride, y, done, taps, sums,
                strip.width * self.channels,
            )
            done += taps
        return True

    cdef inline void add_rows(
        self, const FilterRows* kernels, const uint8_t* rows, Py_ssize_t stride, int y, int done,
        int taps, uint8_t* sums, int count,
    ) noexcept nogil:
        """Adds `taps` more rows to the sums of output row y, which hold its first `done`."""
        cdef int weight_bytes = 2 if self.depth == kUint8 and not self.doubles else self.sum_bytes
        cdef const uint8_t* weights = (
            <uint8_t*>self.y.weights + (<Py_ssize_t>y * self.y.most + done) * weight_bytes
        )
        if (
            kernels != NULL and self.depth < <Depth>kVectorDepths and not self.doubles
            and count >= kernels.vector_bytes
        ):
            kernels.sum_down[<int>self.depth](
                rows, stride, weights, taps, self.rows_to_prefetch(y, taps), done, sums, count
            )
            return
        if not done:
            memset(sums, 0, <size_t>count * self.sum_bytes)
        cdef filter_down.Work work
        work = filter_down.Work(self.doubles, stride, weights, taps, sums, count)
        filter_down.work_by_depth(self.depth, &work, <void*>rows)

    cdef inline int rows_to_prefetch(self, int y, int taps) noexcept nogil:
        """Those that only the next output reads, where they are few beside the work on this one."""
        cdef const int32_t* first = self.y.first + y
        if taps < self.y.counts[y] or y + 1 == self.y.count or self.runs:
            return 0
        cdef int rows = first[1] + self.y.counts[y + 1] - first[0] - taps
        return rows if 2 * rows <= taps + 2 else 0
