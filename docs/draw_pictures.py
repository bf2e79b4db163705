"""Draws the pictures in interpolation.md.

Usage: python -m docs.draw_pictures
"""

from pathlib import Path

import cv2 as opencv
import numpy as np
from matplotlib.figure import Figure

import cvgeom as cv2
from examples import scenes
from examples.pictures import chart

FOLDER = Path(__file__).parent / "images"


def save(figure: Figure, name: str) -> None:
    figure.savefig(FOLDER / f"{name}.png", dpi=100)


def save_strip(name: str, panels: dict[str, np.ndarray]) -> None:
    """Saves the panels side by side, pixel for pixel, because a plot would resample them."""
    framed = []
    for label, panel in panels.items():
        colour = panel if panel.ndim == 3 else np.dstack([panel] * 3)
        framed.append(cv2.copyMakeBorder(colour, 28, 4, 4, 4, cv2.BORDER_CONSTANT, value=[255] * 3))
        cv2.putText(framed[-1], label, (4, 19), cv2.FONT_HERSHEY_SIMPLEX, 0.45, 0, 1, cv2.LINE_AA)
    cv2.imwrite(str(FOLDER / f"{name}.png"), np.hstack(framed))


def filters() -> None:
    chosen = [cv2.Nearest(), cv2.Linear(), cv2.Cubic(-0.5), cv2.Cubic(-1), cv2.Lanczos(3)]
    figure = Figure((10, 4), layout="constrained")
    impulse, x = np.eye(1, 9, 4), np.linspace(-3.5, 3.5, 701)[None]
    y, columns = np.indices((10, 10))
    shapes = 70 + 120 * ((np.hypot(columns - 3, y - 3) < 2.3) | (columns + y == 13))
    for (curve, picture), mode in zip(figure.subplots(2, 5).T, chosen, strict=True):
        curve.axhline(0, color="0.8", linewidth=1)
        curve.plot(x[0], cv2.remap(impulse, x + 4, 0 * x, mode)[0])
        curve.set(title=repr(mode), ylim=(-0.25, 1.1), xticks=range(-3, 4), yticks=[0, 1])
        upscaled = cv2.resize(np.uint8(shapes), (200, 200), interpolation=mode)
        picture.imshow(upscaled, "gray", vmin=0, vmax=255)
        picture.axis("off")
    save(figure, "filters")


def antialiasing() -> None:
    y, x = np.indices((1200, 1200)) - 599.5
    plate, size = np.uint8(127.5 + 127.5 * np.cos((x * x + y * y) * np.pi / 2400)), (220, 220)
    options = {
        "INTER_LINEAR": {},
        "INTER_AREA": {"interpolation": cv2.INTER_AREA},
        "Linear(), antialias": {"interpolation": cv2.Linear(), "antialias": True},
        "Lanczos(3), antialias": {"interpolation": cv2.Lanczos(3), "antialias": True},
    }
    save_strip("antialiasing", {name: cv2.resize(plate, size, **o) for name, o in options.items()})


def option_pairs() -> None:
    for name, (before, after) in scenes.pairs(220).items():
        save_strip(name, dict([before, after]))


def alignment() -> None:
    figure, names = Figure((7, 2.4), layout="constrained"), ["centers", "corners", "origin"]
    axes, x = figure.subplots(), np.arange(8)
    for pixel in range(4):
        axes.axvspan(pixel - 0.5, pixel + 0.5, color=f"0.{9 - pixel % 2}5", linewidth=0)
    for row, positions in enumerate([(x + 0.5) / 2 - 0.5, x * 3 / 7, x / 2]):
        axes.scatter(positions, [row] * 8, zorder=3)
    axes.set(xticks=range(4), yticks=range(3), yticklabels=names, ylim=(2.6, -0.6))
    axes.set_xlabel("source pixel")
    save(figure, "alignment")


def mapping() -> None:
    source, size = chart(110, 110), (260, 260)
    matrix = cv2.getRotationMatrix2D((55, 55), 20, 2.6) + np.array([[0, 0, 75], [0, 0, 75]])
    targets = cv2.transform(np.dstack(np.indices((110, 110), np.float32)[::-1]), matrix)
    forward, weight = cv2.splat(source, targets, None, size)
    panels = {
        "forward: splat": forward,
        "its gaps in black: weight == 0": np.uint8(weight > 0) * np.uint8(255),
        "backward: warpAffine": cv2.warpAffine(source, matrix, size),
    }
    save_strip("mapping", panels)


def differences() -> None:
    source, size = chart(330, 330), (220, 220)
    rotation = cv2.getRotationMatrix2D((110, 110), 30, 0.8)
    calls = {
        "resize, linear": lambda cv: cv.resize(source, size),
        "resize, cubic": lambda cv: cv.resize(source, size, interpolation=cv.INTER_CUBIC),
        "warpAffine, linear": lambda cv: cv.warpAffine(source, rotation, size),
        "warpAffine, Lanczos": lambda cv: cv.warpAffine(
            source, rotation, size, flags=cv.INTER_LANCZOS4
        ),
    }
    errors = {
        name: cv2.absdiff(call(cv2), call(opencv)).max(axis=2) for name, call in calls.items()
    }
    greys = np.uint8([0, 128, 255])  # for a difference of 0, 1, and 2 or more levels
    save_strip("differences", {name: greys[error.clip(0, 2)] for name, error in errors.items()})


if __name__ == "__main__":
    for draw in filters, antialiasing, option_pairs, alignment, mapping, differences:
        draw()
