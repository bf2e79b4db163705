"""These groups time cvgeom against other resizers and NumPy, and inside albumentations."""

import os
from functools import partial

import numpy as np

import cvgeom

from .jobs import FULL_HD, WARP_OUTLIERS, noise
from .timing import Cell, Comparison, check


def _antialiased(
    name: str, given: tuple[int, int], size: tuple[int, int], channels: int
) -> Comparison:
    import cykooz_resizer as fir
    from PIL import Image

    ours, theirs, pillows = {
        "Lanczos(3)": (cvgeom.Lanczos(3), fir.FilterType.lanczos3, Image.Resampling.LANCZOS),
        "Cubic(-0.5)": (cvgeom.Cubic(-0.5), fir.FilterType.catmull_rom, Image.Resampling.BICUBIC),
    }[name]
    # The peers clamp between their passes, which would fail the check on full-range noise.
    image = noise(given, f"uint8 x{channels}") // 2 + 64
    pixel_type = {1: fir.PixelType.U8, 3: fir.PixelType.U8x3, 4: fir.PixelType.U8x4}[channels]
    source = fir.ImageData(*given, pixel_type, image.tobytes())
    target, resizer = fir.ImageData(*size, pixel_type), fir.Resizer()
    options = fir.ResizeOptions(fir.ResizeAlg.convolution(theirs), use_alpha=False)
    picture = Image.frombytes({1: "L", 3: "RGB", 4: "CMYK"}[channels], given, image.tobytes())
    call = partial(cvgeom.resize, image, size, interpolation=ours, antialias=True)
    peer, result = partial(resizer.resize, source, target, options), call()
    peer()
    check(result, np.frombuffer(target.get_buffer(), np.uint8).reshape(result.shape))
    others = {"Pillow": partial(picture.resize, size, pillows)}
    return Comparison(call, {"fast_image_resize": peer}, image.nbytes + result.nbytes, others)


def antialias() -> list[Cell]:
    sizes = [(FULL_HD, (1280, 720)), (FULL_HD, (224, 224))]
    sizes += [((2048, 1152), (224, 224)), ((4096, 2048), (1024, 512))]
    return [
        Cell(
            "{}, {}x{} to {}x{}".format(name, *given, *size),
            f"uint8 x{channels}",
            partial(_antialiased, name, given, size, channels),
        )
        for name in ("Lanczos(3)", "Cubic(-0.5)")
        for given, size in sizes
        for channels in (1, 3, 4)
    ]


def _splat_in_numpy(image: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> tuple[np.ndarray, ...]:
    height, width = image.shape[:2]
    sums, weights = np.zeros((height * width, *image.shape[2:])), np.zeros(height * width)
    left, top = np.floor(xs), np.floor(ys)
    for x, x_weight in ((left, 1 - (xs - left)), (left + 1, xs - left)):
        for y, y_weight in ((top, 1 - (ys - top)), (top + 1, ys - top)):
            inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
            index = y[inside].astype(np.intp) * width + x[inside].astype(np.intp)
            share = (x_weight * y_weight)[inside].astype(np.float64)
            np.add.at(weights, index, share)
            np.add.at(sums, index, (image[inside].T * share).T)
    mean = (sums.T / np.where(weights, weights, 1)).T.reshape(image.shape)
    mean = mean if image.dtype.kind == "f" else mean.round()
    return mean.astype(image.dtype), np.float32(weights).reshape(height, width)


def _splatted(pixels: str) -> Comparison:
    image, (y, x) = noise(FULL_HD, pixels), np.float32(np.indices(FULL_HD[::-1]))
    maps = x + 20 * np.sin(y / 90) + 0.3, y + 15 * np.cos(x / 70)
    ours, peer = (
        partial(cvgeom.splat, image, *maps, FULL_HD),
        partial(_splat_in_numpy, image, *maps),
    )
    check(ours(), peer())
    return Comparison(ours, {"np.add.at": peer})


def splat() -> list[Cell]:
    kinds = ["uint8 x1", "uint8 x3", "float32 x1", "float32 x3"]
    return [Cell("splat by optical flow", pixels, partial(_splatted, pixels)) for pixels in kinds]


def _augmented(size: tuple[int, int]) -> Comparison:
    os.environ["NO_ALBUMENTATIONS_UPDATE"] = "1"
    import albumentations as A

    pipeline = A.Compose(
        [
            A.Affine(
                rotate=(-30, 30), scale=(0.8, 1.2), border_mode=cvgeom.BORDER_REFLECT_101, p=1
            ),
            A.Perspective(p=1),
            A.RandomResizedCrop((512, 512), scale=(0.5, 1)),
            A.HorizontalFlip(),
        ]
    )
    image, mask = noise(size, "uint8 x3"), noise(size, "uint8 x1")

    def batch() -> list[np.ndarray]:
        pipeline.set_random_seed(0)
        return [part for _ in range(8) for part in pipeline(image=image, mask=mask).values()]

    def patched() -> list[np.ndarray]:
        with cvgeom.patch():
            return batch()

    check(patched(), batch(), 3 * WARP_OUTLIERS)
    return Comparison(patched, {"OpenCV 5.1": batch})


def augmentation() -> list[Cell]:
    return [
        Cell(
            f"albumentations, 8 of {width}x{height}",
            "uint8 x3 and mask",
            partial(_augmented, (width, height)),
        )
        for width, height in ((640, 480), FULL_HD)
    ]
