# The contract between a call and the code that fills its pixels.
#
# A plan has read a call's arguments, and has raised all of its errors. Its one method, `engine`,
# returns the engine that fills a window of the result from a window of the source. An engine is
# complete when it is made, and never changes. So any number of threads may run it at once, and a
# plan may keep it for later calls. All that varies travels in the tile, or lives in its scratch.

cimport cython
cimport numpy as cnp
from cpython.ref cimport PyObject

from cvgeom._core.loops.image cimport Image, new_block, start_of, window_of


cdef class Plan:
    cdef Engine engine(self, const Image* src, const Image* dst):
        """Returns an engine that is valid for these two windows.

        Unless a plan says that it takes others, they are the whole source and the whole result.
        """
        raise NotImplementedError

    def fill(
        self, cnp.ndarray src not None, cnp.ndarray dst not None, src_corner=(0, 0),
        dst_corner=(0, 0), bint threaded=True,
    ):
        """Makes the engine for these arrays, and runs it. `dst` must not overlap what is read.

        A corner is the (x, y) at which an array's first pixel lies in its whole picture.
        """
        cdef Image source = window_of(src, src_corner[0], src_corner[1])
        cdef Image result = window_of(dst, dst_corner[0], dst_corner[1])
        self.engine(&source, &result).run(&source, &result, threaded)

    def engine_for(
        self, cnp.ndarray src not None, cnp.ndarray dst not None, src_corner=(0, 0),
        dst_corner=(0, 0),
    ):
        """Returns the engine that `fill` would run, so that tests can inspect it and rerun it."""
        cdef Image source = window_of(src, src_corner[0], src_corner[1])
        cdef Image result = window_of(dst, dst_corner[0], dst_corner[1])
        return self.engine(&source, &result)


cdef class Engine(Plan):
    """Fills tiles. Where there is nothing to choose, as in a flip, it is also its own plan."""

    cdef Engine engine(self, const Image* src, const Image* dst):
        return self

    cdef void work(self, Tile* tile) noexcept nogil:
        """Fills one tile. Its pixels must not depend on how the result was cut into tiles."""

    cdef Engine over_layers(self, Layers layers):
        """Returns an engine that fills its tile in every layer, or None if that would gain nothing.

        Its windows are those of the first layer.
        """
        return None

    cdef int run(self, const Image* src, const Image* dst, bint threaded) except -1:
        """Runs a job of one task, without the cost of making a Job."""
        cdef Task task
        task.engine, task.src, task.dst = <PyObject*>self, src[0], dst[0]
        return run_tasks(&task, 1, threaded)


@cython.final
cdef class Job:
    """A list of tasks, each an engine with its source and result, that share the threads."""

    cdef int add(self, Engine engine, const Image* src, const Image* dst) except -1:
        """Appends a task. The caller must keep the images' memory alive until the job has run."""
        cdef Py_ssize_t count = len(self.engines)
        if count * sizeof(Task) == <size_t>len(self.tasks):
            raise IndexError("the job is full")
        cdef Task* task = <Task*>start_of(self.tasks) + count
        task.engine, task.src, task.dst = <PyObject*>engine, src[0], dst[0]
        self.engines.append(engine)
        return 0

    cdef int run(self) except -1:
        return run_tasks(<Task*>start_of(self.tasks), len(self.engines), True)


cdef Job new_job(Py_ssize_t capacity):
    """Returns an empty job that can take up to `capacity` tasks."""
    cdef Job job = Job.__new__(Job)
    job.engines, job.tasks = [], new_block(capacity * sizeof(Task))
    return job
