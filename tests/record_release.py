"""Records what a release offers, so that test_released.py can check every later commit.

Run it by its path, with a build of that release first on the import path:

    PYTHONPATH=../release python tests/record_release.py > tests/data/releases/VERSION.json
"""

import base64
import functools
import inspect
import json
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import dask
import numpy as np

import cvgeom
import cvgeom.dask
import cvgeom.v4

MODULES = [cvgeom, cvgeom.v4, cvgeom.dask]
MODULES += [cvgeom.dnn, cvgeom.fisheye, cvgeom.v4.dnn, cvgeom.v4.fisheye]
FILTERS = ["Nearest()", "Nearest('up')", "Linear()", "Cubic()", "Cubic(-0.5)", "Lanczos(3)"]
FILTERS += ["Majority()"]
PARTIALS = [
    "partial({}.resize, dsize=(5, 3), interpolation=cvgeom.Lanczos(3), antialias=True)",
    "partial({}.rotateBound, angle=30, flags=cvgeom.Cubic(-0.5) | cvgeom.WARP_FILL_OUTLIERS)",
    "partial({}.flip, flipCode=1)",
    "partial({}.resize, dsize=(5, 3), interpolation=cvgeom.Majority(), nodata=7)",
    "partial({}.dnn.blobFromImage, scalefactor=0.5, size=(4, 6), swapRB=True)",
]
BLOB_PARAMS = [
    "cvgeom.dnn.Image2BlobParams()",
    "cvgeom.dnn.Image2BlobParams((0.5, 2, 3), (8, 6), (1, 2, 3), True, 7, 4, 2, (9, 8, 7), "
    "cvgeom.Lanczos(3), antialias=True)",
]
# Both cvgeom and cvgeom.dask take these calls. Each kind of Dask graph pickles different classes.
LAZY_CALLS = [
    "resize(image, (7, 5), interpolation=cvgeom.Cubic(-0.5), antialias=True, alpha=True{})",
    "warpAffine(image, [[0.8, 0.3, 1], [-0.2, 0.9, 2]], (7, 5), borderMode=3, nodata=4{})",
    "warpPerspective(image, np.diag([1, 1, 2.5]), (7, 5), antialias=True{})",
    "remap(image, *np.indices((5, 7), np.float32) * 1.3, 2{})",
]
CHECKED_PROGRAM = "import cv2, numpy; cv2.resize(numpy.zeros((9, 9), 'u1'), (4, 4))"
FAILURES = ["cvgeom.resize(None, (2, 2))", "cvgeom.v4.rotate([[1]], 3)"]


def evaluate(expression):
    image = np.arange(9 * 12 * 2, dtype=np.uint8).reshape(9, 12, 2)
    names = {"cvgeom": cvgeom, "partial": functools.partial, "np": np, "image": image}
    return eval(expression, names)


def types_in(value):
    """Returns a JSON value with each leaf replaced by the name of its type."""
    if isinstance(value, dict):
        return {key: types_in(part) for key, part in value.items()}
    return [types_in(part) for part in value] if isinstance(value, list) else type(value).__name__


def report_keys():
    """Returns the keys and types of the report that `python -m cvgeom --json` writes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.json")
        command = [sys.executable, "-m", "cvgeom", "--json", str(path), "-c", CHECKED_PROGRAM]
        subprocess.run(command, cwd=Path(cvgeom.__file__).parents[1], check=True)
        return types_in(json.loads(path.read_text()))


def pickled_graph(call):
    """Pickles only our own tasks of a graph, so the record does not depend on Dask's version."""
    lazy = evaluate(f"cvgeom.dask.{call.format(', chunks=-1')}")
    tasks = dict(lazy.dask.layers[lazy.name])
    maps = {key: lazy.dask.layers[key] for key in lazy.dask.layers if key != lazy.name}
    tasks |= {key: dask.get(dict(layer), key) for layer in maps.values() for key in layer}
    return base64.b64encode(pickle.dumps((tasks, (lazy.name, 0, 0, 0)), 4)).decode()


def parameters_of(function):
    """Returns each parameter's name, kind and default. A default is text, or None if absent."""
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def describe(name, value):
    if name == "error":
        return {"attributes": ["code", "err", "func", "msg", "file", "line"]}
    if not callable(value):
        # A multi-channel type code follows the OpenCV that is installed.
        return {} if name.startswith("CV_") and name[-2:] in ("C2", "C3", "C4") else {"is": value}
    attributes = [each for each in dir(value) if each[0] != "_"] if inspect.isclass(value) else []
    return {"parameters": parameters_of(value), "attributes": attributes}


def pickles_of(value):
    """Returns a value's pickle, in base64, under each protocol that can write it."""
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
    return {
        "names": names,
        "values": values,
        "errors": errors,
        "blob params": {each: pickles_of(evaluate(each)) for each in BLOB_PARAMS},
        "graphs": {call.format(""): pickled_graph(call) for call in LAZY_CALLS},
        "report": report_keys(),
    }


def one_line_each(entries):
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    parts = [f'"{name}": {one_line_each(entries)}' for name, entries in record().items()]
    print("{" + ",\n".join(parts) + "}")
