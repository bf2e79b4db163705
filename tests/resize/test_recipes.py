"""Runs the table at the end of docs/interpolation.md against each library."""

import re

import numpy as np
import onnxruntime
import pytest
from onnx import TensorProto, helper
from PIL import Image

import cvgeom

from ..support import ROOT

PYTORCH = np.load(ROOT / "tests/data/pytorch.npz")
ROWS = re.findall(
    r"^\| (Pillow|PyTorch|ONNX) +\| `(.*?)` +\| `(.*?)` +\|$",
    (ROOT / "docs/interpolation.md").read_text(),
    re.MULTILINE,
)


def pillow(image, size, name):
    return np.asarray(Image.fromarray(image).resize(size, Image.Resampling[name]))


def pytorch(image, size, options):
    return PYTORCH[f"{options} {size[0]}"]


def onnx(image, size, options):
    sizes = helper.make_tensor("sizes", TensorProto.INT64, [4], [1, 1, size[1], size[0]])
    node = helper.make_node("Resize", ["x", "", "", "sizes"], ["y"], **eval(f"dict({options})"))
    x, y = (helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in "xy")
    graph = helper.make_graph([node], "resize", [x], [y], [sizes])
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 18)], ir_version=8)
    session = onnxruntime.InferenceSession(model.SerializeToString())
    return session.run(None, {"x": image[None, None]})[0][0, 0]


def test_each_library_has_recipes():
    assert {row[0] for row in ROWS} == {"Pillow", "PyTorch", "ONNX"}


@pytest.mark.parametrize("size", [(11, 9), (41, 31)])
@pytest.mark.parametrize(("library", "theirs", "ours"), ROWS)
def test_recipe(library, theirs, ours, size):
    image, names = PYTORCH["image"], {name: getattr(cvgeom, name) for name in cvgeom.__all__}
    expected = {"Pillow": pillow, "PyTorch": pytorch, "ONNX": onnx}[library](image, size, theirs)
    actual = cvgeom.resize(image, size, **eval(f"dict(interpolation={ours})", names))
    np.testing.assert_allclose(actual, expected, atol=1e-4)
