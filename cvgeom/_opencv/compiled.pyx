"""The type of every public function, which behaves as OpenCV's built-in functions do.

A Python function that is stored in a class binds `self`, and a built-in one does not. A wrapper in
Python would be too slow for the smallest calls, so this one passes its arguments on by vectorcall.
Where the function is declared with @enters, it skips the Python frame too.
"""

cimport cython
from cpython.dict cimport PyDict_GetItem
from cpython.exc cimport (
    PyErr_ExceptionMatches, PyErr_Fetch, PyErr_NormalizeException, PyErr_Restore,
)
from cpython.object cimport PyObject
from cpython.ref cimport Py_XDECREF
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_GET_SIZE

from types import BuiltinFunctionType, FunctionType

from cvgeom._core import errors


cdef extern from "Python.h":
    ctypedef PyObject* (*vectorcallfunc)(PyObject*, PyObject* const*, size_t, PyObject*) noexcept

    ctypedef struct TypeSlots "PyTypeObject":
        Py_ssize_t tp_vectorcall_offset
        unsigned long tp_flags

    const unsigned long Py_TPFLAGS_HAVE_VECTORCALL

    PyObject* PyObject_Vectorcall(PyObject*, PyObject* const*, size_t, PyObject*)
    Py_ssize_t PyVectorcall_NARGS(size_t)
    vectorcallfunc PyVectorcall_Function(object)
    object PyVectorcall_Call(object, object, object)


cdef object error = errors.error
# inspect reads a signature from these attributes.
cdef tuple SIGNATURE = (
    "__annotations__", "__code__", "__defaults__", "__kwdefaults__", "__text_signature__"
)

cdef enum:
    MOST_ARGUMENTS = 24


cdef vectorcallfunc quickest_way_into(function) noexcept:
    cdef vectorcallfunc own = PyVectorcall_Function(function)
    return own if own != NULL else PyObject_Vectorcall


@cython.final
@cython.no_gc_clear
cdef class Entry:
    """Binds the arguments of a function that is declared with @enters, for its compiled target."""

    cdef object target
    cdef vectorcallfunc enter
    cdef tuple names, defaults  # A parameter that has no default has `self.names` in its place.
    cdef Py_ssize_t most_positional
    cdef dict scope  # These globals have the RULES that the target takes last, or it is None.

    def __cinit__(self, function):
        code, usual = function.__code__, function.__defaults__ or ()
        self.target, takes_rules = function.enters
        self.enter = quickest_way_into(self.target)
        self.scope = function.__globals__ if takes_rules else None
        self.most_positional = code.co_argcount
        self.names = code.co_varnames[:code.co_argcount + code.co_kwonlyargcount]
        defaults = dict(zip(self.names[code.co_argcount - len(usual):], usual))
        defaults.update(function.__kwdefaults__ or {})
        self.defaults = tuple([defaults.get(name, self.names) for name in self.names])
        assert len(self.names) < MOST_ARGUMENTS

    cdef Py_ssize_t bind(
        self, PyObject* const* arguments, Py_ssize_t count, PyObject* keywords, PyObject** bound
    ) noexcept:
        """Lists the target's arguments in `bound`, and returns their count.

        It returns 0 for a call that is wrong or unusual, which the Python function then takes.
        """
        cdef Py_ssize_t total = PyTuple_GET_SIZE(self.names), i, k
        cdef PyObject* keyword
        if count > self.most_positional:
            return 0
        for i in range(total):
            bound[i] = arguments[i] if i < count else PyTuple_GET_ITEM(self.defaults, i)
        for k in range(PyTuple_GET_SIZE(<object>keywords) if keywords else 0):
            keyword, i = PyTuple_GET_ITEM(<object>keywords, k), count
            while i < total and PyTuple_GET_ITEM(self.names, i) != keyword:  # Both are interned.
                i += 1
            if i == total:
                return 0
            bound[i] = arguments[count + k]
        for i in range(count, total):
            if bound[i] == <PyObject*>self.names:
                return 0
        if self.scope is None:
            return total
        bound[total] = PyDict_GetItem(self.scope, "RULES")  # All four Rules live for ever.
        return total + 1 if bound[total] else 0


@cython.final
@cython.no_gc_clear  # A __del__ may call a function while the collector takes its module apart.
cdef class Builtin:
    """Calls `function`, under its name and docstring, and pickles as that name in `module`.

    If the function raises cvgeom.error, `fallback` gets the same arguments. It returns the call's
    result, or NotImplemented to let the error stand.
    """

    cdef vectorcallfunc vectorcall, enter  # The second is the quickest way into `function`.
    cdef object function, fallback
    cdef Entry entry
    cdef dict __dict__
    cdef object __weakref__

    def __cinit__(self, function, str module, fallback=None):
        self.vectorcall, self.function, self.fallback = call, function, fallback
        self.enter = quickest_way_into(function)
        if type(function) is FunctionType and "enters" in vars(function):
            self.entry = Entry(function)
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
    cdef PyObject* entry = <PyObject*>(<Builtin>self).entry
    cdef PyObject* bound[MOST_ARGUMENTS]
    cdef PyObject* result
    cdef Py_ssize_t total = 0
    if <object>entry is not None:
        total = (<Entry>entry).bind(arguments, PyVectorcall_NARGS(count), keywords, bound)
    if total:
        result = (<Entry>entry).enter(<PyObject*>(<Entry>entry).target, bound, total, NULL)
        if result != <PyObject*>None:
            return result if result else recover(<Builtin>self, arguments, count, keywords, True)
        Py_XDECREF(result)
    result = (<Builtin>self).enter(<PyObject*>(<Builtin>self).function, arguments, count, keywords)
    return result if result else recover(<Builtin>self, arguments, count, keywords, False)


cdef PyObject* recover(
    Builtin self, PyObject* const* arguments, size_t count, PyObject* keywords, bint had_no_frame
) noexcept:
    """Tries the fallback after a call has raised, and returns its result or NULL."""
    cdef PyObject* kind
    cdef PyObject* failure
    cdef PyObject* traceback
    cdef PyObject* result
    if not PyErr_ExceptionMatches(error):
        return NULL
    PyErr_Fetch(&kind, &failure, &traceback)
    if self.fallback is not None:
        result = PyObject_Vectorcall(<PyObject*>self.fallback, arguments, count, keywords)
        if result != <PyObject*>NotImplemented:
            Py_XDECREF(kind)
            Py_XDECREF(failure)
            Py_XDECREF(traceback)
            return result
        Py_XDECREF(result)
    if had_no_frame:
        PyErr_NormalizeException(&kind, &failure, &traceback)
        rename(self, <object>failure)
    PyErr_Restore(kind, failure, traceback)
    return NULL


cdef void rename(Builtin function, failure) noexcept:
    if type(failure).__module__ == "cvgeom":  # OpenCV's errors are of this class too.
        errors.name_after(failure, function.__name__)


cdef void enable_vectorcall(Builtin sample) noexcept:
    """Tells Python where an instance keeps `vectorcall`. Cython has no syntax for that."""
    cdef TypeSlots* slots = <TypeSlots*><PyObject*>Builtin
    slots.tp_vectorcall_offset = <char*>&sample.vectorcall - <char*><PyObject*>sample
    slots.tp_flags |= Py_TPFLAGS_HAVE_VECTORCALL


enable_vectorcall(Builtin(len, "builtins"))
