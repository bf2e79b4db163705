"""Lists the cells of each group that is timed against OpenCV."""

from collections.abc import Callable

import cvgeom

from . import jobs
from .everyday import everyday
from .fisheye import fisheye
from .hunt.finds import finds
from .jobs import Job, by_name, cells, lens_remap, resize, rotation
from .networks import blobs
from .overheads import overheads
from .timing import Cell

HEADLINE: dict[str, Job] = {
    **{f"resize to 720p, {mode}": resize((1280, 720), mode) for mode in jobs.MODES},
    **{f"resize to 224x224, {mode}": resize((224, 224), mode) for mode in ("linear", "area")},
    "resize to half, area": resize((960, 540), "area"),
    **{f"resize to 1440p, {mode}": resize((2560, 1440), mode) for mode in ("linear", "cubic")},
    **{f"warpAffine, {mode}": rotation(mode) for mode in jobs.TAPS},
    "warpAffine, linear, REFLECT_101": rotation("linear", "REFLECT_101"),
    "warpPerspective, linear": jobs.perspective,
    **{f"remap, {mode}": lens_remap(mode) for mode in ("linear", "cubic")},
}
USUAL_PIXELS = ["uint8 x1", "uint8 x3", "uint8 x4", "float32 x1", "float32 x3"]
UINT8_PIXELS = ["uint8 x1", "uint8 x3"]
FEW_PIXELS = [*UINT8_PIXELS, "float32 x1"]


def _some(*names: str) -> dict[str, Job]:
    return {name: HEADLINE[name] for name in names}


def _borders() -> list[Cell]:
    borders = ["REPLICATE", "REFLECT", "WRAP", "TRANSPARENT"]
    chosen = [(mode, border) for mode in ("nearest", "linear") for border in borders]
    chosen += [("cubic", "REPLICATE"), ("cubic", "REFLECT_101"), ("Lanczos", "REPLICATE")]
    return cells({f"warpAffine, {a}, {b}": rotation(a, b) for a, b in chosen}, FEW_PIXELS)


def _maps() -> list[Cell]:
    forms = [(mode, "CV_16SC2") for mode in ("nearest", "linear", "cubic")]
    forms += [("linear", "CV_32FC2"), ("nearest", "CV_32FC1")]
    return cells({f"remap, {a}, {b}": lens_remap(a, b) for a, b in forms}, FEW_PIXELS)


def _ratios() -> list[Cell]:
    others = {
        "resize to 1001x563, linear": resize((1001, 563), "linear"),
        "resize to a third, area": resize((640, 360), "area"),
        "resize to 224x224, nearest": resize((224, 224), "nearest"),
        "resize to 224x224, cubic": resize((224, 224), "cubic"),
        "resize to 64x64, linear": resize((64, 64), "linear"),
        "warpAffine, a shift": rotation("linear", degrees=0),
        "warpAffine, 5 degrees": rotation("linear", degrees=5),
        "warpAffine, 89 degrees": rotation("linear", degrees=89),
        "warpAffine, shrunk 3 times": rotation("linear", degrees=10, scale=1 / 3, size=(640, 360)),
    }
    upscaled = {
        f"resize 480x270 to 1080p, {m}": resize(jobs.FULL_HD, m) for m in ("linear", "cubic")
    }
    return cells(others, FEW_PIXELS) + cells(upscaled, FEW_PIXELS, (480, 270))


def _small() -> list[Cell]:
    on_256 = {
        "256x256 to 224x224": resize((224, 224), "linear"),
        "64 crops to 224x224": jobs.random_crops,
        "112x112 face by warpAffine": rotation("linear", degrees=12, scale=0.7, size=(112, 112)),
    }
    pixels = [*FEW_PIXELS, "float32 x3"]
    halving = {"64x64 to 32x32": resize((32, 32), "linear")}
    return cells(on_256, pixels, (256, 256)) + cells(halving, pixels, (64, 64))


def _family() -> list[Cell]:
    polar = (jobs.FULL_HD, (960, 540), 540)
    flags, outliers = cvgeom.INTER_LINEAR | cvgeom.WARP_FILL_OUTLIERS, jobs.WARP_OUTLIERS
    family = {
        "warpPolar": by_name("warpPolar", *polar, flags, outliers=outliers),
        "warpPolar, log": by_name(
            "warpPolar", *polar, flags | cvgeom.WARP_POLAR_LOG, outliers=outliers
        ),
        "warpPolar, inverse": by_name("warpPolar", *polar, flags | 16, outliers=outliers),
        "flip, left to right": by_name("flip", 1),
        "flip, top to bottom": by_name("flip", 0),
        "flipND": by_name("flipND", 1),
        "rotate, 90 degrees": by_name("rotate", cvgeom.ROTATE_90_CLOCKWISE),
        "rotate, 180 degrees": by_name("rotate", cvgeom.ROTATE_180),
        "transpose": by_name("transpose"),
        "copyMakeBorder, CONSTANT": by_name("copyMakeBorder", *[64] * 4, cvgeom.BORDER_CONSTANT),
        "copyMakeBorder, REFLECT_101": by_name("copyMakeBorder", *[64] * 4, cvgeom.BORDER_DEFAULT),
        "getRectSubPix, 720p": jobs.patch,
        "pyrDown": by_name("pyrDown"),
        "pyrUp": by_name("pyrUp"),
        "transform": jobs.colour_transform,
        "undistort": jobs.undistort,
    }
    maps = {f"initUndistortRectifyMap, {f}": jobs.lens_maps(f) for f in ("CV_32FC1", "CV_16SC2")}
    return cells(family, UINT8_PIXELS) + cells(maps, UINT8_PIXELS[:1])


_COMMON = _some("resize to 720p, linear", "resize to 224x224, area", "warpAffine, linear")
_WARPS = _some(
    "warpAffine, nearest",
    "warpAffine, linear",
    "warpAffine, cubic",
    "warpPerspective, linear",
    "remap, linear",
)

OPENCV_GROUPS: dict[str, Callable[[], list[Cell]]] = {
    "everyday": everyday,
    "calls": overheads,
    "headline": lambda: cells(HEADLINE, USUAL_PIXELS),
    "blobs": blobs,
    "channels": lambda: cells(HEADLINE, ["uint8 x2", "float32 x2", "float32 x4"]),
    "uint16": lambda: cells(HEADLINE, ["uint16 x1", "uint16 x3"]),
    "borders": _borders,
    "maps": _maps,
    "crops": lambda: cells(_COMMON, FEW_PIXELS, crop=True),
    "ratios": _ratios,
    "small": _small,
    "family": _family,
    "fisheye": fisheye,
    "finds": finds,
    "v4": lambda: cells(_WARPS, FEW_PIXELS, v4=True),
}
