"""Lists calls of every function that touches pixels, for tests of what must hold for them all.

Each call takes the module, a source and perhaps `dst=`. The matrices are literals, so that they do
not depend on a machine's sine. The keys name the lines of data/digest.txt.
"""

import numpy as np

import cvgeom

from .support import BORDERS, RESIZE_MODES, WARP_MODES, positions_of

ROTATION = np.array([[0.8125, -0.4413, 5.3], [0.4729, 0.8371, -6.1]])
HOMOGRAPHY = np.vstack([ROTATION, [0.0011, -0.0007, 1]])
LENS = [-0.21, 0.07, 0.002, -0.003, 0.01, 0.03, -0.02, 0.005, 0.002, -0.001, 0.0015, 0.001]
# FLOOR is the homography of a floor that recedes to a horizon within the result.
FLOOR = np.array([[0.03, 0.3, -1], [0.002, 1, 20], [0.001, 2, -2.3]])
FISHEYE = [-0.03, 0.02, -0.004, 0.001]
FILTERS = [cvgeom.Linear(), cvgeom.Cubic(-0.5), *map(cvgeom.Lanczos, (2, 3, 8))]
INVERSE, FILL = cvgeom.WARP_INVERSE_MAP, cvgeom.WARP_FILL_OUTLIERS


def size_of(image, factor=1):
    return tuple(max(1, int(side * factor)) for side in np.shape(image)[1::-1])


def camera_of(image):
    width, height = size_of(image)
    return np.array([[0.7 * width, 0, width / 2], [0, 0.7 * width, height / 2], [0, 0, 1]])


def _resize(mode, factor, **options):
    return lambda cv, a, **dst: cv.resize(
        a, size_of(a, factor), interpolation=mode, **options, **dst
    )


def _warp(matrix, mode, border="CONSTANT", **options):
    function = "warpAffine" if len(matrix) == 2 else "warpPerspective"
    options |= {"flags": mode | INVERSE, "borderMode": BORDERS[border]}
    return lambda cv, a, **dst: getattr(cv, function)(a, matrix, None, **options, **dst)


def _remap(mode, form):
    def call(cv, a, **dst):
        maps = cv.convertMaps(*positions_of(HOMOGRAPHY, size_of(a)), form)
        return cv.remap(a, *maps, mode, borderMode=cv.BORDER_REFLECT, **dst)

    return call


def _view_of_a_panorama(mode, **options):
    """Returns a remap that enlarges on the left and shrinks on the right, across a seam."""

    def call(cv, a, **dst):
        (width, height), borders = size_of(a), (cv.BORDER_WRAP, cv.BORDER_REPLICATE)
        y, x = np.indices((height, width), np.float32)
        across = x * (np.float32(0.5) + x * np.float32(1.5 / width))
        maps = (across + y / 4) % width, y * (np.float32(0.75) + x / np.float32(width))
        return cv.remap(a, *maps, mode, borderMode=borders, antialias=True, **options, **dst)

    return call


def _inverse(cv, a):
    """Takes the first channel as shifts of up to 3 pixels, which fold a map many times."""
    plane = np.pad(np.atleast_3d(cv.flip(a, 0))[..., 0], (0, 1), "edge").astype(np.float64)
    y, x = np.indices(plane.shape)
    maps = x + plane % 3, y * 1.25 - plane % 2
    pixels = np.dstack([x, y])[:3]
    found = cv.remapPoints(np.float32(pixels + 0.5), *maps).ravel()
    return np.nan_to_num(np.append(cv.invertMap(*maps, size_of(a)), found), nan=-1)


def _polar(flags):
    def call(cv, a, **dst):
        width, height = size_of(a)
        return cv.warpPolar(
            a, (width, height), (width / 2, height / 3), width / 2 + 2, flags, **dst
        )

    return call


def _by_name(function, *arguments, **options):
    return lambda cv, a, **dst: getattr(cv, function)(a, *arguments, **options, **dst)


def _patch(cv, a, dst=None):
    return cv.getRectSubPix(a, size_of(a), (size_of(a)[0] / 2 + 0.3, 1.6), dst)


def _without_ipp(call):
    def plain(cv, a, **dst):
        uses_ipp = cv.ipp.useIPP()
        cv.ipp.setUseIPP(False)
        try:
            return call(cv, a, **dst)
        finally:
            cv.ipp.setUseIPP(uses_ipp)

    return plain


def _transform(cv, a, **dst):
    channels = np.atleast_3d(a).shape[2]
    return cv.transform(a, np.eye(channels) * 0.75, **dst)


def _fisheye(cv, a, dst=None):
    return cv.fisheye.undistortImage(
        a, camera_of(a), FISHEYE, dst, camera_of(a) * [[0.6], [0.7], [1]]
    )


def _blob(mode, layout, ddepth, factors=(0.7, 1.2), **options):
    def call(cv, a, **dst):
        size = size_of(a, factors[0])[0], size_of(a, factors[1])[1]
        numbers = (None, None) if ddepth == cv.CV_8U else ((0.017, 0.3, 1.1, 0.2), (104.1, 0.3, 7))
        param = cv.dnn.Image2BlobParams(
            numbers[0], size, numbers[1], mode != 1, ddepth, layout, mode, (114, 9, 200)
        )
        return cv.dnn.blobFromImagesWithParams(
            [a, np.asarray(a)[::-2, :15]], param, **options, **dst
        )

    return call


def _in_planes(function, *arguments, **options):
    """Returns a call of cvgeom.batch on a stack of the source and its flip, with channels first."""

    def call(cv, a, **dst):
        planes = np.moveaxis(np.atleast_3d(a), 2, 0)
        stack = np.array([planes, planes[:, ::-1]], order="C")
        given = [each(a) if callable(each) else each for each in arguments]
        return getattr(cv.batch, function)(stack, *given, channel_axis=-3, **options, **dst)

    return call


def _crops(format, boxes, **options):
    """Returns a call of cropResize, whose boxes are given in quarters of the source's sides."""

    def call(cv, a, **dst):
        scaled = np.multiply(boxes, np.resize(size_of(a), np.shape(boxes)[1]))
        scaled = scaled / 4 if scaled.dtype.kind == "f" else scaled // 4
        axis = -1 if np.ndim(a) > 2 else None
        options_in_all = options | dst | {"format": format, "channel_axis": axis}
        return cv.batch.cropResize(a, scaled, size_of(a, 0.6), **options_in_all)

    return call


def _one_source(cv, a, **dst):
    axis = -1 if np.ndim(a) > 2 else None
    return cv.batch.warpAffine(a, [ROTATION, ROTATION * 1.5], None, channel_axis=axis, **dst)


def _one_matrix(cv, a, **dst):
    stack = np.broadcast_to(np.atleast_3d(a), (3, *np.atleast_3d(a).shape))
    return cv.batch.warpPerspective(stack, HOMOGRAPHY, None, 2, 0, 9, channel_axis=-1, **dst)


MOVING = {
    "resize nearest": _resize(cvgeom.INTER_NEAREST, 0.7),
    "resize nearest exact": _resize(cvgeom.INTER_NEAREST_EXACT, 1.6),
    "resize Nearest": _resize(cvgeom.Nearest("up"), 0.5),
    **{f"warp nearest {border}": _warp(ROTATION, 0, border) for border in list(BORDERS)[:-1]},
    "perspective nearest": _warp(HOMOGRAPHY, 0),
    "perspective Nearest": _warp(HOMOGRAPHY, cvgeom.Nearest()),
    "remap nearest": _remap(0, cvgeom.CV_32FC2),
    "polar nearest": _polar(FILL),
    "inverse polar nearest": _polar(FILL | INVERSE),
    "whole shift": _warp(np.array([[1, 0, 3], [0, 1, -2]]), 0, "REFLECT"),
    "zoom nearest": _warp(np.array([[0.7, 0, -2.3], [0, 1.2, -1.6]]), 0),
    "shear nearest": _warp(np.array([[1, 0.5, 0], [0, 0.5, 0.5]]), 0),
    **{f"flip {code}": _by_name("flip", code) for code in (-1, 0, 1)},
    "flipND": _by_name("flipND", 1),
    **{f"rotate {code}": _by_name("rotate", code) for code in (0, 2)},
    "transpose": _by_name("transpose"),
    "transposeND": _by_name("transposeND", (1, 0)),
    "rotateBound 90": _by_name("rotateBound", 90),
    **{f"border {code}": _by_name("copyMakeBorder", 3, 1, 40, 2, code) for code in (0, 2, 3)},
}
INTERPOLATING = {
    **{
        f"resize {name} by {factor}": _resize(mode, factor)
        for name, mode in RESIZE_MODES.items()
        for factor in (0.11, 0.5, 0.7, 1.6)
        if "NEAREST" not in name
    },
    **{f"antialiased {mode}": _resize(mode, 0.3, antialias=True) for mode in FILTERS},
    "resize by corners": _resize(FILTERS[1], 1.3, align="corners"),
    **{
        f"warp {name} {border}": _warp(ROTATION, mode, border)
        for name, mode in list(WARP_MODES.items())[1:]
        for border in list(BORDERS)[:-1]
    },
    **{f"shift {mode}": _warp(np.array([[1, 0, 2.3], [0, 1, -1.6]]), mode) for mode in (1, 2)},
    "zoom": _warp(np.array([[0.7, 0, 2.3], [0, 1.2, -1.6]]), 1, "REFLECT_101"),
    "zoom, replicated": _warp(np.array([[-0.7, 0, 40.3], [0, 1.2, -1.6]]), 1, "REPLICATE"),
    "perspective on a colour": _warp(HOMOGRAPHY, 1),
    "zoom out": _warp(np.array([[2.6, 0, -2.3], [0, 1.7, -1.6]]), 1),
    **{f"resize LINEAR by {factor}": _resize(1, factor) for factor in (0.3, 4.2)},
    **{f"perspective {mode}": _warp(HOMOGRAPHY, mode, "REFLECT") for mode in [1, *FILTERS]},
    **{f"remap {form}": _remap(1, form) for form in (5, 35, 37)},
    "log polar": _polar(FILL | cvgeom.WARP_POLAR_LOG | 1),
    "inverse polar": _polar(FILL | INVERSE | 2),
    "inverse log polar": _polar(FILL | INVERSE | cvgeom.WARP_POLAR_LOG | 1),
    "undistort": lambda cv, a, **dst: cv.undistort(a, camera_of(a), LENS, **dst),
    "fisheye": _fisheye,
    **{
        f"{name} without IPP": _without_ipp(call)
        for name, call in [
            ("cubic resize", _resize(2, 0.7)),
            ("warp", _warp(ROTATION, 1)),
            ("getRectSubPix", _patch),
        ]
    },
    "antialiased warp": _warp(ROTATION * 3, 1, "REFLECT_101", antialias=True),
    "antialiased cubic warp": _warp(HOMOGRAPHY * [[1.6], [1.3], [1]], 2, antialias=True),
    **{
        f"antialiased squeeze by {mode}": _warp(
            ROTATION * [0.8, 2.5, 1], mode, border, antialias=True
        )
        for mode, border in [(1, "CONSTANT"), (2, "WRAP"), (FILTERS[2], "REPLICATE")]
    },
    "antialiased floor": _warp(FLOOR, 1, "WRAP", antialias=True),
    "antialiased remap": _view_of_a_panorama(1),
    "getRectSubPix": _patch,
    "pyrDown": _by_name("pyrDown"),
    "pyrUp": _by_name("pyrUp"),
    "transform": _transform,
}
WITH_DST = MOVING | INTERPOLATING
PLANAR, CHANNELS_LAST = cvgeom.DATA_LAYOUT_NCHW, cvgeom.DATA_LAYOUT_NHWC
BLOBS = {
    "blob": _blob(0, PLANAR, cvgeom.CV_32F),
    "blob of the same size": _blob(0, CHANNELS_LAST, cvgeom.CV_32F, (1, 1)),
    "blob, cropped": _blob(1, CHANNELS_LAST, cvgeom.CV_16F),
    "blob, antialiased": _blob(2, PLANAR, cvgeom.CV_16F, (0.3, 0.4), antialias=True),
    "blob of bytes": _blob(2, PLANAR, cvgeom.CV_8U),
}
BOXES = [(0, 0, 4, 4), (1, 2, 3, 4), (-1, 1, 2, 5), (2, 2, 2, 3)]
BATCHES = {
    "batch of planes, shrunk": _in_planes("resize", lambda a: size_of(a, 0.7)),
    "batch of planes, cubic": _in_planes("resize", lambda a: size_of(a, 1.3), 2),
    "batch of planes, warped": _in_planes("warpAffine", ROTATION, None, borderValue=7),
    "batch of planes, remapped": _in_planes(
        "remap", lambda a: np.dstack(positions_of(HOMOGRAPHY, size_of(a))), None, 1, 4
    ),
    "batch of matrices": _one_source,
    "batch by one matrix": _one_matrix,
    "crops of slices": _crops("xyxy", BOXES, keep_aspect=True),
    "crops of fractions": _crops("xyxy", np.multiply(BOXES, 0.9), borderMode=2),
    "crops by area": _crops("xyxy", np.multiply(BOXES, 1.1), interpolation=3),
    "crops of quads": _crops("quad", [(0, 0.5, 3, 0, 4.5, 3, 1, 4), (1, 1, 3, 1, 3, 3, 1, 3)]),
}
WITHOUT_DST = {
    "splat": lambda cv, a: cv.splat(a, *positions_of(ROTATION, size_of(a)), size_of(a))[0],
    "convTranspose": lambda cv, a: cv.convTranspose(a, cv.getBilinearKernel(2), 2, 1),
    **{
        f"transparent {name}": _warp(ROTATION, mode, "TRANSPARENT")
        for name, mode in WARP_MODES.items()
    },
}
IMAGE_TO_IMAGE = WITH_DST | WITHOUT_DST


def _weighted(make, *arguments, **options):
    """Returns a call with weighting options that suit its source.

    The first sample or pixel serves as nodata. Alpha is used only if there are several channels.
    """

    def call(cv, a, **dst):
        given = dict(options)
        if "alpha" in given:
            given["alpha"] = np.atleast_3d(a).shape[2] > 1
        if "nodata" in given:
            first = np.atleast_3d(np.asarray(a))[0, 0]
            given["nodata"] = first if given["nodata"] == "pixel" else first[0]
        return make(*arguments, **given)(cv, a, **dst)

    return call


def _majority(factor, channels):
    """Returns a resize by Majority, which views a float image as integer labels."""

    def call(cv, a, **dst):
        image = np.asarray(a)
        labels = a if image.dtype.kind != "f" else image.view(image.dtype.str.replace("f", "i"))
        if labels is not a and "dst" in dst:
            dst["dst"] = dst["dst"].view(labels.dtype)
        return _resize(cvgeom.Majority(channels), factor)(cv, labels, **dst)

    return call


# In these calls the channels are not independent, or the result depends on the dtype.
WEIGHTED = {
    "alpha, antialiased": _weighted(_resize, FILTERS[3], 0.4, antialias=True, alpha=True),
    "alpha, antialiased steeply": _weighted(_resize, 2, 0.11, antialias=True, alpha=True),
    "alpha in light": _weighted(_resize, 2, 1.3, alpha=True, linear_light=True),
    "light, steeply": _weighted(_resize, 1, 0.3, linear_light=True),
    "light, area": _weighted(_resize, 3, 0.3, linear_light=True),
    "nodata, area": _weighted(_resize, 3, 0.7, nodata=True),
    "nodata, linear": _weighted(_resize, 1, 0.7, nodata=True),
    "nodata, enlarged": _weighted(_resize, 1, 1.6, nodata=True),
    "nodata, cubic": _weighted(_resize, 2, 0.6, nodata=True),
    "nodata, sparse": _weighted(_resize, 2, 1.2, nodata=True, min_valid=0),
    "nodata, none let through": _weighted(_resize, 2, 1.3, nodata=True, min_valid=1),
    "nodata pixels": _weighted(_resize, 3, 0.7, nodata="pixel"),
    "warp with nodata pixels": _weighted(_warp, ROTATION, 2, nodata="pixel"),
    "warp by alpha": _weighted(_warp, ROTATION, 2, alpha=True),
    "warp with nodata": _weighted(_warp, HOMOGRAPHY, 1, "REFLECT", nodata=True),
    "floor in light": _weighted(_warp, FLOOR, 1, antialias=True, alpha=True, linear_light=True),
    "majority": _majority(0.4, "apart"),
    "majority of pixels": _majority(0.4, "together"),
    "smooth labels, enlarged": _resize(cvgeom.Majority("apart", smooth=True), 1.6),
    "smooth labels, remapped": _view_of_a_panorama(cvgeom.Majority("apart")),
    "smooth pixels, turned": _weighted(_warp, ROTATION, cvgeom.Majority("together"), nodata=True),
}
WITHOUT_AXES = IMAGE_TO_IMAGE | BLOBS | WEIGHTED  # These calls have no channel_axis.
EVERY_CALL = WITHOUT_AXES | BATCHES | {"the inverse of a map": _inverse}
