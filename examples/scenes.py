"""Before-and-after pictures for alpha, nodata, linear light, Majority and antialiased warps."""

import numpy as np

import cvgeom as cv2

Panel = tuple[str, np.ndarray]


def _shown(image: np.ndarray, side: int) -> np.ndarray:
    return cv2.resize(image, (side, side), interpolation=cv2.INTER_NEAREST)


def _logo(side: int) -> tuple[Panel, Panel]:
    y, x = np.indices((14, 14)) - 6.5
    is_red = (np.hypot(x, y) < 5.6) & (np.hypot(x, y) > 2.6)
    logo = np.uint8(np.where(is_red[..., None], (30, 30, 220, 255), (0, 255, 0, 0)))

    def on_white(**options: bool) -> np.ndarray:
        larger = cv2.resize(logo, (side, side), **options)
        opacity = larger[..., 3:] / 255
        return np.uint8(larger[..., :3] * opacity + 255 * (1 - opacity))

    return ("red on transparent green", on_white()), ("alpha=True", on_white(alpha=True))


def _depth(side: int) -> tuple[Panel, Panel]:
    y, x = np.indices((160, 160))
    is_nodata = (np.hypot(x - 60, y - 70) < 30) | (np.random.default_rng(0).random(x.shape) < 0.12)
    depth = np.uint16(np.where(is_nodata, 0, 1500 + 3 * x + 2 * y))

    def grey(**options: int) -> np.ndarray:
        smaller = cv2.resize(depth, (45, 45), interpolation=cv2.INTER_AREA, **options)
        return _shown(np.uint8(smaller // 10), side)

    return ("depth, 0 where missing", grey()), ("nodata=0", grey(nodata=0))


def _stripes(side: int) -> tuple[Panel, Panel]:
    """Halves a disc of fine stripes, on a grey background of the same brightness."""
    y, x = np.indices((2 * side, 2 * side)) - side
    image = np.uint8(np.where(np.hypot(x, y) < 0.7 * side, y % 2 * 255, 188))
    plain, linear = (cv2.resize(image, (side, side), linear_light=on) for on in (False, True))
    return ("stripes on matching grey", plain), ("linear_light=True", linear)


def _labels(side: int) -> tuple[Panel, Panel]:
    rng, (y, x) = np.random.default_rng(0), np.indices((240, 240))
    regions = np.where(np.hypot(x - 90, y - 100) < 65, 3, (x + y // 2) // 130)
    labels = np.uint8(np.where(rng.random(x.shape) < 0.25, rng.integers(0, 4, x.shape), regions))
    colours = np.uint8([(180, 119, 31), (14, 127, 255), (44, 160, 44), (189, 103, 148)])
    nearest, majority = (
        _shown(colours[cv2.resize(labels, (30, 30), interpolation=mode)], side)
        for mode in (cv2.INTER_NEAREST, cv2.Majority())
    )
    return ("noisy labels, INTER_NEAREST", nearest), ("Majority()", majority)


def _floor(side: int) -> tuple[Panel, Panel]:
    y, x = np.indices((64, 64))
    tile = np.uint8((x // 32 + y // 32) % 2 * 255)
    to_floor = [[110, 25, -55 * side], [-25, 0, 130 * side], [0, 1, 2]]
    options = {"flags": cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, "borderMode": cv2.BORDER_WRAP}
    plain, smooth = (
        cv2.warpPerspective(tile, to_floor, (side, side), **options, antialias=on)
        for on in (False, True)
    )
    return ("a floor to the horizon", plain), ("antialias=True", smooth)


def pairs(side: int) -> dict[str, tuple[Panel, Panel]]:
    """Returns each scene's two panels. A panel is a caption and a square grey or BGR image."""
    scenes = {"alpha": _logo, "nodata": _depth, "light": _stripes, "labels": _labels}
    return {name: scene(side) for name, scene in (scenes | {"floor": _floor}).items()}
