"""Imports only go down, and a function that has been looked up imports nothing when it is called.

An import during a call can hang in a forked child, and fails while Python shuts down.
"""

import ast
import doctest
import graphlib
import importlib
import inspect
import pickle
import re
import subprocess
import sys
import warnings
from contextlib import suppress
from functools import cache
from operator import attrgetter
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pytest

import cvgeom
import cvgeom.v4

from .calls import EVERY_CALL, ROTATION
from .support import ROOT, SUBMODULES, every_function, noise, run_python

PACKAGE = Path(cvgeom.__path__[0])
SUFFIXES = (".py", ".pyi", ".pyx", ".pxd", ".pxi", ".h", ".cpp")
SOURCES = sorted(
    path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*") if path.suffix in SUFFIXES
)

# The lowest layer is first. A file may import from its own layer and from those before it.
LAYERS = [
    "_simd",
    "_core",
    "_convert",
    "_kernels",
    "_moves",
    "_resize",
    "_warps",
    "_coordinates",
    "_lens",
    "_scatter",
    "_blobs",
    "_batch",
    "_tiles",
    "_opencv",
    "_runner",
    "_frozen",
    "__init__ __main__ batch dask dnn fisheye ipp v4",
    "_old_pickles",
]
HEIGHTS = {name: height for height, names in enumerate(LAYERS) for name in names.split()}

# These imports must go upward. Each key is the importing file and the imported one.
COMPUTED = "a computed name"
UPWARD = {
    ("__init__.py", "_old_pickles.py"): "Only __init__ has run when pickle asks for an old module.",
    ("_opencv/forwarding.py", COMPUTED): "The first use of the name cvgeom.dnn loads that module.",
    ("_runner/attach.py", COMPUTED): "The runner puts a public module in the place of cv2.",
    ("_runner/startup/sitecustomize.py", COMPUTED): "It runs outside the package, and loads it.",
    ("_runner/startup/sitecustomize.py", "__init__.py"): "The same reason holds.",
}

# Only these functions may import. Each key is a file and a function in it.
IMPORTING_FUNCTIONS = {
    ("__init__.py", "_load_families"): "A family loads on the first use of one of its names.",
    ("_opencv/forwarding.py", "look_up"): "So do the submodules, such as dnn.",
    ("_old_pickles.py", "_load"): "An old pickle loads only the modules that it needs.",
    ("_opencv/loading.py", "real_opencv"): "OpenCV is optional, and slow to import.",
    ("_opencv/submodules.py", "find_spec"): "It serves an import of one of OpenCV's submodules.",
    ("_tiles/blocks.py", "computed"): "distributed is optional, and by then it is loaded.",
    ("_tiles/blocks.py", "take"): "The same reason holds.",
    ("_runner/attach.py", "attach"): "It runs within the program's `import cv2`.",
    ("_runner/attach.py", "stand_in"): "It runs within the program's `import cv2`.",
    **{
        ("_runner/startup/sitecustomize.py", function): "A process without cv2 must load nothing."
        for function in ("_runner", "find_spec", "_start", "_run_shadowed_sitecustomize")
    },
}


class Import(NamedTuple):
    source: str
    target: str | None  # It is a file of the package, COMPUTED, or None for another package.
    function: str = ""  # It is empty at the top level of a file.
    runs: bool = True  # An import in a stub or under TYPE_CHECKING does not.


def file_of(module, suffixes=(".py", ".pyx", "/__init__.py")):
    """Returns the source file of a module such as cvgeom._core.errors, or None if it has none."""
    if module == "cvgeom":
        return "__init__.py"
    if not module.startswith("cvgeom."):
        return None
    stem = module.removeprefix("cvgeom.").replace(".", "/")
    return next((stem + suffix for suffix in suffixes if stem + suffix in SOURCES), None)


def files_imported(source, module, names, is_cimport=False):
    """Returns the files that `from module import names` reads. A name may be a submodule."""
    if dots := len(module) - len(module.lstrip(".")):
        parents = ["cvgeom", *source.split("/")][:-dots]
        module = ".".join(filter(None, [*parents, module[dots:]]))
    # A cimport of an extension module imports it. A .pxd without one is only inline code.
    suffixes = (".pyx", ".pxd") if is_cimport else (".py", ".pyx", "/__init__.py", ".pyi")
    found = {file_of(f"{module}.{name}", suffixes) or file_of(module, suffixes) for name in names}
    is_ours = module.partition(".")[0] == "cvgeom"
    assert not is_ours or None not in found or source.endswith(".pyi"), f"{source}: {module}"
    return found


def file_imported_by_string(argument):
    if isinstance(argument, ast.Constant):
        return file_of(argument.value)
    return None if ast.unparse(argument).startswith("f'cv2.") else COMPUTED


def python_imports(source, node, function="", runs=True):
    targets = []
    if isinstance(node, ast.Import):
        targets = [file_of(alias.name) for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        module = "." * node.level + (node.module or "")
        targets = files_imported(source, module, [alias.name for alias in node.names])
    elif isinstance(node, ast.Call):
        if ast.unparse(node.func).endswith(("import_module", "__import__")):
            targets = [file_imported_by_string(node.args[0])]
    elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
        function = getattr(node, "name", "lambda")
    yield from (Import(source, target, function, runs) for target in targets)
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
    for child in ast.iter_child_nodes(node):
        is_skipped = is_for_types and child in node.body
        yield from python_imports(source, child, function, runs and not is_skipped)


def cython_imports(source, text):
    """Yields a Cython file's imports. Any that is indented counts as being inside a function."""
    statement = r"^( *)(?:from ([\w.]+) )?(c?import) (\([^)]*\)|.+)"
    text = re.sub(r'""".*?"""|#[^\n]*', "", text, flags=re.DOTALL)
    for indent, module, keyword, listed in re.findall(statement, text, re.MULTILINE):
        names = [part.split()[0] for part in listed.strip("()").split(",") if part.strip()]
        for parent, children in [(module, names)] if module else [(name, ["*"]) for name in names]:
            for target in files_imported(source, parent, children, keyword == "cimport"):
                yield Import(source, target, "a Cython function" if indent else "")
    if re.search(r"\b(import_module|__import__|PyImport_\w+)\(", text):
        yield Import(source, COMPUTED, "a Cython function")
    if source.endswith(".pyx") and (declarations := source[:-3] + "pxd") in SOURCES:
        yield Import(source, declarations)


def includes(source, text):
    """Yields the files named by Cython's `include` and `cdef extern from`, or C++'s #include."""
    for name in re.findall(r'^ *(?:# *include|include|cdef extern from) "(.+?)"', text, re.M):
        places = [
            (folder / name).resolve() for folder in ((PACKAGE / source).parent, PACKAGE, ROOT)
        ]
        if found := next((place for place in places if place.exists()), None):
            yield Import(source, found.relative_to(PACKAGE.resolve()).as_posix())


@cache
def all_imports():
    found = []
    for source in SOURCES:
        text = (PACKAGE / source).read_text("utf-8")
        if source.endswith((".py", ".pyi")):
            found += python_imports(source, ast.parse(text), runs=source.endswith(".py"))
            continue
        found += includes(source, text)
        if source.endswith((".pyx", ".pxd", ".pxi")):
            found += cython_imports(source, text)
    return found


def height_of(file):
    """Returns the index of a file's layer. A computed name may be that of any public module."""
    return HEIGHTS["__init__" if file == COMPUTED else re.split(r"[/.]", file)[0]]


@pytest.mark.checkout
def test_every_file_is_in_a_layer():
    assert {re.split(r"[/.]", source)[0] for source in SOURCES} == set(HEIGHTS)


@pytest.mark.checkout
def test_imports_only_go_down():
    pairs = {(each.source, each.target) for each in all_imports() if each.target}
    upward = {(source, target) for source, target in pairs if height_of(target) > height_of(source)}
    assert upward == set(UPWARD)


@pytest.mark.checkout
def test_no_modules_import_each_other():
    """An include is an edge too, so what a .pxi imports counts for the module that includes it."""
    needs = {source: set() for source in SOURCES}
    for source, target, _, runs in all_imports():
        if runs and target in needs:
            # Python first runs the __init__ of each package that the importer is not yet in.
            entered = set(PurePosixPath(target).parents) - set(PurePosixPath(source).parents)
            needs[source] |= {target, *(needs.keys() & {f"{path}/__init__.py" for path in entered})}
    graphlib.TopologicalSorter(needs).prepare()  # Its CycleError lists the files of a cycle.


@pytest.mark.checkout
def test_imports_stand_outside_functions():
    inside = {(each.source, each.function) for each in all_imports() if each.function}
    assert inside == set(IMPORTING_FUNCTIONS)


# These modules declare public names. The test below loads each in a process of its own.
FAMILIES = [
    "cvgeom." + source.removesuffix(".py").replace("/", ".")
    for source in SOURCES
    if source.endswith(".py") and re.search("^@public", (PACKAGE / source).read_text("utf-8"), re.M)
]

# This replays pickled calls. It imports none of the tests, whose imports could hide a missing one.
REPLAY = """
import importlib, operator, pickle, sys, warnings
import linecache  # Python imports this to show a warning.
import numpy as np

for family in {families!r}:
    importlib.import_module(family)
import cvgeom.v4
with open({path!r}, "rb") as file:
    calls = pickle.load(file)
calls = [
    (name, operator.attrgetter(name)(module), *pickle.loads(arguments))
    for module in (cvgeom, cvgeom.v4)
    for name, arguments in calls
    if module is cvgeom.v4 or name not in {dropped!r}
]
warnings.simplefilter("always")
before, imported = set(sys.modules), set()
sys.addaudithook(lambda event, details: event == "import" and imported.add((name, details[0])))
for name, function, arguments, options in calls:
    try:
        function(*arguments, **options)
    except (cvgeom.error, TypeError) as failure:
        repr(failure)
print(sorted(imported), sorted(before ^ set(sys.modules)))
"""


class Recorder:
    """Stands in for a public module, and notes each call with its pickled arguments."""

    def __init__(self, module, calls, prefix=""):
        self._module, self._calls, self._prefix = module, calls, prefix

    def __getattr__(self, name):
        value = getattr(self._module, name)
        if isinstance(value, ModuleType):
            return Recorder(value, self._calls, f"{name}.")
        if not callable(value) or name == "error" or name not in self._module.__all__:
            return value

        def record(*arguments, **options):
            self._calls.append((self._prefix + name, pickle.dumps((arguments, options))))
            return value(*arguments, **options)

        return record


def with_each_argument_replaced(arguments):
    """Yields the call with one argument at a time replaced, to reach errors and warnings."""
    by_place, by_name = pickle.loads(arguments)
    for other in [None, "text", 3, -1.5, [[1, 2], [3]], [[1, 2], [3, 4]], np.ones((3, 40, 40))]:
        for place in range(len(by_place) + 1):
            yield pickle.dumps(((*by_place[:place], other, *by_place[place + 1 :]), by_name))
        for name in by_name:
            yield pickle.dumps((by_place, by_name | {name: other}))


@pytest.fixture(scope="module")
def recorded_calls():
    """Records each docstring's example, with good and bad arguments, and EVERY_CALL's calls."""
    calls = []
    cv = Recorder(cvgeom.v4, calls)
    documented = every_function(cvgeom.v4)
    del documented["patch"]  # It has to import OpenCV.
    documented["dnn.Image2BlobParams"] = cvgeom.dnn.Image2BlobParams
    for path, function in documented.items():
        scope = {"cv2": cv, "np": np, path: attrgetter(path)(cv)}
        for example in doctest.DocTestParser().get_examples(inspect.getdoc(function)):
            if not example.source.startswith("from cvgeom.v4 import"):
                exec(example.source, scope)
    cv.Nearest("up"), cv.Linear(), cv.Cubic(-0.5), cv.Lanczos(3), cv.Majority()
    assert set(documented) <= {name for name, _ in calls}
    calls += [
        (name, replaced) for name, each in calls for replaced in with_each_argument_replaced(each)
    ]

    rng = np.random.default_rng(0)
    for dtype in ["uint8", "uint16", "int32", "float16", "float32", "float64", ">f4", "bool"]:
        for channels in (1, 4):
            for call in EVERY_CALL.values():
                with suppress(cvgeom.error), warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    call(cv, noise(rng, 20, 24, channels, dtype))
    image = noise(rng, 20, 24, 3)
    cv.resize(np.asfortranarray(image), (9, 9))
    cv.warpAffine(np.asfortranarray(image), ROTATION, None)
    with pytest.warns(UserWarning, match="wrong place"):
        cv.resize(image, (9, 9), cv.INTER_AREA)
    return calls


def names_declared_in(family):
    for name, value in vars(importlib.import_module(family)).items():
        submodule = getattr(value, "__module__", "").removeprefix("cvgeom.")
        yield f"{submodule}.{name}" if submodule in SUBMODULES else name


@pytest.mark.parametrize("families", [FAMILIES, *zip(FAMILIES)], ids=["all", *FAMILIES])
def test_a_call_imports_nothing(recorded_calls, families, tmp_path):
    """Each family is also tried alone, since another may have imported what it lacks."""
    names = {name for family in families for name in names_declared_in(family)}
    calls = [(name, arguments) for name, arguments in recorded_calls if name in names]
    assert calls
    path = tmp_path / "calls"
    path.write_bytes(pickle.dumps(calls))
    dropped = set(cvgeom.v4.__all__) - set(cvgeom.__all__)
    assert run_python(REPLAY.format(families=families, path=str(path), dropped=dropped)) == "[] []"


def test_a_type_code_imports_nothing():
    code = "import sys, cvgeom; before = set(sys.modules); cvgeom.CV_8UC3"
    assert run_python(f"{code}; print(set(sys.modules) - before)") == "set()"


@pytest.mark.parametrize("module", ["cvgeom", "cvgeom.v4"])
def test_loading_at_exit_keeps_the_status_of_ctrl_c(module):
    statuses = [
        subprocess.run(
            [sys.executable, "-c", f"import {name}; raise KeyboardInterrupt"],
            capture_output=True,
            cwd=ROOT,
        ).returncode
        for name in (module, "sys")
    ]
    assert statuses[0] == statuses[1]
