"""The manual's table of options against functions is what making each call shows.

To write it again, run `python -m tests.test_option_table`.
"""

import re
from operator import attrgetter

import numpy as np
import pytest

import cvgeom
import cvgeom.dask

from .calls import FISHEYE, HOMOGRAPHY, LENS, ROTATION, camera_of
from .support import ROOT, assert_same, noise, positions_of

PAGE = ROOT / "docs/options.md"
TABLE = re.compile(r"(?<=<!-- options -->\n).*(?=<!-- /options -->)", re.DOTALL)

IMAGE = noise(np.random.default_rng(0), 43, 61, 2, "float32").round(1)
IMAGE[::5, ::3] = np.inf
CAMERA, SIZE = camera_of(IMAGE), (40, 30)
WIDE, SHRINKING = CAMERA * [[0.5, 1, 1], [1, 0.5, 1], [1, 1, 1]], np.diag([0.4, 0.4, 1])

SCALING = {"dsize": None, "fx": 0.4, "fy": 0.4}
AFFINE = {"M": ROTATION * 0.4, "dsize": SIZE}
PERSPECTIVE = {"M": SHRINKING @ HOMOGRAPHY, "dsize": SIZE}
MAPS = dict(zip(["map1", "map2"], positions_of(ROTATION * 2.5, SIZE), strict=True))
MAPS["interpolation"] = cvgeom.INTER_LINEAR
EVERYWHERE = {
    "resize": SCALING,
    "warpAffine": AFFINE,
    "warpPerspective": PERSPECTIVE,
    "remap": MAPS,
}

# Each function has the arguments of a call that shrinks, and reaches past the source if it can.
FUNCTIONS = EVERYWHERE | {
    "rotateBound": {"angle": 30, "scale": 0.4},
    "warpPolar": {"dsize": (20, 30), "center": (30, 20), "maxRadius": 50, "flags": 9},
    "undistort": {"cameraMatrix": CAMERA, "distCoeffs": LENS, "newCameraMatrix": WIDE},
    "fisheye.undistortImage": {"K": CAMERA, "D": FISHEYE, "Knew": WIDE * [[0.5], [0.5], [1]]},
    **{f"{place}.{name}": EVERYWHERE[name] for place in ("batch", "dask") for name in EVERYWHERE},
    "batch.cropResize": {"boxes": [(-9, -9, 70, 50)], "dsize": (20, 15), "format": "xyxy"},
    "dnn.blobFromImage": {"size": (20, 15)},
    "pyrDown": {},
    "pyrUp": {},
    "getRectSubPix": {"patchSize": SIZE, "center": (3.5, 2.5)},
}
OPTIONS = {
    "Filters": ("interpolation", cvgeom.Lanczos(3)),
    "`Majority()`": ("interpolation", cvgeom.Majority()),
    "smooth": ("interpolation", cvgeom.Majority(smooth=True)),
    "`antialias`": ("antialias", True),
    "`alpha`": ("alpha", True),
    "`nodata`": ("nodata", "nonfinite"),
    "`linear_light`": ("linear_light", True),
    "Border pair": ("borderMode", (cvgeom.BORDER_WRAP, cvgeom.BORDER_REPLICATE)),
    "`align`": ("align", "corners"),
    "`round_up`": ("round_up", True),
}


def reason_for(name, keyword):
    """Returns the number of the manual's reason why a function lacks an option, or None."""
    if name in ("pyrDown", "pyrUp", "getRectSubPix"):
        return 5
    is_blob, is_resize = name.startswith("dnn"), name.endswith("resize")
    if keyword == "borderMode":
        return 1 if is_resize or is_blob else 3 if name == "warpPolar" else None
    if keyword in ("align", "round_up"):
        return None if is_resize else 2
    return 4 if is_blob and keyword in ("alpha", "nodata", "linear_light") else None


def result_of(name, keyword=None, value=None):
    arguments = dict(FUNCTIONS[name])
    if keyword == "interpolation" and re.search("warp|rotate", name):
        arguments["flags"] = value | (arguments.get("flags", 0) & ~cvgeom.INTER_MAX)
    elif keyword:
        arguments[keyword] = value
    return np.asarray(attrgetter(name)(cvgeom)(IMAGE, **arguments))


def cell(name, keyword, value):
    try:
        result = result_of(name, keyword, value)
    except TypeError:
        assert reason_for(name, keyword), f"{name} lacks {keyword}, for no reason"
        return f"no ({reason_for(name, keyword)})"
    assert not np.array_equal(result, result_of(name), equal_nan=True), (name, keyword)
    if name.partition(".")[2] in EVERYWHERE:
        assert_same(result, result_of(name.partition(".")[2], keyword, value), (name, keyword))
    return "yes"


def table():
    rows = [["Function", *OPTIONS], ["---"] * (1 + len(OPTIONS))]
    rows += [
        [f"`{name}`", *(cell(name, *given) for given in OPTIONS.values())] for name in FUNCTIONS
    ]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


@pytest.mark.filterwarnings("error")
def test_the_table_is_what_the_calls_show():
    assert TABLE.search(PAGE.read_text())[0] == table()


if __name__ == "__main__":
    PAGE.write_text(TABLE.sub(table(), PAGE.read_text()))
