"""Measures the differences from OpenCV, and writes them into the table in compatibility.md.

Usage: python -m docs.measure_differences
"""

from collections.abc import Callable
from itertools import product
from types import ModuleType
from typing import Any

import numpy as np

import cvgeom
import cvgeom.v4
from bench.jobs import camera, noise
from bench.peers import ROOT, opencv_releases
from bench.publish import rewrite
from bench.tables import table
from tests.support import picture

Call = Callable[[ModuleType, np.ndarray], Any]

SIZE, CENTRE = (331, 257), (160.317, 130.643)
ROTATION = cvgeom.getRotationMatrix2D(CENTRE, 31, 1.1)
HOMOGRAPHY = np.vstack([ROTATION, [2e-4, -3e-4, 1]])
CAMERA, LENS = camera(SIZE)
MAPS = cvgeom.initUndistortRectifyMap(CAMERA, LENS, None, CAMERA, SIZE, cvgeom.CV_32FC1)
POINTS = np.float32(np.random.default_rng(0).uniform(0, 257, (200, 1, 2)))
MIX = np.random.default_rng(0).uniform(0, 0.6, (3, 4))
EXACT, CLOSE, WARPED = "identical", "1 level; 2e-4", "1 level; 2e-4; outliers"


def resizes(*modes: int) -> list[Call]:
    return [
        lambda cv, a, mode=mode, size=size: cv.resize(a, size, interpolation=mode)
        for mode in modes
        for size in [(200, 111), (450, 390)]
    ]


def warps(function: str, *arguments: object, modes: tuple[int, ...] = (1, 2, 4)) -> list[Call]:
    return [lambda cv, a, mode=mode: getattr(cv, function)(a, *arguments, mode) for mode in modes]


def plain(function: str, *arguments: object) -> Call:
    return lambda cv, a: getattr(cv, function)(a, *arguments)


PIXELS: dict[str, tuple[str, list[Call]]] = {
    "`resize`, both nearest modes": (EXACT, resizes(0, 6)),
    "`resize`, linear": ("identical; 2e-4", resizes(1)),
    "`resize`, exact linear": ("identical; 2e-4", resizes(5)),
    "`resize`, cubic and Lanczos": (CLOSE, resizes(2, 4)),
    "`resize`, area": ("1 level; 2e-5", resizes(3)),
    "the warps and `remap`, nearest": (
        "identical; outliers",
        warps("warpAffine", ROTATION, SIZE, None, modes=(0,))
        + warps("warpPerspective", HOMOGRAPHY, SIZE, None, modes=(0,))
        + warps("remap", *MAPS, modes=(0,)),
    ),
    "`warpAffine`": (WARPED, warps("warpAffine", ROTATION, SIZE, None)),
    "`warpPerspective`": (WARPED, warps("warpPerspective", HOMOGRAPHY, SIZE, None)),
    "`remap`": (WARPED, warps("remap", *MAPS)),
    "`warpPolar`, `linearPolar`, `logPolar`": (
        WARPED,
        warps("warpPolar", SIZE, CENTRE, 150, modes=(9, 10, 9 | 16, 9 | 256)),
    ),
    "`undistort`": (WARPED, [plain("undistort", CAMERA, LENS)]),
    "`fisheye.undistortImage`": (
        WARPED,
        [lambda cv, a: cv.fisheye.undistortImage(a, CAMERA, LENS[:4], None, CAMERA)],
    ),
    "`flip`, `flipND`, `rotate`, `transpose`": (
        EXACT,
        [plain("flip", -1), plain("flipND", 1), plain("rotate", 0), plain("transpose")],
    ),
    "`copyMakeBorder`": (EXACT, [plain("copyMakeBorder", 9, 400, 400, 9, n) for n in range(5)]),
    "`getRectSubPix`": (
        CLOSE,
        [lambda cv, a: None if a.itemsize == 2 else cv.getRectSubPix(a, (400, 99), CENTRE)],
    ),
    "`pyrDown`, `pyrUp`": ("identical; 2e-4", [plain("pyrDown"), plain("pyrUp")]),
    "`transform`": (CLOSE, [lambda cv, a: cv.transform(a, MIX[:, : a.shape[2] + 1])]),
}
NUMBERS: dict[str, tuple[float, Callable[[ModuleType], Any]]] = {
    "convertMaps": (0, lambda cv: np.dstack(cv.convertMaps(*MAPS, 0))),
    "borderInterpolate": (0, lambda cv: [cv.borderInterpolate(p, 5, 2) for p in range(-20, 20)]),
    "getRotationMatrix2D": (1e-15, lambda cv: cv.getRotationMatrix2D(CENTRE, 31, 1.1)),
    "getAffineTransform": (1e-9, lambda cv: cv.getAffineTransform(POINTS[:3], POINTS[3:6])),
    "getPerspectiveTransform": (
        1e-9,
        lambda cv: cv.getPerspectiveTransform(POINTS[:4], POINTS[4:8]),
    ),
    "invertAffineTransform": (1e-9, lambda cv: cv.invertAffineTransform(ROTATION)),
    "perspectiveTransform": (1e-6, lambda cv: cv.perspectiveTransform(POINTS, HOMOGRAPHY)),
    "initUndistortRectifyMap": (
        1e-6,
        lambda cv: cv.initUndistortRectifyMap(CAMERA, LENS, None, CAMERA, SIZE, cv.CV_32FC1),
    ),
    "undistortPoints": (1e-6, lambda cv: cv.undistortPoints(POINTS, CAMERA, LENS)),
    "undistortImagePoints": (1e-6, lambda cv: cv.undistortImagePoints(POINTS, CAMERA, LENS)),
    "fisheye.initUndistortRectifyMap": (
        1e-6,
        lambda cv: cv.fisheye.initUndistortRectifyMap(CAMERA, LENS[:4], None, CAMERA, SIZE, 5),
    ),
    "fisheye.undistortPoints": (
        1e-6,
        lambda cv: cv.fisheye.undistortPoints(POINTS, CAMERA, LENS[:4]),
    ),
    "fisheye.distortPoints": (
        1e-6,
        lambda cv: cv.fisheye.distortPoints(POINTS / 200, CAMERA, LENS[:4]),
    ),
    "fisheye.estimateNewCameraMatrixForUndistortRectify": (
        1e-7,
        lambda cv: cv.fisheye.estimateNewCameraMatrixForUndistortRectify(
            CAMERA, LENS[:4], SIZE, None
        ),
    ),
    "getOptimalNewCameraMatrix": (
        1e-10,
        lambda cv: cv.getOptimalNewCameraMatrix(CAMERA, LENS, SIZE, 0.4)[0],
    ),
    "getDefaultNewCameraMatrix": (0, lambda cv: cv.getDefaultNewCameraMatrix(CAMERA, SIZE, True)),
}


def largest_difference(
    ours: ModuleType, theirs: ModuleType, tolerance: str, calls: list[Call]
) -> str:
    """Returns the worst error in uint8 and in the wider dtypes, and the share of outliers."""
    worst, outliers = {"uint8": 0.0, "wider": 0.0}, 0.0
    for dtype, unit in [("uint8", 1), ("uint16", 65535), ("float32", 1)]:
        for image in [np.atleast_3d(noise(SIZE, f"{dtype} x{channels}")) for channels in (1, 3)]:
            for call in calls:
                if (expected := call(theirs, image)) is None:
                    continue
                errors = np.abs(call(ours, image) - np.float64(expected)) / unit
                errors = np.atleast_3d(errors).max(axis=2)
                kind = "uint8" if dtype == "uint8" else "wider"
                if "outliers" in tolerance:
                    limit = 0 if "identical" in tolerance else 1 if kind == "uint8" else 2e-4
                    outliers = max(outliers, np.mean(errors > limit))
                    errors = errors[errors <= limit]
                worst[kind] = max(worst[kind], errors.max())
    text = f"{worst['uint8']:.0f}; {worst['wider']:.1g}"
    return f"{text}; {outliers:.3%}" if "outliers" in tolerance else text


def share_differing(pairs: list[tuple[ModuleType, ModuleType]], calls: list[Call]) -> str:
    """Returns the largest share of a picture's samples that differ, over all the calls."""
    pictures = [np.atleast_3d(picture(*SIZE[::-1], channels)) for channels in (1, 3)]
    worst = max(
        np.mean(call(ours, image) != call(theirs, image))
        for (ours, theirs), image, call in product(pairs, pictures, calls)
    )
    return f"{worst:.2%}" if worst else "none"


def main() -> None:
    pairs = list(zip((cvgeom, cvgeom.v4), opencv_releases().values(), strict=True))
    for _, theirs in pairs:
        theirs.setNumThreads(1)
    rows = [
        [name, share_differing(pairs, calls), tolerance]
        + [largest_difference(*pair, tolerance, calls) for pair in pairs]
        for name, (tolerance, calls) in PIXELS.items()
    ]
    for name, (tolerance, call) in NUMBERS.items():
        results = [np.float64([call(module) for module in pair]) for pair in pairs]
        errors = [f"{np.abs(a - b).max() / np.abs(b).max():.1g}" for a, b in results]
        rows.append([f"`{name}`", "", f"{tolerance:g}" if tolerance else EXACT, *errors])
    header = ["Function", "Samples that differ", "Tolerance", "Against 5.1", "Against 4.14"]
    rewrite(ROOT / "docs/compatibility.md", "differences", table(header, rows))


if __name__ == "__main__":
    main()
