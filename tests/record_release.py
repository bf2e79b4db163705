"""Records what a release offers, for test_released.py to hold every later commit to.

Run it by its path, with a build of that release first on the import path:

    PYTHONPATH=../release python tests/record_release.py > tests/data/releases/VERSION.json
"""

import base64
import functools
import inspect
import json
import pickle

import cvgeom
import cvgeom.dask
import cvgeom.v4

MODULES = [cvgeom, cvgeom.v4, cvgeom.dask]
FILTERS = ["Nearest()", "Nearest('up')", "Linear()", "Cubic()", "Cubic(-0.5)", "Lanczos(3)"]
PARTIALS = [
    "partial({}.resize, dsize=(5, 3), interpolation=cvgeom.Lanczos(3), antialias=True)",
    "partial({}.rotateBound, angle=30, flags=cvgeom.Cubic(-0.5) | cvgeom.WARP_FILL_OUTLIERS)",
    "partial({}.flip, flipCode=1)",
]
FAILURES = ["cvgeom.resize(None, (2, 2))", "cvgeom.v4.rotate([[1]], 3)"]


def evaluate(expression):
    return eval(expression, {"cvgeom": cvgeom, "partial": functools.partial})


def parameters_of(function):
    """Each one's name, its kind, and its default as text, which is None if it has none."""
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def describe(name, value):
    if name == "error":
        return {"attributes": ["code", "err", "func", "msg", "file", "line"]}
    if not callable(value):
        # A code of several channels follows the OpenCV that is installed.
        return {} if name.startswith("CV_") and name[-2:] in ("C2", "C3", "C4") else {"is": value}
    attributes = [each for each in dir(value) if each[0] != "_"] if inspect.isclass(value) else []
    return {"parameters": parameters_of(value), "attributes": attributes}


def pickles_of(value):
    """Under each protocol that can write it."""
    written = {}
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        try:
            written[protocol] = base64.b64encode(pickle.dumps(value, protocol)).decode()
        except TypeError:
            continue
    return written


def failure_of(expression):
    try:
        evaluate(expression)
    except cvgeom.error as failure:
        fields = {name: getattr(failure, name) for name in ("code", "err", "func", "msg")}
        return {"text": str(failure), "fields": fields, "pickles": pickles_of(failure)}
    raise AssertionError(f"{expression} did not fail")


def record():
    names = {
        f"{module.__name__}.{name}": describe(name, getattr(module, name))
        for module in MODULES
        for name in module.__all__
    }
    values = [name for name in names if callable(evaluate(name))]
    values += [f"cvgeom.{filter}{flags}" for filter in FILTERS for flags in ("", " | 16", " | 264")]
    values += [partial.format(module) for partial in PARTIALS for module in ("cvgeom", "cvgeom.v4")]
    errors = {f"{failure}, alone": failure_of(failure) for failure in FAILURES}
    errors["OpenCV's own"] = failure_of("cvgeom.cvtColor(None, 0)")
    errors |= {f"{failure}, beside OpenCV": failure_of(failure) for failure in FAILURES}
    values = {expression: pickles_of(evaluate(expression)) for expression in values}
    return {"names": names, "values": values, "errors": errors}


def one_line_each(entries):
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    parts = [f'"{name}": {one_line_each(entries)}' for name, entries in record().items()]
    print("{" + ",\n".join(parts) + "}")
