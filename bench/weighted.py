"""The group `weighted`: alpha, missing data, light, labels and antialiased warps."""

from collections.abc import Callable
from functools import partial

import numpy as np

import cvgeom

from .jobs import FULL_HD, MODES, noise
from .peers import opencv_releases
from .timing import Cell, Race, check

Size = tuple[int, int]
SIZES = {"720p": (1280, 720), "224x224": (224, 224)}


def _patches(side: int, dtype: str, count: int) -> np.ndarray:
    """Regions with ragged edges, each of one of so many values."""
    rng = np.random.default_rng(0)
    coarse = rng.integers(0, count, (FULL_HD[1] // side + 2, FULL_HD[0] // side + 2)).astype(dtype)
    y, x = np.indices(FULL_HD[::-1])
    return coarse[
        (y + side // 2 + x // 7 % side) // side % len(coarse), (x + y // 5 % side) // side
    ]


def _rgba(size: Size) -> Race:
    import cykooz_resizer as fir

    image = noise(FULL_HD, "uint8 x4") // 2 + 64
    source = fir.ImageData(*FULL_HD, fir.PixelType.U8x4, image.tobytes())
    target, resizer = fir.ImageData(*size, fir.PixelType.U8x4), fir.Resizer()
    options = fir.ResizeOptions(fir.ResizeAlg.convolution(fir.FilterType.lanczos3), use_alpha=True)
    ours = partial(
        cvgeom.resize, image, size, None, 0, 0, cvgeom.Lanczos(3), antialias=True, alpha=True
    )
    peer = partial(resizer.resize, source, target, options)
    peer()
    theirs = np.frombuffer(target.get_buffer(), np.uint8).reshape(*size[::-1], 4)
    check(np.float32(ours()), np.float32(theirs), 0.01, 0.02)  # it rounds its weighted colours
    return Race(ours, {"peer": peer})


def _holes(pixels: str, size: Size, mode: str) -> Race:
    cv2, nodata = opencv_releases()["OpenCV 5.1"], np.nan if "float" in pixels else 0
    image = np.where(_patches(40, "u1", 8), noise(FULL_HD, pixels), nodata).astype(
        pixels.split()[0]
    )

    def peer() -> np.ndarray:
        is_valid = image != 0 if nodata == 0 else ~np.isnan(image)
        values = image.astype(np.float32) if nodata == 0 else np.where(is_valid, image, 0)
        sums = cv2.resize(values, size, interpolation=MODES[mode])
        weights = cv2.resize(is_valid.astype(np.float32), size, interpolation=MODES[mode])
        with np.errstate(all="ignore"):
            means = np.where(weights >= 0.5, sums / weights, nodata)
        return np.rint(means).astype(image.dtype) if nodata == 0 else means

    ours = partial(cvgeom.resize, image, size, interpolation=MODES[mode], nodata=nodata)
    check(np.nan_to_num(ours()), np.nan_to_num(peer()), 0.01)
    return Race(ours, {"peer": peer})


def _light(size: Size, mode: str) -> Race:
    cv2, image = opencv_releases()["OpenCV 5.1"], noise(FULL_HD, "uint8 x3")
    levels = np.arange(256, dtype=np.float32) / 255
    table = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)

    def peer() -> np.ndarray:
        light = cv2.resize(cv2.LUT(image, table), size, interpolation=MODES[mode])
        coded = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
        return cv2.convertScaleAbs(coded, alpha=255)

    ours = partial(cvgeom.resize, image, size, interpolation=MODES[mode], linear_light=True)
    check(ours(), peer())
    return Race(ours, {"peer": peer})


def _labels(dtype: str, side: int, ratio: int) -> Race:
    from tests.weighting.gdal import resized_by_gdal

    image, size = _patches(side, dtype, 20), (FULL_HD[0] // ratio, FULL_HD[1] // ratio)
    ours = partial(cvgeom.resize, image, size, interpolation=cvgeom.Majority())
    peer = partial(resized_by_gdal, image, size, "mode")
    is_clear = ours() == 20 - cvgeom.resize(20 - image, size, interpolation=cvgeom.Majority())
    check(np.float32(ours()[is_clear]), np.float32(peer()[is_clear]))  # GDAL has other ties
    return Race(ours, {"peer": peer})


def _turn(pixels: str, mode: str) -> Race:
    from tests.weighting.gdal import warped_by_gdal

    image, size = cvgeom.resize(noise((120, 68), pixels), FULL_HD), (480, 270)
    matrix = cvgeom.getRotationMatrix2D((960, 540), 30, 0.25) - [[0, 0, 720], [0, 0, 405]]
    back = cvgeom.invertAffineTransform(matrix)
    back[:, 2] += 0.5 - back[:, :2].sum(axis=1) / 2  # GDAL counts from a pixel's corner
    flags = {"bilinear": cvgeom.Linear(), "cubic": cvgeom.Cubic(-0.5), "lanczos": cvgeom.Lanczos(3)}
    ours = partial(cvgeom.warpAffine, image, matrix, size, flags=flags[mode], antialias=True)
    planes = np.ascontiguousarray(np.atleast_3d(image).transpose(2, 0, 1))
    peer = partial(warped_by_gdal, planes, back, size, mode)
    check(np.float32(ours()), np.float32(peer().transpose(1, 2, 0).squeeze()), 0.03, 0.03)
    return Race(ours, {"peer": peer})


def weighted() -> list[Cell]:
    races: dict[tuple[str, str], Callable[[], Race]] = {}
    for label, size in SIZES.items():
        races[f"alpha, Lanczos(3) to {label}; fast_image_resize", "uint8 x4"] = partial(_rgba, size)
    for label, mode in [("720p", "linear"), ("720p", "area"), ("224x224", "area")]:
        for pixels in ("uint16 x1", "float32 x1"):
            name = f"nodata, {mode} to {label}; cv2 and NumPy"
            races[name, pixels] = partial(_holes, pixels, SIZES[label], mode)
        name = f"linear_light, {mode} to {label}; cv2 and NumPy"
        races[name, "uint8 x3"] = partial(_light, SIZES[label], mode)
    for dtype, side, ratio in [
        ("uint8", 40, 2),
        ("uint8", 40, 8),
        ("int32", 40, 4),
        ("uint8", 1, 4),
    ]:
        name = f"Majority of {'regions' if side > 1 else 'noise'}, by {ratio}; GDAL"
        races[name, f"{dtype} x1"] = partial(_labels, dtype, side, ratio)
    for pixels, mode in [
        ("uint8 x3", "bilinear"),
        ("uint8 x1", "bilinear"),
        ("float32 x1", "cubic"),
        ("uint8 x3", "lanczos"),
    ]:
        races[f"antialiased turn to a quarter, {mode}; GDAL", pixels] = partial(_turn, pixels, mode)
    return [Cell(*names, prepare) for names, prepare in races.items()]
