# Cuts the destination into tiles and shares them among threads, with the GIL released.

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.ref cimport PyObject
from libc.stdint cimport uint8_t
from libc.stdlib cimport free, malloc

from cvgeom._core.loops.image cimport Image, clamp, image_of, pixel_at, whole_lines
from cvgeom._simd.choice cimport active_instruction_set

import sys


cdef extern from "_core/engines/pool.h" namespace "cvgeom" nogil:
    double seconds_now()
    void share "cvgeom::Pool::share"(void (*)(void*, int) noexcept nogil, void*, int)

    cppclass Tickets:
        long long take()
        void cancel()
        bint is_cancelled()


# In the nanoseconds of Engine.cost.
cdef enum:
    WORTH_RELEASING_GIL = 2_000
    WORTH_A_THREAD = 20_000
    LONGEST_TILE = 4_000_000
    WORTH_WATCHING_SIGNALS = 10_000_000

cdef enum:
    TILES_PER_THREAD = 4  # so that a thread that starts late or runs slowly holds nobody up
    NARROWEST_TILE = 256
    STACK_BYTES = 4096  # of scratch that is not worth a malloc

cdef double SECONDS_BETWEEN_SIGNAL_CHECKS = 0.05

cdef int thread_limit = 1
cdef object loaded_modules = sys.modules


cdef struct Job:
    PyObject* engine
    Tile whole
    Tickets* tickets
    int tile_width, tile_height, tiles_across
    long long tile_count
    Py_ssize_t scratch_stride
    double next_signal_check
    PyObject* raised  # a list for what a signal handler raises, or NULL not to run handlers
    bint lacks_memory


def set_thread_limit(int count):
    global thread_limit
    thread_limit = count


def get_thread_limit():
    return thread_limit


cdef class Filler:
    """What makes a whole result. dst is fillable, and does not overlap what is read."""

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        raise NotImplementedError


cdef class Engine(Filler):
    """Fills dst from src, any tile of it on its own. Running one never changes it."""

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef Image source = image_of(src)
        source.data = pixel_at(&source, self.src_left, self.src_top)
        return self.run_on(source, image_of(dst), True)

    cdef void work(self, Tile* tile) noexcept nogil:
        pass

    def run(
        self, cnp.ndarray src not None, cnp.ndarray dst not None, int left=0, int top=0,
        bint threaded=True,
    ):
        """`src` is the part of the source that starts at (left, top)."""
        cdef Image source = image_of(src)
        source.data = pixel_at(&source, self.src_left - left, self.src_top - top)
        self.run_on(source, image_of(dst), threaded)

    cdef int run_on(self, Image src, Image dst, bint threaded) except -1:
        cdef double total = self.cost * dst.width * dst.height
        cdef int threads = thread_limit if threaded else 1
        cdef Tickets tickets
        cdef Job job
        cdef list raised = None
        threads = <int>max(1.0, min(total / <double>WORTH_A_THREAD, <double>threads))
        job.engine, job.tickets = <PyObject*>self, &tickets
        job.raised = NULL
        job.lacks_memory = False
        job.whole.src, job.whole.dst, job.whole.job = src, dst, &job
        job.whole.instruction_set = active_instruction_set()
        cut_tiles(&job, self, total / (threads * TILES_PER_THREAD if threads > 1 else 1))
        threads = <int>min(threads, job.tile_count)
        if total > WORTH_WATCHING_SIGNALS and on_main_thread():
            raised = []
            job.raised = <PyObject*>raised
            job.next_signal_check = seconds_now() + SECONDS_BETWEEN_SIGNAL_CHECKS

        job.scratch_stride = whole_lines(self.scratch_bytes)
        cdef uint8_t on_stack[STACK_BYTES + 64]
        cdef void* on_heap = NULL
        cdef uint8_t* memory = on_stack
        if threads * job.scratch_stride > STACK_BYTES:
            on_heap = malloc(threads * job.scratch_stride + 64)
            memory = <uint8_t*>on_heap
        if not memory:
            raise MemoryError(f"{threads * job.scratch_stride:,} bytes of scratch")
        job.whole.scratch = memory + (-<size_t>memory & 63)
        if total < WORTH_RELEASING_GIL:  # and so one tile
            job.whole.left, job.whole.right, job.whole.watches_signals = 0, dst.width, False
            job.whole.top, job.whole.bottom = 0, dst.height
            self.work(&job.whole)
        else:
            with nogil:
                share(take_tiles, &job, threads - 1)
        free(on_heap)
        if raised:
            raise raised.pop()
        if job.lacks_memory:
            raise MemoryError
        return 0


cdef bint on_main_thread() except -1:
    """Imports nothing, which would fail in a __del__ while Python shuts down."""
    threading = loaded_modules.get("threading")
    return threading is None or threading.get_ident() == threading.main_thread().ident


cdef void cut_tiles(Job* job, Engine engine, double tile_cost) noexcept:
    cdef int width = job.whole.dst.width, height = job.whole.dst.height
    if tile_cost <= <double>LONGEST_TILE and tile_cost >= engine.cost * width * height:
        job.tile_width, job.tile_height, job.tiles_across, job.tile_count = width, height, 1, 1
        return
    cdef int step = min(max(engine.row_step, 1), height)
    cdef Py_ssize_t pixels = <Py_ssize_t>(min(tile_cost, <double>LONGEST_TILE) / engine.cost) + 1
    job.tile_height = <int>clamp((pixels // width + step - 1) // step * step, step, height)
    job.tile_width = width
    if not engine.whole_rows and <Py_ssize_t>width * step > 2 * pixels:
        job.tile_width = <int>min(width, (pixels // step // NARROWEST_TILE + 1) * NARROWEST_TILE)
    job.tiles_across = (width - 1) // job.tile_width + 1
    job.tile_count = <long long>job.tiles_across * ((height - 1) // job.tile_height + 1)


cdef void take_tiles(void* shared, int seat) noexcept nogil:
    cdef Job* job = <Job*>shared
    cdef Tile tile = job.whole
    cdef long long number
    tile.scratch += seat * job.scratch_stride
    tile.watches_signals = seat == 0 and job.raised != NULL
    while not interrupted(&tile):
        number = job.tickets.take()
        if number >= job.tile_count:
            break
        tile.left = <int>(number % job.tiles_across) * job.tile_width
        tile.top = <int>(number // job.tiles_across) * job.tile_height
        tile.right = min(tile.left + job.tile_width, tile.dst.width)
        tile.bottom = min(tile.top + job.tile_height, tile.dst.height)
        (<Engine>job.engine).work(&tile)


cdef bint interrupted(Tile* tile) noexcept nogil:
    """Whether Ctrl-C has ended the call. Engines ask too, where one tile can take long."""
    cdef Job* job = <Job*>tile.job
    if tile.watches_signals and seconds_now() > job.next_signal_check:
        run_signal_handlers(job)
    return job.tickets.is_cancelled()


cdef void run_out_of_memory(Tile* tile) noexcept nogil:
    """Ends the call, for an engine that cannot know beforehand how much it needs."""
    cdef Job* job = <Job*>tile.job
    job.lacks_memory = True
    job.tickets.cancel()


cdef void run_signal_handlers(Job* job) noexcept with gil:
    try:
        PyErr_CheckSignals()
    except BaseException as exception:
        (<list>job.raised).append(exception)
        job.tickets.cancel()
    job.next_signal_check = seconds_now() + SECONDS_BETWEEN_SIGNAL_CHECKS
