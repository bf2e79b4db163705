"""An ordinary OpenCV script, but for its import. It writes a contact sheet and times each job.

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

Job = Callable[[ModuleType], np.ndarray]

PANEL = (400, 260)
FILTERS = ["NEAREST", "LINEAR", "CUBIC", "AREA", "LANCZOS4"]


def jobs_for(image: np.ndarray) -> dict[str, Job]:
    height, width = image.shape[:2]
    size, centre = (width, height), (width / 2, height / 2)
    small = (max(width // 5, 1), max(height // 5, 1))
    corners = [(height * i // 9, width * j // 9) for i, j in np.ndindex(8, 8)]
    detail = max((image[y : y + 26, x : x + 40] for y, x in corners), key=lambda a: a[..., 1].std())
    turn, shear = cv2.getRotationMatrix2D(centre, 30, 1), cv2.getShearMatrix2D(centre, 0.4, 0)
    tilt = np.array([[0.9, 0.25, 0], [0, 1.1, 0], [0, 0.5 / height, 1]])
    y, x = np.indices((height, width), np.float32)
    ripple = x + width / 60 * np.sin(y * 20 / height), y + height / 40 * np.sin(x * 20 / width)

    def resize(source: np.ndarray, to: tuple[int, int], name: str) -> Job:
        return lambda cv: cv.resize(source, to, interpolation=getattr(cv, f"INTER_{name}"))

    return {
        **{f"shrink, {name}": resize(image, small, name) for name in ("LINEAR", "AREA")},
        **{f"enlarge, {name}": resize(detail, PANEL, name) for name in FILTERS},
        "rotate": lambda cv: cv.warpAffine(image, turn, size),
        "rotate, cubic, mirrored": lambda cv: cv.warpAffine(
            image, turn, size, flags=cv.INTER_CUBIC, borderMode=cv.BORDER_REFLECT_101
        ),
        "shear": lambda cv: cv.warpAffine(image, shear, size),
        "perspective": lambda cv: cv.warpPerspective(image, tilt, size),
        "remap": lambda cv: cv.remap(image, *ripple, cv.INTER_LINEAR),
    }


def panel(result: np.ndarray, label: str) -> np.ndarray:
    factor = min(PANEL[0] / result.shape[1], PANEL[1] / result.shape[0])
    width, height = (max(round(side * factor), 1) for side in result.shape[1::-1])
    fitted = cv2.resize(result, (width, height), interpolation=cv2.INTER_AREA)
    margins = 28, PANEL[1] - height + 4, 4, PANEL[0] - width + 4
    framed = cv2.copyMakeBorder(fitted, *margins, cv2.BORDER_CONSTANT, value=(40, 40, 40))
    cv2.putText(framed, label, (6, 20), cv2.FONT_HERSHEY_SIMPLEX, 0.55, (255,) * 3, 1, cv2.LINE_AA)
    return framed


def best_times(job: Job, modules: list[ModuleType]) -> list[float]:
    times = np.zeros((7, len(modules)))
    for turn, side in np.ndindex(times.shape):
        start = time.perf_counter()
        job(modules[side])
        times[turn, side] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def main() -> None:
    import cv2 as opencv  # only to be timed beside

    image = cv2.imread(sys.argv[1]) if sys.argv[1:] else chart()
    if image is None:
        sys.exit(f"{sys.argv[1]} is not a picture that OpenCV can read")
    jobs = jobs_for(image)
    print(f"{image.shape[1]}x{image.shape[0]}, threads: {cv2.getNumThreads()}")
    print(f"{'':24}{'cvgeom':>11}{'OpenCV':>11}")
    for label, job in jobs.items():
        ours, theirs = best_times(job, [cv2, opencv])
        print(f"{label:24}{ours * 1e3:8.2f} ms{theirs * 1e3:8.2f} ms{theirs / ours:6.1f}x")
    panels = [panel(job(cv2), label) for label, job in jobs.items()]
    path = Path("build/contact_sheet.png").absolute()
    path.parent.mkdir(exist_ok=True)
    cv2.imwrite(str(path), np.vstack([np.hstack(panels[i : i + 4]) for i in (0, 4, 8)]))
    print(path)


if __name__ == "__main__":
    main()
