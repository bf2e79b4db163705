# The declarations that other modules cimport. engines/contract.pxi explains the classes.

cimport numpy as cnp
from cpython.ref cimport PyObject
from libc.stdint cimport uint8_t

from cvgeom._core.filters.spec cimport FilterSpec
from cvgeom._core.layouts.simd cimport Gather
from cvgeom._core.loops.flags cimport INTER_MAX
from cvgeom._core.loops.image cimport Image, in_cache_lines, is_gapless, move_window


cdef extern from "_core/engines/guards.h" namespace "cvgeom" nogil:
    const int kGuardBytes

    cppclass Guards:
        void add(Py_ssize_t at, Py_ssize_t size, Py_ssize_t stride, Py_ssize_t count)
        void poison(uint8_t* scratch, bint on)


# A tile is the piece of the result that one call of Engine.work fills: the pixels [left, right) x
# [top, bottom), counted from the first pixel of `dst`. Both images are windows, which know where
# they lie in their whole picture.
cdef struct Tile:
    Image src, dst
    int left, top, right, bottom
    int instruction_set  # Set 0 has no SIMD kernels, so the scalar loops do everything.
    uint8_t* scratch  # This memory is the thread's own, and is aligned to a cache line.
    void* job  # This points to the RunningJob that all threads of the job share.
    bint watches_signals  # Only the main thread may run Python's signal handlers.
    double unwatched  # See `interrupted_after`.

# A task is one entry of a job. The scheduler fills in how it is cut into tiles.
cdef struct Task:
    PyObject* engine
    Image src, dst
    int tile_width, tile_height, tiles_in_row
    long long end  # This counts the tiles of this task and of all the tasks before it.

# Layers are images of one shape that lie evenly apart in memory, such as the frames of a clip or
# the planes of a tensor. Each step counts the bytes from one to the next.
cdef struct Layers:
    int count
    Py_ssize_t src_step, dst_step


cdef class Engine


cdef class Plan:
    cdef Engine engine(self, const Image* src, const Image* dst)


cdef class Engine(Plan):
    cdef Py_ssize_t scratch_bytes  # Each thread needs this much scratch. `reserve` adds to it.
    cdef Guards guards
    # This estimates the nanoseconds per result pixel. It sets the tile size and the thread count.
    cdef double cost
    cdef int row_step  # The scheduler prefers tile heights that are multiples of this.
    cdef bint whole_rows  # If this is set, every tile has the full width of dst.
    cdef bint holds_source  # It has a copy of one source's pixels, and so serves no other.

    cdef void work(self, Tile* tile) noexcept nogil
    cdef Engine over_layers(self, Layers layers)
    cdef int run(self, const Image* src, const Image* dst, bint threaded) except -1


cdef class Job:
    cdef list engines
    cdef bytes tasks

    cdef int add(self, Engine engine, const Image* src, const Image* dst) except -1
    cdef int run(self) except -1


cdef Job new_job(Py_ssize_t capacity)
cdef bint interrupted(Tile* tile) noexcept nogil
cdef void run_out_of_memory(Tile* tile) noexcept nogil

cdef Engine in_sequence(Engine first, Engine second)
cdef Engine side_by_side(Engine first, Engine second, int seam)
cdef Engine on_crop(Engine inner, const Image* crop)
cdef Engine with_margins(
    Engine inner, const Image* inside, const Image* dst, bytes colour, int planes
)


cdef inline Py_ssize_t reserve(Engine engine, Py_ssize_t size) noexcept:
    """Adds a buffer to the scratch of an engine that is being made, and returns its offset."""
    return reserve_rows(engine, size, in_cache_lines(size) + kGuardBytes, 1)


cdef inline Py_ssize_t row_stride(Py_ssize_t size) noexcept:
    """Returns an odd number of cache lines, so that rows do not compete for the same cache sets."""
    return in_cache_lines(size) + kGuardBytes | 64


cdef inline Py_ssize_t reserve_rows(
    Engine engine, Py_ssize_t size, Py_ssize_t stride, Py_ssize_t count
) noexcept:
    """Adds `count` buffers, which lie the `row_stride` of their size apart."""
    cdef Py_ssize_t at = engine.scratch_bytes
    engine.guards.add(at, size, stride, count)
    engine.scratch_bytes += stride * count
    return at


cdef inline void work_on(Engine engine, Tile* tile) noexcept nogil:
    """Has an engine fill a tile. All calls of `work` go through here, for the guards' sake."""
    engine.guards.poison(tile.scratch, True)
    engine.work(tile)
    engine.guards.poison(tile.scratch, False)


cdef inline bint interrupted_after(Tile* tile, double cost) noexcept nogil:
    """Counts a step of about `cost` nanoseconds, and asks `interrupted` once enough have passed."""
    tile.unwatched += cost
    if tile.unwatched < 1e6:
        return False
    tile.unwatched = 0
    return interrupted(tile)


cdef inline void join_rows(Tile* tile) noexcept nogil:
    """Makes a tile's rows one long row, for an engine that treats each pixel on its own.

    It does so only if they are whole, and have no gaps in the source or the result. The rows of a
    list of points have one pixel each.
    """
    cdef Py_ssize_t pixels = <Py_ssize_t>tile.dst.width * (tile.bottom - tile.top)
    if tile.right - tile.left == tile.dst.width and pixels < 1 << 24:
        if is_gapless(&tile.src) and is_gapless(&tile.dst):
            tile.right, tile.bottom = <int>pixels, tile.top + 1


cdef inline void move_dst(Tile* tile, int left, int top, int width, int height) noexcept nogil:
    """Changes the tile's window of the result, and shifts its bounds to cover the same pixels."""
    cdef int x = tile.dst.left - left, y = tile.dst.top - top
    tile.left, tile.right = tile.left + x, tile.right + x
    tile.top, tile.bottom = tile.top + y, tile.bottom + y
    move_window(&tile.dst, left, top, width, height)


cpdef bint is_ordinary(cnp.ndarray array) noexcept
cpdef bint is_readable(cnp.ndarray array) noexcept
cpdef bint is_fillable(cnp.ndarray array) noexcept
cpdef bint has_channels_first(Py_ssize_t first, Py_ssize_t second, Py_ssize_t third) noexcept
cdef bint is_plain_image(cnp.ndarray array) noexcept
cdef bint has_reversed_channels(cnp.ndarray array) noexcept

cdef Engine new_transposer(int pixel_bytes, bint flips_src, bint flips_dst)
cdef void transpose_tile(Tile* tile) noexcept nogil

cdef enum:
    NARROW_VIEW = 16  # A view of fewer columns is slow to gather row by row.

cdef void plan_gather(
    Gather* plan, Py_ssize_t pixel_step, Py_ssize_t channel_step, int channels, int sample_bytes,
    Py_ssize_t pixels,
) noexcept
cdef void gather_run(
    int instruction_set, const Gather* plan, const uint8_t* pixels, uint8_t* out, int count
) noexcept nogil
cdef Py_ssize_t channel_step_of(cnp.ndarray view) noexcept
cpdef int gather(cnp.ndarray view, cnp.ndarray copy) except -1
cdef cnp.ndarray gathered(cnp.ndarray view)

cdef void invert(const double* m, int rows, double* inverse) noexcept
cdef void multiply(const double* left, const double* right, double* product) noexcept

cdef FilterSpec FLAG_FILTERS[<int>INTER_MAX]

cdef FilterSpec spec_of(filter) except *
