# A queue collects the images of a batch into jobs, so that they share the threads, and the GIL is
# released once for many of them.

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint8_t

from cvgeom._core.loops.image cimport Image, depth_of, shares_cache_sets

cdef enum:
    TASKS_IN_A_JOB = 256  # A job holds its engines and their tables until it has run.
    # With more layers, their rows would push one another out of the cache. Half as many do so if
    # they all lie at the same place in a page.
    LAYERS_IN_A_TASK = 8


cdef bint find_first_image(cnp.ndarray stack, Image* image) noexcept:
    """Describes the first image of an array whose last axes are height, width and channels.

    It returns whether the loops can read the images where they lie.
    """
    cdef const cnp.npy_intp* sides = cnp.PyArray_DIMS(stack) + stack.ndim - 3
    cdef const cnp.npy_intp* steps = cnp.PyArray_STRIDES(stack) + stack.ndim - 3
    cdef int size = <int>cnp.PyArray_ITEMSIZE(stack)
    image.data, image.stride = <uint8_t*>cnp.PyArray_DATA(stack), steps[0] if sides[0] > 1 else 0
    image.left, image.top, image.width, image.height = 0, 0, <int>sides[1], <int>sides[0]
    image.channels, image.pixel_bytes = <int>sides[2], <int>sides[2] * size
    image.depth = depth_of(stack.descr)
    return (
        (sides[2] == 1 or steps[2] == size) and (sides[1] == 1 or steps[1] == image.pixel_bytes)
        and cnp.PyArray_ISALIGNED(stack) and cnp.PyArray_ISNOTSWAPPED(stack)
    )


@cython.final
cdef class JobQueue:
    """Runs what it is given in jobs of many tasks. No two results may overlap, or any source."""

    cdef Job job  # It is None while nothing waits.
    cdef list arrays  # These keep the memory of the waiting tasks alive.
    # The last engine serves the next images too, if they have its plan and its size of result.
    cdef Plan plan
    cdef Engine engine
    cdef int width, height

    def add(self, Plan plan not None, cnp.ndarray src not None, cnp.ndarray dst not None):
        """Queues one image of the shape (height, width, channels), or several along a first axis.

        It returns False, and does nothing, unless the rows of both arrays are contiguous.
        """
        cdef Image source, result
        if not (find_first_image(src, &source) and find_first_image(dst, &result)):
            return False
        cdef Py_ssize_t left = cnp.PyArray_DIM(src, 0) if src.ndim > 3 else 1, tasks
        cdef Layers layers = Layers(1, cnp.PyArray_STRIDE(src, 0), cnp.PyArray_STRIDE(dst, 0))
        cdef int most = LAYERS_IN_A_TASK >> shares_cache_sets(layers.src_step, 4096)
        cdef Engine engine
        while left:
            if plan is not self.plan or result.width != self.width or result.height != self.height:
                self.engine = plan.engine(&source, &result)
                self.plan, self.width, self.height = plan, result.width, result.height
            tasks = (left - 1) // most + 1
            layers.count = <int>((left - 1) // tasks + 1)
            engine = self.engine.over_layers(layers) if layers.count > 1 else None
            if engine is None:
                engine, layers.count = self.engine, 1
            if self.job is None:
                self.job, self.arrays = new_job(TASKS_IN_A_JOB), []
            self.job.add(engine, &source, &result)
            self.arrays.append((src, dst))
            if engine.holds_source or len(self.arrays) == TASKS_IN_A_JOB:
                self.run()
            source.data += layers.count * layers.src_step
            result.data += layers.count * layers.dst_step
            left -= layers.count
        return True

    cpdef int run(self) except -1:
        """Runs the tasks that wait."""
        if self.job is not None:
            self.job.run()
            self.job = self.arrays = self.plan = self.engine = None
        return PyErr_CheckSignals()
