"""An error names the argument, what it got and what it accepts, and `dst` is left unchanged."""

import inspect
import pickle
from itertools import product

import numpy as np
import pytest

import cvgeom
import cvgeom.v4

from ..calls import WITH_DST
from ..support import every_function

IMAGE, PLANE, EYE = np.ones((6, 6), np.uint8), np.ones((6, 6), np.float32), np.eye(3)
POINTS, SQUARE = np.ones((3, 1, 2)), [(0, 0), (1, 0), (1, 1), (0, 1)]
GOOD_ARGUMENTS = {
    "batch.cropResize": (IMAGE, [(0, 0, 3, 3)], (6, 6)),
    "batch.getCropMatrices": ([(0, 0, 3, 3)], (6, 6)),
    "batch.remap": ([IMAGE], PLANE, PLANE, 1),
    "batch.resize": ([IMAGE], None),
    "batch.warpAffine": ([IMAGE], EYE[:2], (6, 6)),
    "batch.warpPerspective": ([IMAGE], EYE, (6, 6)),
    "borderInterpolate": (7, 3, 1),
    "convTranspose": (IMAGE, EYE),
    "convertMaps": (PLANE, PLANE, 5),
    "copyMakeBorder": (IMAGE, 0, 0, 0, 0, 0),
    "dnn.blobFromImage": (IMAGE,),
    "dnn.blobFromImageWithParams": (IMAGE,),
    "dnn.blobFromImages": ([IMAGE],),
    "dnn.blobFromImagesWithParams": ([IMAGE],),
    "fisheye.distortPoints": (POINTS, EYE, EYE, None),
    "fisheye.estimateNewCameraMatrixForUndistortRectify": (EYE, None, (6, 6), None),
    "fisheye.initUndistortRectifyMap": (EYE, None, None, EYE, (6, 6), 5),
    "fisheye.undistortImage": (IMAGE, EYE, None),
    "fisheye.undistortPoints": (POINTS, EYE, None),
    "fitTransform": (EYE, (6, 6)),
    "flip": (IMAGE, 0),
    "flipND": (IMAGE, 0),
    "getAffineTransform": (SQUARE[:3], SQUARE[:3]),
    "getBilinearKernel": (2,),
    "getDefaultNewCameraMatrix": (EYE,),
    "getOptimalNewCameraMatrix": (EYE, None, (6, 6), 0),
    "getPerspectiveTransform": (SQUARE, SQUARE),
    "getRectSubPix": (IMAGE, (6, 6), (3, 3)),
    "getRotationMatrix2D": ((0, 0), 30, 1),
    "getShearMatrix2D": ((0, 0), 1, 1),
    "getSimilarityTransform": (SQUARE, SQUARE),
    "initUndistortRectifyMap": (EYE, None, None, EYE, (6, 6), 5),
    "invertAffineTransform": (EYE[:2],),
    "invertMap": (PLANE, PLANE, (6, 6)),
    "ipp.setUseIPP": (True,),
    "linearPolar": (IMAGE, (3, 3), 3, 1),
    "logPolar": (IMAGE, (3, 3), 3, 1),
    "perspectiveTransform": (POINTS, EYE),
    "pyrDown": (IMAGE,),
    "pyrUp": (IMAGE,),
    "remap": (IMAGE, PLANE, PLANE, 1),
    "remapPoints": (POINTS, PLANE, PLANE),
    "resize": (IMAGE, None, None, 1, 1),
    "rotate": (IMAGE, 0),
    "rotateBound": (IMAGE, 90),
    "setNumThreads": (1,),
    "setUseOptimized": (True,),
    "splat": (IMAGE, PLANE, PLANE, (6, 6)),
    "transform": (POINTS, EYE),
    "transpose": (IMAGE,),
    "transposeND": (IMAGE, (1, 0)),
    "undistort": (IMAGE, EYE, None),
    "undistortImagePoints": (POINTS, EYE, None),
    "undistortPoints": (POINTS, EYE, None),
    "undistortPointsIter": (POINTS, EYE, None, None, None, (1, 5, 0)),
    "warpAffine": (IMAGE, EYE[:2], (6, 6)),
    "warpPerspective": (IMAGE, EYE, (6, 6)),
    "warpPolar": (IMAGE, (6, 6), (3, 3), 3, 1),
}
GOOD_KEYWORDS = {
    "batch.cropResize": {"format": "xyxy"},
    "batch.getCropMatrices": {"format": "xywh"},
    "batch.resize": {"fx": 1, "fy": 1},
}
ODD_VALUES = [
    None,
    10**400,
    -(2**63),
    np.nan,
    np.inf,
    1j,
    b"ab",
    (),
    [[1], [1, 2]],
    {0: 1},
    (np.nan, 1),
    (10**400, 1),
]
ODD_VALUES += [
    np.zeros((0, 3)),
    np.zeros((2, 2, 2, 2)),
    np.array(["a", "b"]),
    np.array(3),
    np.full((3, 3), np.nan),
]


FUNCTIONS = every_function(cvgeom.v4)


def signature_of(name):
    if name == "fisheye.distortPoints":  # This is the longer of its two overloads.
        return inspect.signature(lambda undistorted, Kundistorted, K, D, distorted=0, alpha=0: 0)
    return inspect.signature(FUNCTIONS[name])


def test_every_function_with_arguments_is_listed():
    assert set(GOOD_ARGUMENTS) == {name for name in FUNCTIONS if signature_of(name).parameters}


@pytest.mark.parametrize("name", GOOD_ARGUMENTS)
def test_every_argument_is_checked_by_name(name):
    function, signature = FUNCTIONS[name], signature_of(name)
    good = signature.bind(*GOOD_ARGUMENTS[name], **GOOD_KEYWORDS.get(name, {})).arguments
    result = function(**good)
    for parameter in signature.parameters:
        dst = np.full_like(result, 7) if isinstance(result, np.ndarray) else IMAGE + 6
        takes_dst = "dst" in signature.parameters.keys() - good and parameter != "blob"
        known_as = "criteria" if parameter == "arg1" else parameter
        with pytest.raises(cvgeom.error, match=rf"\b{known_as} must be .*'nonsense'") as caught:
            function(**good | ({"dst": dst} if takes_dst else {}) | {parameter: "nonsense"})
        assert caught.value.func == name.rpartition(".")[2]
        assert (dst == 7).all()


@pytest.mark.filterwarnings("error", "ignore::cvgeom.UsageWarning")
@pytest.mark.parametrize("name", GOOD_ARGUMENTS)
def test_no_other_exception_gets_out(name):
    function, signature, refused = FUNCTIONS[name], signature_of(name), 0
    good = signature.bind(*GOOD_ARGUMENTS[name], **GOOD_KEYWORDS.get(name, {})).arguments
    for parameter, value in product(signature.parameters, ODD_VALUES):
        try:
            function(**good | {parameter: value})
        except cvgeom.error:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "name", ["resize nearest", "rotate 0", "transpose", "border 2", "rotateBound 90"]
)
def test_a_missing_or_empty_image_is_explained(cv, name):
    with pytest.raises(cv.error, match=r"src .* None \(did the file load\?\)"):
        cv.resize(None, (4, 4))
    with pytest.raises(cv.error, match=r"src .* \(0, 8\)"):
        WITH_DST[name](cv, np.zeros((0, 8), np.uint8))


def test_an_unknown_flag_lists_the_choices(cv):
    with pytest.raises(cv.error, match=r"borderMode .*BORDER_CONSTANT \(0\).*BORDER_WRAP.* 99"):
        cv.warpAffine(IMAGE, EYE[:2], None, borderMode=99)
    with pytest.raises(cv.error, match=r"rotateCode .*ROTATE_180 \(1\).* 3"):
        cv.rotate(IMAGE, 3)
    with pytest.raises(cv.error, match=r"interpolation .*INTER_CUBIC \(2\).* 5"):
        cv.warpAffine(IMAGE, EYE[:2], None, flags=cv.INTER_LINEAR_EXACT)


def test_other_refusals_say_what_would_do():
    locked = np.broadcast_to(IMAGE, IMAGE.shape)
    for message, call in [
        ("int64, which can be moved but not interpolated", lambda: cvgeom.pyrUp(np.int64(IMAGE))),
        ("dst must be writable", lambda: cvgeom.flip(IMAGE, 0, locked)),
        ("2x3 matrix.*shape \\(3, 3\\)", lambda: cvgeom.warpAffine(IMAGE, EYE, None)),
        ("planes of one shape", lambda: cvgeom.remap(IMAGE, PLANE, PLANE[1:], 1)),
        ("from 2 to 8.* 9", lambda: cvgeom.Lanczos(9)),
        ('"down" or "up"', lambda: cvgeom.Nearest("even")),
        ("no INTER_ flag", lambda: cvgeom.Cubic() | cvgeom.INTER_LINEAR),
        ("leave some pixels", lambda: cvgeom.convTranspose(IMAGE, EYE, 1, 9)),
    ]:
        with pytest.raises(cvgeom.error, match=message) as caught:
            call()
        again = pickle.loads(pickle.dumps(caught.value))
        assert isinstance(again, cvgeom.error)
        assert (again.msg, again.code) == (caught.value.msg, caught.value.code)
