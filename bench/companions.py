"""The group `companions` times what travels with a picture: labels, a panorama's view, and maps."""

from collections.abc import Callable
from functools import partial

import numpy as np

import cvgeom

from .jobs import FULL_HD, noise
from .peers import opencv_releases
from .timing import Cell, Comparison, check

CLASSES, LABELS_SIZE, ENLARGED = 20, (512, 384), (1280, 960)
SMOOTH = cvgeom.Majority(smooth=True)


def _labels() -> np.ndarray:
    """Returns regions with curved outlines, about 30 pixels across."""
    scores = np.random.default_rng(0).random((12, 16, CLASSES), np.float32)
    return np.uint8(cvgeom.resize(scores, LABELS_SIZE, interpolation=cvgeom.Cubic()).argmax(axis=2))


def _matrix(degrees: float) -> np.ndarray:
    """Returns the matrix from the result to the labels, which turns and enlarges them."""
    centres = [(np.array(size) - 1) / 2 for size in (LABELS_SIZE, ENLARGED)]
    matrix = cvgeom.getRotationMatrix2D((0, 0), degrees, LABELS_SIZE[0] / ENLARGED[0])
    matrix[:, 2] = centres[0] - matrix[:, :2] @ centres[1]
    return matrix


def _moved(cv: object, image: np.ndarray, degrees: float, mode: object) -> np.ndarray:
    if not degrees:
        return cv.resize(image, ENLARGED, interpolation=mode)
    flags = mode | cvgeom.WARP_INVERSE_MAP
    return cv.warpAffine(image, _matrix(degrees), ENLARGED, None, flags, cvgeom.BORDER_REPLICATE)


def _by_one_hot(labels: np.ndarray, degrees: float) -> np.ndarray:
    one_hot = (np.eye(CLASSES, dtype=np.uint8) * np.uint8(255)).take(labels, axis=0)
    scores = _moved(opencv_releases()["OpenCV 5.1"], one_hot, degrees, cvgeom.INTER_LINEAR)
    return np.uint8(scores.argmax(axis=2))


def _by_simple_itk(labels: np.ndarray, degrees: float) -> np.ndarray:
    import SimpleITK as sitk

    matrix, resampler = _matrix(degrees), sitk.ResampleImageFilter()
    resampler.SetNumberOfThreads(cvgeom.getNumThreads())
    resampler.SetTransform(sitk.AffineTransform(matrix[:, :2].ravel(), matrix[:, 2]))
    resampler.SetSize(ENLARGED)
    resampler.SetInterpolator(sitk.sitkLabelLinear)
    resampler.SetUseNearestNeighborExtrapolator(True)
    return sitk.GetArrayFromImage(resampler.Execute(sitk.GetImageFromArray(labels)))


def _smooth_labels(degrees: float, method: Callable[..., np.ndarray]) -> Comparison:
    labels = _labels()
    ours, peer = partial(_moved, cvgeom, labels, degrees, SMOOTH), partial(method, labels, degrees)
    check(np.float32(ours()), np.float32(peer()), 0.003)
    return Comparison(ours, {"peer": peer})


def _view(side: int, degrees: float) -> tuple[np.ndarray, np.ndarray]:
    """Returns the maps of a square view of a 4096 x 2048 panorama, which crosses its seam."""
    down, right = ((np.indices((side, side)) + 0.5) * 2 / side - 1) * np.tan(
        np.radians(degrees / 2)
    )
    longitude, latitude = np.arctan(right) + 3, np.arctan2(down, np.hypot(right, 1))
    x, y = (longitude / (2 * np.pi) + 0.5) % 1 * 4096, (latitude / np.pi + 0.5) * 2048
    return np.float32(x - 0.5), np.float32(y - 0.5)


def _panorama(degrees: float) -> Comparison:
    cv2, fine = opencv_releases()["OpenCV 5.1"], _view(2048, degrees)
    image = cvgeom.resize(noise((256, 128), "uint8 x3"), (4096, 2048), interpolation=cvgeom.Cubic())
    borders = cvgeom.BORDER_WRAP, cvgeom.BORDER_REPLICATE
    ours = partial(cvgeom.remap, image, *_view(512, degrees), 1, None, borders, antialias=True)

    def peer() -> np.ndarray:
        large = cv2.remap(image, *fine, cv2.INTER_LINEAR, None, cv2.BORDER_WRAP)
        return cv2.resize(large, (512, 512), interpolation=cv2.INTER_AREA)

    check(np.float32(ours()), np.float32(peer()), 0.01, 0.02)
    return Comparison(ours, {"peer": peer})


def _inverse() -> Comparison:
    cv2, grid = opencv_releases()["OpenCV 5.1"], np.float32(np.indices(FULL_HD).T.copy())
    shifts = np.random.default_rng(0).uniform(-20, 20, (7, 12, 2)).astype(np.float32)
    maps = grid + cvgeom.resize(shifts, FULL_HD, interpolation=cvgeom.Cubic())

    def peer() -> np.ndarray:
        inverse = grid.copy()
        for _ in range(10):
            inverse += grid - cv2.remap(maps, inverse, None, 1, None, cv2.BORDER_REPLICATE)
        return inverse

    ours, inner = partial(cvgeom.invertMap, maps, None, FULL_HD), np.s_[40:-40, 40:-40]
    check(np.dstack(ours())[inner], peer()[inner], 0, 1e-4)
    return Comparison(ours, {"peer": peer})


def companions() -> list[Cell]:
    cells = [
        Cell(f"smooth labels, {job}; {peer}", "uint8 x1", partial(_smooth_labels, degrees, method))
        for job, degrees in [("enlarged", 0), ("enlarged and turned", 20)]
        for peer, method in [("one-hot in cv2", _by_one_hot), ("SimpleITK", _by_simple_itk)]
    ]
    for degrees in (90, 120):
        job = f"a view of {degrees} degrees, antialiased; cv2 at 4x"
        cells.append(Cell(job, "uint8 x3", partial(_panorama, degrees)))
    return [*cells, Cell("invertMap at 1080p; ten rounds of remap", "float32 x2", _inverse)]
