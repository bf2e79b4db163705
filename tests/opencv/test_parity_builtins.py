"""Public functions behave as OpenCV's built-in ones do, and keep what a Python function offers."""

import ast
import copy
import enum
import gc
import inspect
import pickle
import pydoc
import sys
import traceback
import typing
import weakref
from operator import attrgetter

import numpy as np
import pytest

from ..oracle import opencv, ours
from ..support import every_function, shared_functions

IMAGE = np.uint8([[1, 2]])


def test_no_function_binds(cv):
    for name, function in every_function(cv).items():
        assert type("Holder", (), {"op": function})().op is function, name


def test_no_function_binds_under_a_patch():
    shared = shared_functions(ours, opencv)
    with ours.patch():
        for name in shared:
            function = attrgetter(name)(opencv)
            assert type("Holder", (), {"op": function})().op is function, name
            assert pickle.loads(pickle.dumps(function)) is function
        assert type("Holder", (), {"op": opencv.flip})().op(IMAGE, flipCode=1).tolist() == [[2, 1]]


def test_a_function_can_be_a_member_of_an_enum(cv):
    for module in cv, opencv:
        assert enum.Enum("Step", {"FLIP": module.flip}).FLIP.value is module.flip


def test_help_and_inspect_show_the_python_function(cv):
    for name, function in every_function(cv).items():
        signature = inspect.signature(function.__wrapped__)
        assert inspect.signature(function, follow_wrapped=False) == signature
        assert typing.get_type_hints(function) == typing.get_type_hints(function.__wrapped__)
        text = pydoc.render_doc(function, renderer=pydoc.plaintext)
        assert f"\n{name.rpartition('.')[2]}(" in text
        assert function.__doc__.splitlines()[0] in text
        assert copy.deepcopy(function) is weakref.ref(function)() is function


def test_errors_and_warnings_point_at_the_caller(cv):
    with pytest.raises(TypeError, match=r"flip\(\) missing 1 required"):
        cv.flip(IMAGE)
    with pytest.raises(cv.error, match=r"cvgeom\.flip: ") as caught:
        cv.flip(None, 0)
    assert caught.value.func == "flip"
    assert traceback.extract_tb(caught.tb)[0].line == "cv.flip(None, 0)"
    with pytest.warns(UserWarning, match="wrong place") as warned:
        line = cv.resize(IMAGE, (1, 1), cv.INTER_AREA).size * inspect.currentframe().f_lineno
    assert (warned[0].filename, warned[0].lineno) == (__file__, line)


def test_a_call_that_skips_the_python_function_does_what_that_would(cv):
    declared = [each.__wrapped__ for each in every_function(cv).values()]
    entering = [function for function in declared if hasattr(function, "enters")]
    assert len(entering) > 15
    for function in entering:
        (target, takes_rules), code = function.enters, function.__code__
        names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        expected = f"{target.__name__}({', '.join(names + ('RULES',) * takes_rules)})"
        _, first_statement, *_ = ast.parse(inspect.getsource(function)).body[0].body
        assert expected in ast.unparse(first_statement)


def test_arguments_bind_as_in_python(cv):
    built_name = "".join(["flip", "Code"])  # Python has not interned this one.
    for options in {"flipCode": 1, "src": IMAGE}, {built_name: 1, "src": IMAGE, "dst": None}:
        assert cv.flip(**options).tolist() == [[2, 1]]
    for arguments, options, message in [
        ((IMAGE, 1), {"flipCode": 1}, "multiple values"),
        ((IMAGE, 1, None, None), {}, "positional arguments"),
        ((IMAGE, 1), {"rules": None}, "unexpected keyword"),
        ((IMAGE,), {"dst": None}, "missing 1 required"),
    ]:
        with pytest.raises(TypeError, match=message):
            cv.flip(*arguments, **options)


def test_no_way_out_of_a_call_keeps_a_reference():
    image, umat = IMAGE.copy(), opencv.UMat(IMAGE)
    before = sys.getrefcount(image), sys.getrefcount(umat)
    ours.flip(image, 0), ours.flip.__call__(image, flipCode=0), ours.flip(image, 0, umat)
    for arguments in (image, "wrong"), (umat, "wrong"):
        with pytest.raises(ours.error):
            ours.flip(*arguments)
    del arguments
    gc.collect()
    assert (sys.getrefcount(image), sys.getrefcount(umat)) == before
