# Cuts the results of a job into tiles and shares those among threads, with the GIL released.
#
# Each engine estimates its cost per pixel. The job's total decides how many threads are worth
# waking and how large a tile is. The threads then take tile numbers from one shared counter until
# none are left. A tiny job skips all this, and runs on the calling thread with the GIL held.

from cpython.exc cimport PyErr_CheckSignals
from cpython.ref cimport PyObject
from libc.stdint cimport uint8_t

from cvgeom._core.loops.image cimport clamp
from cvgeom._simd.choice cimport active_instruction_set

import sys


cdef extern from "_core/engines/pool.h" namespace "cvgeom" nogil:
    double seconds_now()
    void share "cvgeom::Pool::share"(void (*)(void*, int) noexcept nogil, void*, int)

    cppclass TileCounter:
        long long take()
        void cancel()
        bint is_cancelled()


cdef extern from "_core/engines/scratch.h" nogil:
    void* take_scratch "cvgeom::Scratch::take"(size_t size)
    void give_back_scratch "cvgeom::Scratch::give_back"(void* memory)


# These thresholds are in nanoseconds, as Engine.cost estimates them.
cdef enum:
    WORTH_RELEASING_GIL = 2_000
    WORTH_A_THREAD = 20_000
    LONGEST_TILE = 4_000_000
    WORTH_WATCHING_SIGNALS = 10_000_000

cdef enum:
    TILES_PER_THREAD = 4  # With several each, a thread that is late or slow delays no other.
    NARROWEST_TILE = 256  # in pixels
    STACK_BYTES = 4096  # Scratch up to this size is on the stack.

cdef double SECONDS_BETWEEN_SIGNAL_CHECKS = 0.05

cdef int thread_limit = 1
cdef object loaded_modules = sys.modules


# The threads of one job share this state while it runs.
cdef struct RunningJob:
    const Task* tasks
    long long tile_count
    TileCounter* counter
    int instruction_set
    uint8_t* scratch
    Py_ssize_t scratch_stride
    double next_signal_check
    PyObject* raised  # This list collects what signal handlers raise. If it is NULL, none is run.
    bint lacks_memory


def set_thread_limit(int count):
    global thread_limit
    thread_limit = count


def get_thread_limit():
    return thread_limit


cdef inline double cost_of(const Task* task) noexcept:
    return (<Engine>task.engine).cost * task.dst.width * task.dst.height


cdef int run_tasks(Task* tasks, Py_ssize_t count, bint threaded) except -1:
    """Fills the results of all tasks. It raises MemoryError, or what a signal handler raised."""
    cdef double total = 0
    cdef Py_ssize_t scratch_bytes = 0, i
    for i in range(count):
        total += cost_of(&tasks[i])
        scratch_bytes = max(scratch_bytes, (<Engine>tasks[i].engine).scratch_bytes)
    cdef int threads = thread_limit if threaded else 1
    threads = <int>max(1.0, min(total / <double>WORTH_A_THREAD, <double>threads))

    cdef double tile_cost = total / (threads * TILES_PER_THREAD) if threads > 1 else total
    cdef TileCounter counter
    cdef RunningJob job
    cdef list raised = None
    job.tasks, job.counter, job.lacks_memory = tasks, &counter, False
    job.raised = NULL
    job.instruction_set, job.tile_count = active_instruction_set(), 0
    for i in range(count if total >= WORTH_RELEASING_GIL else 0):
        job.tile_count += cut_tiles(&tasks[i], tile_cost)
        tasks[i].end = job.tile_count
    threads = <int>clamp(job.tile_count, 1, threads)
    if total > WORTH_WATCHING_SIGNALS and on_main_thread():
        raised = []
        job.raised = <PyObject*>raised
        job.next_signal_check = seconds_now() + SECONDS_BETWEEN_SIGNAL_CHECKS

    job.scratch_stride = scratch_bytes
    cdef uint8_t on_stack[STACK_BYTES + 64]
    cdef void* on_heap = NULL
    cdef uint8_t* memory = on_stack
    if threads * job.scratch_stride > STACK_BYTES:
        on_heap = take_scratch(threads * job.scratch_stride + 64)
        memory = <uint8_t*>on_heap
    if not memory:
        raise MemoryError(f"{threads * job.scratch_stride:,} bytes of scratch")
    job.scratch = memory + (-<size_t>memory & 63)
    if total < WORTH_RELEASING_GIL:
        for i in range(count):
            run_uncut(&job, &tasks[i])
    else:
        with nogil:
            share(take_tiles, &job, threads - 1)
    give_back_scratch(on_heap)
    if raised:
        raise raised.pop()
    if job.lacks_memory:
        raise MemoryError
    return 0


cdef inline void run_uncut(RunningJob* job, const Task* task) noexcept:
    """Runs a task as a single tile, on the calling thread."""
    cdef Tile tile
    tile.src, tile.dst = task.src, task.dst
    tile.left, tile.top, tile.right, tile.bottom = 0, 0, task.dst.width, task.dst.height
    tile.instruction_set, tile.scratch = job.instruction_set, job.scratch
    tile.job, tile.watches_signals, tile.unwatched = job, False, 0
    work_on(<Engine>task.engine, &tile)


cdef bint on_main_thread() except -1:
    """Returns whether this is the main thread.

    It imports nothing, because an import fails in a __del__ while Python shuts down.
    """
    threading = loaded_modules.get("threading")
    return threading is None or threading.get_ident() == threading.main_thread().ident


cdef long long cut_tiles(Task* task, double tile_cost) noexcept:
    """Sizes the task's tiles to cost about `tile_cost` each, and returns how many there are."""
    cdef Engine engine = <Engine>task.engine
    cdef int width = task.dst.width, height = task.dst.height
    tile_cost = min(tile_cost, <double>LONGEST_TILE)
    task.tile_width, task.tile_height, task.tiles_in_row = width, height, 1
    if tile_cost >= cost_of(task):
        return 1
    cdef int step = min(max(engine.row_step, 1), height)
    cdef Py_ssize_t pixels = <Py_ssize_t>(tile_cost / engine.cost) + 1
    task.tile_height = <int>clamp((pixels // width + step - 1) // step * step, step, height)
    if not engine.whole_rows and <Py_ssize_t>width * step > 2 * pixels:
        task.tile_width = <int>min(width, (pixels // step // NARROWEST_TILE + 1) * NARROWEST_TILE)
    task.tiles_in_row = (width - 1) // task.tile_width + 1
    return <long long>task.tiles_in_row * ((height - 1) // task.tile_height + 1)


cdef void take_tiles(void* shared, int thread_index) noexcept nogil:
    """Fills tiles until none are left. Every thread of the job runs this.

    A thread's tile numbers only rise, so it can walk through the tasks in order.
    """
    cdef RunningJob* job = <RunningJob*>shared
    cdef const Task* task = job.tasks
    cdef long long first = 0, number
    cdef Tile tile
    tile.instruction_set, tile.unwatched = job.instruction_set, 0
    tile.scratch = job.scratch + thread_index * job.scratch_stride
    tile.job, tile.watches_signals = job, thread_index == 0 and job.raised != NULL
    while not interrupted(&tile):
        number = job.counter.take()
        if number >= job.tile_count:
            break
        while number >= task.end:
            first = task.end
            task += 1
        tile.src, tile.dst = task.src, task.dst
        tile.left = <int>((number - first) % task.tiles_in_row) * task.tile_width
        tile.top = <int>((number - first) // task.tiles_in_row) * task.tile_height
        tile.right = min(tile.left + task.tile_width, tile.dst.width)
        tile.bottom = min(tile.top + task.tile_height, tile.dst.height)
        work_on(<Engine>task.engine, &tile)


cdef bint interrupted(Tile* tile) noexcept nogil:
    """Returns whether the job was cancelled, by Ctrl-C or for lack of memory.

    The scheduler asks between tiles. An engine asks too, if one tile can take long.
    """
    cdef RunningJob* job = <RunningJob*>tile.job
    if tile.watches_signals and seconds_now() > job.next_signal_check:
        run_signal_handlers(job)
    return job.counter.is_cancelled()


cdef void run_out_of_memory(Tile* tile) noexcept nogil:
    """Cancels the job, which then raises MemoryError.

    This is for an engine that allocates as it works, because it cannot know its needs beforehand.
    """
    cdef RunningJob* job = <RunningJob*>tile.job
    job.lacks_memory = True
    job.counter.cancel()


cdef void run_signal_handlers(RunningJob* job) noexcept with gil:
    try:
        PyErr_CheckSignals()
    except BaseException as exception:
        (<list>job.raised).append(exception)
        job.counter.cancel()
    job.next_signal_check = seconds_now() + SECONDS_BETWEEN_SIGNAL_CHECKS
