"""Writes a contact sheet and times each job. Apart from its import, it is a plain OpenCV script.

Usage: python examples/demo.py [photo.jpg]
"""

import cvgeom as cv2  # isort: split

import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import numpy as np
from pictures import chart
from scenes import pairs

Job = Callable[[ModuleType], np.ndarray]

SIDE = 300  # a panel's side, in pixels


def jobs_for(image: np.ndarray) -> dict[str, Job]:
    """Returns the jobs by caption. Each runs on either cvgeom or OpenCV."""
    height, width = image.shape[:2]
    size, centre = (width, height), (width / 2, height / 2)
    small = (
        (SIDE, max(SIDE * height // width, 1))
        if width >= height
        else (max(SIDE * width // height, 1), SIDE)
    )
    letter = np.full((14, 14, 3), (235, 225, 200), np.uint8)
    cv2.putText(letter, "g", (3, 9), cv2.FONT_HERSHEY_SIMPLEX, 0.45, (90, 30, 20), 1, cv2.LINE_AA)
    rotation = cv2.getRotationMatrix2D(centre, 30, 0.8)
    tilt = np.array([[0.9, 0.25, 0], [0, 1.1, 0], [0, 0.5 / height, 1]])
    y, x = np.indices((height, width), np.float32)
    ripple = x + width / 60 * np.sin(y * 20 / height), y + height / 40 * np.sin(x * 20 / width)
    camera = np.array([[width / 3, 0, centre[0]], [0, width / 3, centre[1]], [0, 0, 1]])
    wider, lens = camera * [[0.5, 1, 1], [1, 0.5, 1], [1, 1, 1]], np.zeros(4)

    def resize(source: np.ndarray, to: tuple[int, int], name: str) -> Job:
        return lambda cv: cv.resize(source, to, interpolation=getattr(cv, f"INTER_{name}"))

    return {
        "downscale, LINEAR: moire": resize(image, small, "LINEAR"),
        "downscale, AREA: less moire": resize(image, small, "AREA"),
        "upscale, NEAREST: blocks": resize(letter, (SIDE, SIDE), "NEAREST"),
        "upscale, LINEAR: soft": resize(letter, (SIDE, SIDE), "LINEAR"),
        "upscale, LANCZOS4: ringing": resize(letter, (SIDE, SIDE), "LANCZOS4"),
        "rotate, mirrored border": lambda cv: cv.warpAffine(
            image, rotation, size, flags=cv.INTER_CUBIC, borderMode=cv.BORDER_REFLECT_101
        ),
        "perspective": lambda cv: cv.warpPerspective(image, tilt, size),
        "remap by any positions": lambda cv: cv.remap(image, *ripple, cv.INTER_LINEAR),
        "fisheye.undistortImage": lambda cv: cv.fisheye.undistortImage(
            image, camera, lens, None, wider
        ),
        "dnn: a letterbox, in one pass": lambda cv: cv.dnn.blobFromImageWithParams(
            image, cv.dnn.Image2BlobParams((1, 1, 1), (640, 640), mode=2, borderValue=(114,) * 3)
        ),
    }


def panel(label: str, result: np.ndarray) -> np.ndarray:
    if result.ndim == 4:
        result = np.uint8(result[0].transpose(1, 2, 0))
    colour = result if result.ndim == 3 else np.dstack([result] * 3)
    factor = SIDE / max(colour.shape[:2])
    width, height = (max(round(side * factor), 1) for side in colour.shape[1::-1])
    fitted = cv2.resize(colour, (width, height), interpolation=cv2.Linear(), antialias=True)
    margins = 28, SIDE - height + 4, 4, SIDE - width + 4
    framed = cv2.copyMakeBorder(fitted, *margins, cv2.BORDER_CONSTANT, value=(40, 40, 40))
    cv2.putText(framed, label, (6, 20), cv2.FONT_HERSHEY_SIMPLEX, 0.55, (255,) * 3, 1, cv2.LINE_AA)
    return framed


def best_times(job: Job, modules: list[ModuleType]) -> list[float]:
    times = np.zeros((7, len(modules)))
    for repeat, library in np.ndindex(times.shape):
        start = time.perf_counter()
        job(modules[library])
        times[repeat, library] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def main() -> None:
    import cv2 as opencv  # The real OpenCV is imported only to compare times.

    image = cv2.imread(sys.argv[1]) if sys.argv[1:] else chart()
    if image is None:
        sys.exit(f"{sys.argv[1]} is not a picture that OpenCV can read")
    jobs = jobs_for(image)
    print(f"{image.shape[1]}x{image.shape[0]}, threads: {cv2.getNumThreads()}")
    print(f"{'':30}{'cvgeom':>11}{'OpenCV':>11}")
    for label, job in jobs.items():
        ours, theirs = best_times(job, [cv2, opencv])
        print(f"{label:30}{ours * 1e3:8.2f} ms{theirs * 1e3:8.2f} ms{theirs / ours:6.1f}x")
    panels = [panel(label, job(cv2)) for label, job in jobs.items()]
    before, after = (
        [panel(*each) for each in row] for row in zip(*pairs(SIDE).values(), strict=True)
    )
    path = Path("build/contact_sheet.png").absolute()
    path.parent.mkdir(exist_ok=True)
    cv2.imwrite(
        str(path), np.vstack([np.hstack(row) for row in (panels[:5], panels[5:], before, after)])
    )
    print(f"The contact sheet is {path}")


if __name__ == "__main__":
    main()
