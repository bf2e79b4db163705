"""Programs and pickles of every release go on working. record_release.py wrote the records."""

import base64
import json
import pickle
from functools import partial
from pathlib import Path

import dask
import pytest
from setuptools.config.pyprojecttoml import read_configuration

import cvgeom

from .record_release import evaluate, parameters_of, report_keys
from .support import ROOT, assert_same, every_function, needs, noise, run_python

RECORDS = sorted((Path(__file__).parent / "data/releases").glob("*.json"))
POSITIONAL = "POSITIONAL_OR_KEYWORD"


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def record(request):
    return json.loads(request.param.read_text())


def recorded(part):
    """Returns this part of each record that has it. The first release's lacks some parts."""
    records = [json.loads(path.read_text()) for path in RECORDS]
    found = [record[part] for record in records if part in record]
    assert found
    return found


def loaded(pickles):
    assert pickles
    return [pickle.loads(base64.b64decode(text)) for text in pickles.values()]


def assert_takes_every_call(now, then, name):
    """Asserts that old parameters keep place, kind and default, and new ones have a default."""
    positional = [parameter for parameter, kind, _ in then if kind == POSITIONAL]
    assert [parameter for parameter, _, _ in now[: len(positional)]] == positional, name
    rest = {parameter: (kind, default) for parameter, kind, default in now}
    for parameter, kind, default in then:
        kind_now, default_now = rest.pop(parameter)
        assert kind_now in (kind, POSITIONAL), f"{name}: {parameter}"
        assert default in (default_now, None), f"{name}: {parameter}"
    assert all(default is not None for _, default in rest.values()), name


@pytest.mark.checkout
def test_the_version_is_past_every_release():
    """The version is read as a build reads it, and getBuildInformation must agree."""
    version = read_configuration(ROOT / "pyproject.toml")["project"]["version"]
    released = [[*map(int, path.stem.split("."))] for path in RECORDS]
    assert [*map(int, version.split("."))] > max(released)
    assert cvgeom.getBuildInformation().startswith(f"cvgeom {version}\n")


def test_names_parameters_and_defaults_stay(record):
    for name, then in record["names"].items():
        module, _, short_name = name.rpartition(".")
        value = evaluate(name)
        assert short_name in evaluate(module).__all__
        assert value == then.get("is", value), name
        assert set(then.get("attributes", [])) <= set(dir(value)), name
        if "parameters" in then:
            assert_takes_every_call(parameters_of(value), then["parameters"], name)


def test_pickled_filters_and_functions_load(rng, record):
    image = noise(rng, 9, 12, 3)
    for expression, pickles in record["values"].items():
        expected = evaluate(expression)
        for value in loaded(pickles):
            if isinstance(expected, partial):
                assert value.keywords == expected.keywords
                assert_same(value(image), expected(image), expression)
            else:
                # A function is known by what it pickles as, which tells the two releases apart.
                assert pickle.dumps(value) == pickle.dumps(expected), expression
                assert callable(value) or value == expected


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickles_name_nothing_private(cv, protocol):
    with pytest.raises(cv.error) as caught:
        cv.resize(None, (2, 2))
    values = [getattr(cv, name) for name in cv.__all__ if callable(getattr(cv, name))]
    values += [*every_function(cv).values(), cv.dnn.Image2BlobParams]
    values += [cv.Lanczos(3), cv.Cubic(-0.5) | cv.WARP_INVERSE_MAP, cv.Nearest() | 0]
    for value in values:
        assert pickle.loads(pickle.dumps(value, protocol)) == value
    # Once Dask is loaded, an error pickles its traceback too, and that names every frame's module.
    failure = caught.value.with_traceback(None)
    assert b"cvgeom._" not in pickle.dumps([*values, failure], protocol)


def test_pickled_blob_params_load():
    for params in recorded("blob params"):
        for expression, pickles in params.items():
            for value in loaded(pickles):
                assert type(value) is cvgeom.dnn.Image2BlobParams
                assert vars(value) == vars(evaluate(expression))


def test_pickled_dask_graphs_compute():
    for graphs in recorded("graphs"):
        for call, text in graphs.items():
            tasks, key = pickle.loads(base64.b64decode(text))
            assert_same(dask.get(tasks, key), evaluate(f"cvgeom.{call}"), call)


@pytest.mark.opencv
def test_the_runners_report_keeps_its_keys_and_their_types():
    now = report_keys()
    for then in recorded("report"):
        assert then.pop("calls")[0].items() <= now["calls"][0].items()
        assert then.items() <= now.items()


@pytest.mark.opencv
def test_pickled_errors_load(record):
    assert cvgeom.cvtColor  # Our error catches OpenCV's from the first forwarded name on.
    for then in record["errors"].values():
        for failure in loaded(then["pickles"]):
            assert isinstance(failure, cvgeom.error)
            assert str(failure) == then["text"]
            assert {name: getattr(failure, name) for name in then["fields"]} == then["fields"]


@pytest.mark.parametrize(
    ("expression", "shown"), [("cvgeom.v4.resize", "resize"), ("cvgeom.Linear() | 16", "() | 16")]
)
def test_a_pickle_loads_before_anything_is_imported(record, expression, shown):
    text = record["values"][expression]["4"]
    code = f"import base64, pickle; print(repr(pickle.loads(base64.b64decode({text!r}))))"
    assert shown in run_python(code)


@pytest.mark.opencv
@needs("fork")
def test_every_pickle_loads_in_a_fresh_process(record, tmp_path):
    """Each loads in a fork of a process that has not imported cvgeom, so none helps the next."""
    texts = [pickles["4"] for pickles in record["values"].values()]
    texts += [failure["pickles"]["4"] for failure in record["errors"].values()]
    texts += [pickles["4"] for pickles in record.get("blob params", {}).values()]
    texts += record.get("graphs", {}).values()
    (tmp_path / "pickles").write_text("\n".join(dict.fromkeys(texts)))
    run_python(f"""
import base64, os, pickle, numpy
for text in open({str(tmp_path / "pickles")!r}).readlines():
    if not (child := os.fork()):
        pickle.loads(base64.b64decode(text))
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
""")


def test_a_stand_in_for_an_old_module_is_made_only_on_demand():
    code = """
import sys, cvgeom
def stand_ins():
    ours = [name for name in sys.modules if name.startswith("cvgeom")]
    return [name for name in ours if not hasattr(sys.modules[name], "__file__")]
print(stand_ins())
import cvgeom._warp
print(stand_ins())
"""
    assert run_python(code).split() == ["[]", "['cvgeom._warp']"]
    with pytest.raises(ModuleNotFoundError):
        __import__("cvgeom._nonsense")
