"""The group `weighted` times alpha, nodata, linear light, Majority and antialiased warps."""

from collections.abc import Callable
from functools import partial
from types import ModuleType

import numpy as np

import cvgeom

from .jobs import FULL_HD, MODES, noise
from .peers import opencv_releases
from .timing import Cell, Comparison, check

Size = tuple[int, int]
Operation = Callable[..., np.ndarray]  # It takes a library, an image and weighting options.
SIZES = {"720p": (1280, 720), "224x224": (224, 224)}


def _regions(side: int, dtype: str, count: int) -> np.ndarray:
    """Returns an image of regions with ragged edges. Each region holds one of `count` values."""
    rng = np.random.default_rng(0)
    coarse = rng.integers(0, count, (FULL_HD[1] // side + 2, FULL_HD[0] // side + 2)).astype(dtype)
    y, x = np.indices(FULL_HD[::-1])
    return coarse[
        (y + side // 2 + x // 7 % side) // side % len(coarse), (x + y // 5 % side) // side
    ]


def _rgba(size: Size) -> Comparison:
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
    # The peer rounds its premultiplied colours.
    check(np.float32(ours()), np.float32(theirs), 0.01, 0.02)
    return Comparison(ours, {"peer": peer})


def _resized(size: Size, mode: str) -> Operation:
    return lambda cv, image, **options: cv.resize(image, size, interpolation=MODES[mode], **options)


def _rotated(cv: ModuleType, image: np.ndarray, **options: object) -> np.ndarray:
    matrix = cvgeom.getRotationMatrix2D((960, 540), 20, 1)
    return cv.warpAffine(image, matrix, FULL_HD, borderMode=cv.BORDER_REFLECT_101, **options)


def _nodata(pixels: str, operation: Operation) -> Comparison:
    cv2, nodata = opencv_releases()["OpenCV 5.1"], np.nan if "float" in pixels else 0
    image = np.where(_regions(40, "u1", 8), noise(FULL_HD, pixels), nodata).astype(
        pixels.split()[0]
    )

    def peer() -> np.ndarray:
        is_valid = image != 0 if nodata == 0 else ~np.isnan(image)
        values = image.astype(np.float32) if nodata == 0 else np.where(is_valid, image, 0)
        sums, weights = operation(cv2, values), operation(cv2, is_valid.astype(np.float32))
        with np.errstate(all="ignore"):
            means = np.where(weights >= 0.5, sums / weights, nodata)
        return np.rint(means).astype(image.dtype) if nodata == 0 else means

    ours = partial(operation, cvgeom, image, nodata=nodata)
    check(np.nan_to_num(ours()), np.nan_to_num(peer()), 0.01)
    return Comparison(ours, {"peer": peer})


def _linear_light(operation: Operation) -> Comparison:
    cv2, image = opencv_releases()["OpenCV 5.1"], noise(FULL_HD, "uint8 x3")
    levels = np.arange(256, dtype=np.float32) / 255
    table = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)

    def peer() -> np.ndarray:
        linear = operation(cv2, cv2.LUT(image, table))
        encoded = np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)
        return cv2.convertScaleAbs(encoded, alpha=255)

    ours = partial(operation, cvgeom, image, linear_light=True)
    check(ours(), peer())
    return Comparison(ours, {"peer": peer})


def _labels(dtype: str, side: int, ratio: int) -> Comparison:
    from tests.convert.gdal import resized_by_gdal

    image, size = _regions(side, dtype, 20), (FULL_HD[0] // ratio, FULL_HD[1] // ratio)
    ours = partial(cvgeom.resize, image, size, interpolation=cvgeom.Majority())
    peer = partial(resized_by_gdal, image, size, "mode")
    has_no_tie = ours() == 20 - cvgeom.resize(20 - image, size, interpolation=cvgeom.Majority())
    # GDAL breaks ties in another way.
    check(np.float32(ours()[has_no_tie]), np.float32(peer()[has_no_tie]))
    return Comparison(ours, {"peer": peer})


def _antialiased_rotation(pixels: str, mode: str, squeeze: int) -> Comparison:
    """A turn that is then squeezed in y has slanted footprints, as a floor at an angle has."""
    from tests.convert.gdal import warped_by_gdal

    # The picture is smooth, since GDAL's footprints lie along the source's axes.
    image = cvgeom.resize(noise((120 // squeeze, 68 // squeeze), pixels), FULL_HD)
    size = 480, 270 // squeeze
    matrix = cvgeom.getRotationMatrix2D((960, 540), 30, 0.25) - [[0, 0, 720], [0, 0, 405]]
    matrix[1] /= squeeze
    back = cvgeom.invertAffineTransform(matrix)
    back[:, 2] += 0.5 - back[:, :2].sum(axis=1) / 2  # GDAL counts from a pixel's corner.
    flags = {"bilinear": cvgeom.Linear(), "cubic": cvgeom.Cubic(-0.5), "lanczos": cvgeom.Lanczos(3)}
    ours = partial(cvgeom.warpAffine, image, matrix, size, flags=flags[mode], antialias=True)
    planes = np.ascontiguousarray(np.atleast_3d(image).transpose(2, 0, 1))
    peer = partial(warped_by_gdal, planes, back, size, mode)
    check(np.float32(ours()), np.float32(peer().transpose(1, 2, 0).squeeze()), 0.03, 0.03)
    return Comparison(ours, {"peer": peer})


def weighted() -> list[Cell]:
    makers: dict[tuple[str, str], Callable[[], Comparison]] = {}
    for label, size in SIZES.items():
        makers[f"alpha, Lanczos(3) to {label}; fast_image_resize", "uint8 x4"] = partial(
            _rgba, size
        )
    operations: dict[str, Operation] = {
        "linear to 720p": _resized(SIZES["720p"], "linear"),
        "linear to half": _resized((960, 540), "linear"),
        "area to 720p": _resized(SIZES["720p"], "area"),
        "area to 224x224": _resized(SIZES["224x224"], "area"),
        "linear turn": _rotated,
    }
    for label, operation in operations.items():
        for pixels in ("uint16 x1", "float32 x1"):
            makers[f"nodata, {label}; cv2 and NumPy", pixels] = partial(_nodata, pixels, operation)
        makers[f"linear_light, {label}; cv2 and NumPy", "uint8 x3"] = partial(
            _linear_light, operation
        )
    makers["nodata, cubic to 720p; cv2 and NumPy", "float32 x1"] = partial(
        _nodata, "float32 x1", _resized(SIZES["720p"], "cubic")
    )
    for dtype, side, ratio in [
        ("uint8", 40, 2),
        ("uint8", 40, 8),
        ("int32", 40, 4),
        ("uint8", 1, 4),
    ]:
        name = f"Majority of {'regions' if side > 1 else 'noise'}, by {ratio}; GDAL"
        makers[name, f"{dtype} x1"] = partial(_labels, dtype, side, ratio)
    for pixels, mode in [
        ("uint8 x3", "bilinear"),
        ("uint8 x1", "bilinear"),
        ("float32 x1", "cubic"),
        ("uint8 x3", "lanczos"),
    ]:
        for label, squeeze in [("to a quarter", 1), ("and squeeze", 3)]:
            makers[f"antialiased turn {label}, {mode}; GDAL", pixels] = partial(
                _antialiased_rotation, pixels, mode, squeeze
            )
    return [Cell(*names, prepare) for names, prepare in makers.items()]
