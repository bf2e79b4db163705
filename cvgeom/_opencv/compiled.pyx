"""The type of every public function, which behaves as OpenCV's built-in functions do.

A Python function that is stored in a class binds `self`, and a built-in one does not. A wrapper in
Python would be too slow for the smallest calls, so this one passes its arguments on by vectorcall.
"""

cimport cython
from cpython.exc cimport PyErr_ExceptionMatches, PyErr_Fetch, PyErr_Restore
from cpython.object cimport PyObject
from cpython.ref cimport Py_XDECREF

from types import BuiltinFunctionType

from cvgeom._core import errors


cdef extern from "Python.h":
    ctypedef PyObject* (*vectorcallfunc)(PyObject*, PyObject* const*, size_t, PyObject*) noexcept

    ctypedef struct TypeSlots "PyTypeObject":
        Py_ssize_t tp_vectorcall_offset
        unsigned long tp_flags

    const unsigned long Py_TPFLAGS_HAVE_VECTORCALL

    PyObject* PyObject_Vectorcall(PyObject*, PyObject* const*, size_t, PyObject*)
    vectorcallfunc PyVectorcall_Function(object)
    object PyVectorcall_Call(object, object, object)


cdef object error = errors.error
# inspect reads a signature from these attributes.
cdef tuple SIGNATURE = (
    "__annotations__", "__code__", "__defaults__", "__kwdefaults__", "__text_signature__"
)


@cython.final
@cython.no_gc_clear  # A __del__ may call a function while the collector takes its module apart.
cdef class Builtin:
    """Calls `function`, under its name and docstring, and pickles as that name in `module`.

    If the function raises cvgeom.error, `fallback` gets the same arguments. It returns the call's
    result, or NotImplemented to let the error stand.
    """

    cdef vectorcallfunc vectorcall, enter  # The second is the quickest way into `function`.
    cdef object function, fallback
    cdef dict __dict__
    cdef object __weakref__

    def __cinit__(self, function, str module, fallback=None):
        self.vectorcall, self.function, self.fallback = call, function, fallback
        self.enter = PyVectorcall_Function(function)
        if self.enter == NULL:
            self.enter = PyObject_Vectorcall
        name = getattr(function, "__name__", "function")  # A test's mock has no name.
        vars(self).update(
            __doc__=function.__doc__,
            __module__=module,
            __name__=name,
            __qualname__=name,
            __wrapped__=function,
        )

    def __call__(self, *arguments, **options):
        return PyVectorcall_Call(self, arguments, options)

    def __getattr__(self, name):
        if name not in SIGNATURE:
            raise AttributeError(f"{self!r} has no attribute {name!r}")
        return getattr(self.function, name)

    @property
    def __class__(self):
        """help() shows a signature only for what isinstance takes for a function."""
        return BuiltinFunctionType

    @property
    def __self__(self):
        return None

    def __reduce__(self):
        return self.__qualname__

    def __repr__(self):
        return f"<built-in function {self.__name__}>"


cdef PyObject* call(
    PyObject* self, PyObject* const* arguments, size_t count, PyObject* keywords
) noexcept:
    """Follows the C API's rules for errors, so that it adds no frame to a traceback."""
    cdef PyObject* kind
    cdef PyObject* failure
    cdef PyObject* traceback
    cdef PyObject* result = (<Builtin>self).enter(
        <PyObject*>(<Builtin>self).function, arguments, count, keywords
    )
    if result != NULL or (<Builtin>self).fallback is None or not PyErr_ExceptionMatches(error):
        return result
    PyErr_Fetch(&kind, &failure, &traceback)
    result = PyObject_Vectorcall(<PyObject*>(<Builtin>self).fallback, arguments, count, keywords)
    if result == <PyObject*>NotImplemented:
        Py_XDECREF(result)
        PyErr_Restore(kind, failure, traceback)
        return NULL
    Py_XDECREF(kind)
    Py_XDECREF(failure)
    Py_XDECREF(traceback)
    return result


cdef void enable_vectorcall(Builtin sample) noexcept:
    """Tells Python where an instance keeps `vectorcall`. Cython has no syntax for that."""
    cdef TypeSlots* slots = <TypeSlots*><PyObject*>Builtin
    slots.tp_vectorcall_offset = <char*>&sample.vectorcall - <char*><PyObject*>sample
    slots.tp_flags |= Py_TPFLAGS_HAVE_VECTORCALL


enable_vectorcall(Builtin(len, "builtins"))
