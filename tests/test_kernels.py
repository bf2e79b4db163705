"""One input gives one output, under every instruction set, thread count and machine.

This file needs only NumPy and pytest, since CI also runs it on an emulated CPU.
"""

import hashlib
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import cvgeom
import cvgeom.v4
from cvgeom._simd import choice

from .calls import EVERY_CALL, FISHEYE, HOMOGRAPHY, LENS, ROTATION, camera_of
from .support import BORDERS, assert_same, noise, positions_of

SIMD_DTYPES = ["uint8", "uint16", "int16", "float32", "float64"]
# These widths lie around the pixel counts of one and two SIMD vectors, a span and a block.
WIDTHS = [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 22, 31, 32, 33, 47, 63, 64, 65, 97, 129]
WIDTHS += [255, 257, 401, 513]


def assert_simd_agrees(call, note):
    """Asserts that the call gives the scalar loops' bits under every instruction set."""
    choice.choose("none")
    expected = call()
    for name in choice.supported()[1:]:
        choice.choose(name)
        assert_same(call(), expected, f"{name}: {note}")


@pytest.mark.parametrize("name", EVERY_CALL)
def test_simd_kernels_give_the_bits_of_the_loops(rng, name):
    for dtype, channels in product(SIMD_DTYPES, (1, 2, 3, 4, 5, 8, 15)):
        is_common = channels < 5 and dtype != "float64"
        for width in WIDTHS if is_common else WIDTHS[channels % 5 :: 5]:
            image = noise(rng, int(rng.choice([3, 18, 37])), width, channels, dtype)
            module = [cvgeom, cvgeom.v4][rng.integers(2)]
            call = EVERY_CALL[name]
            assert_simd_agrees(lambda: call(module, image), f"{image.shape} {dtype}")  # noqa: B023


NODATA_CASES = [("uint8", 0), ("uint8", 2), ("uint16", 4), ("int16", -2), ("f4", 0), ("f4", np.nan)]


def image_with_nodata(rng, shape, dtype, nodata):
    """Returns an image with values on both sides of nodata, so that some means round to it."""
    image = rng.integers(-4, 5, shape).astype(dtype)
    image[rng.random(shape) < 0.4] = nodata
    return image


@pytest.mark.parametrize("mode", [cvgeom.INTER_LINEAR, cvgeom.INTER_AREA, cvgeom.Lanczos(3)])
@pytest.mark.parametrize(("dtype", "nodata"), NODATA_CASES)
def test_resizes_with_much_nodata(rng, dtype, nodata, mode):
    for width, factor, share in product(WIDTHS, (0.3, 1.1, 2, 2.3, 5, 11), (0, 0.5)):
        image = image_with_nodata(
            rng, (int(13 * factor), max(int(width * factor), 1)), dtype, nodata
        )
        options = {"interpolation": mode, "nodata": nodata, "min_valid": share}
        call = partial(cvgeom.resize, image, (width, 13), **options)
        assert_simd_agrees(call, f"{image.shape} {width}")


@pytest.mark.parametrize("border", BORDERS.values(), ids=BORDERS)
@pytest.mark.parametrize(("dtype", "nodata"), NODATA_CASES)
def test_linear_warps_with_much_nodata(rng, dtype, nodata, border):
    for width, module, colour in product([1, 2, 9, 70, 600], (cvgeom, cvgeom.v4), (nodata, 3)):
        image, dst = (image_with_nodata(rng, (23, width), dtype, nodata) for _ in range(2))
        maps = positions_of(ROTATION, (width, 23))
        options = {"borderMode": border, "borderValue": colour, "nodata": nodata}
        for warp in [
            partial(module.warpAffine, image, [[1.1, 0, 0.3], [0, 0.9, 1]], None),
            partial(module.warpPerspective, image, HOMOGRAPHY, None),
            partial(module.remap, image, *maps, 1),
            partial(module.remap, image, *module.convertMaps(*maps, module.CV_16SC2), 1),
        ]:
            assert_simd_agrees(lambda: warp(dst=dst.copy(), **options), f"{width} {warp.func}")  # noqa: B023


def test_area_in_linear_light_over_many_rows(rng):
    for height, size in product((70, 300), [(1, 1), (5, 2), (200, 31), (900, 17)]):
        image = noise(rng, height, 1500, 3)
        call = partial(cvgeom.resize, image, size, None, 0, 0, cvgeom.INTER_AREA, linear_light=True)
        assert_simd_agrees(call, f"{image.shape} {size}")


@pytest.mark.parametrize("dtype", [*SIMD_DTYPES, "int8", "int32", "float16"])
def test_every_shape_of_colour_matrix(rng, dtype):
    for inputs, outputs, width in product(range(1, 5), range(1, 5), WIDTHS):
        image = noise(rng, 2, width + 1, inputs, dtype)[:, width % 2 :]
        matrix = rng.uniform(-1, 1.5, (outputs, inputs + 1))
        assert_simd_agrees(partial(cvgeom.transform, image, matrix), image.shape)


@pytest.mark.parametrize("dtype", ["uint8", "int16", "int32", "float32", "float64"])
def test_colour_matrices_of_many_channels(rng, dtype):
    for inputs, outputs, width in product((1, 5, 64, 65), (2, 7, 64, 65), (1, 15, 16, 17, 300)):
        image, matrix = noise(rng, 2, width, inputs, dtype), rng.uniform(-1, 1, (outputs, inputs))
        assert_simd_agrees(partial(cvgeom.transform, image, matrix), image.shape)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_projections_of_points_on_the_horizon_and_off(rng, dtype):
    for inputs, outputs, count in product((2, 3), (2, 3), WIDTHS):
        points = rng.choice([-2, -1, 0, 1, 2.3, 1e30, np.inf, np.nan], (count, 1, inputs))
        matrix = rng.integers(-1, 2, (outputs + 1, inputs + 1)) * 0.1
        assert_simd_agrees(
            partial(cvgeom.perspectiveTransform, points.astype(dtype), matrix), count
        )


@pytest.mark.parametrize("border", [cvgeom.BORDER_CONSTANT, cvgeom.BORDER_WRAP])
def test_classic_maps_near_ties_and_far_out(rng, border):
    ties = np.float32(np.arange(-65, 64, 2) / 64)
    near = np.concatenate([ties, np.nextafter(ties, 9), np.nextafter(ties, -9)])
    far = np.float32([2**26 - 4, 2**26, -(2**26), 2**27 - 8, 2**27, 1e30])
    x = np.stack([near, *(np.where(near == near[9], value, near) for value in far)])
    image, y = noise(rng, 11, 13, 1, "float32"), x[:, ::-1].copy()
    assert_simd_agrees(lambda: cvgeom.v4.remap(image, x, y, 1, borderMode=border), border)


@pytest.mark.parametrize("mode", [0, 1])
def test_classic_homographies_to_the_horizon_and_far_out(rng, mode):
    image, flags = noise(rng, 40, 50, 1, "float32"), mode | cvgeom.WARP_INVERSE_MAP
    for shift, tilt, border in product(
        [0, 2**21, -(2**26), 2**32, 1e20], [0, 1e-3, -1 / 64], (0, 3)
    ):
        arguments = image, [[0.1, 0.3, shift], [0.05, 1, 0.5], [tilt, 0, 1]], (700, 20), None, flags
        assert_simd_agrees(lambda: cvgeom.v4.warpPerspective(*arguments, border), arguments[1])  # noqa: B023


@pytest.mark.parametrize("mode", [0, 1, 2])
def test_rows_on_both_sides_of_a_horizon(rng, cv, mode):
    image = noise(rng, 40, 50, 3)
    for tilt, width in product([(0, -0.02), (-1e-3, -0.01), (-0.01, 1e-3)], (3, 40, 700)):
        matrix = [[0.3, -0.6, 9], [0.05, -0.5, 7], [*tilt, 1]]
        flags = mode | cvgeom.WARP_INVERSE_MAP
        assert_simd_agrees(
            partial(cv.warpPerspective, image, matrix, (width, 120), None, flags), tilt
        )


@pytest.mark.parametrize("lens", [LENS[:4], LENS, [*LENS, 0.02, -0.03]])
def test_lens_maps(lens):
    for width, form, rotation in product(WIDTHS, (5, 35, 37), (None, HOMOGRAPHY)):
        arguments = camera_of(np.zeros((9, width))), lens, rotation, None, (width, 9), form

        def call(arguments=arguments):
            maps = cvgeom.initUndistortRectifyMap(*arguments)
            return np.dstack([part for part in maps if part is not None])

        assert_simd_agrees(call, f"{width} {form}")


@pytest.mark.parametrize("module", [cvgeom, cvgeom.v4], ids=["5", "4"])
def test_every_conversion_of_maps(rng, module):
    special = [np.nan, np.inf, -np.inf, 2**26, -(2**26), 2**31, -(2**31), 40000.5, 0.5, 1 / 64]
    for width, before, after, is_whole in product(WIDTHS, (5, 35, 37), (5, 35, 37), (False, True)):
        planes = rng.normal(0, 99, (2, 3, width + 1)).astype(np.float32)
        planes.flat[rng.integers(planes.size, size=10)] = special
        maps = module.convertMaps(*planes, before, nninterpolation=width % 3 == 0)
        maps = [None if part is None else part[:, width % 2 :] for part in maps]

        def call(arguments=(*maps, after, None, None, is_whole)):
            return np.dstack([part for part in module.convertMaps(*arguments) if part is not None])

        assert_simd_agrees(call, f"{width} {before} {after}")


def test_fisheye_maps_and_points(rng):
    for width, form, rotation in product(WIDTHS, (5, 35, 37), (None, [0.1, 1.4, -0.2])):
        camera, points = camera_of(np.zeros((9, width))), rng.normal(0, 3, (width, 2))

        def call(arguments=(camera, FISHEYE, rotation, camera, (width, 9), form)):
            maps = cvgeom.fisheye.initUndistortRectifyMap(*arguments)
            return np.dstack([part for part in maps if part is not None])

        assert_simd_agrees(call, f"{width} {form}")
        assert_simd_agrees(lambda: cvgeom.fisheye.distortPoints(points, camera, FISHEYE), width)  # noqa: B023


def test_every_float16_and_the_ties_between_them(instruction_set):
    float16s = np.arange(1 << 16).astype(np.uint16).view(np.float16)
    exact = np.sort(float16s[np.isfinite(float16s)]).astype(np.float32)
    ties = np.append((exact[1:] + exact[:-1]) / 2, np.float32([65520, -65520, 1e30]))
    near = [np.nextafter(ties, np.float32(side)) for side in (-np.inf, np.inf)]
    row = np.concatenate([exact, ties, *near, np.float32([np.inf, np.nan])])[None]
    with np.errstate(over="ignore"):
        assert_same(cvgeom.dnn.blobFromImage(row, ddepth=cvgeom.CV_16F)[0, 0], np.float16(row))


def fixed_noise(shape, dtype):
    """Returns noise that is the same under every NumPy, whose own generators may change."""
    size = int(np.prod(shape))
    words = np.frombuffer(hashlib.shake_128(b"cvgeom").digest(2 * size), "<u2").reshape(shape)
    if dtype.startswith("float"):
        return (words / 65536).astype(dtype)
    return (words * np.uint32(65537)).astype(dtype)


def digests():
    """Yields a line for each call, so that a change shows which results it has altered."""
    kinds = [
        ("uint8", 1),
        ("uint8", 3),
        ("uint16", 2),
        ("float32", 4),
        ("float64", 1),
        ("int32", 1),
    ]
    images = [fixed_noise((90, 134, channels), dtype) for dtype, channels in kinds]
    images.append(fixed_noise((300, 420, 3), "uint8"))  # This one is large enough for threads.
    for name, call in EVERY_CALL.items():
        digest = hashlib.sha256()
        for module, image in product((cvgeom, cvgeom.v4), images):
            result = call(module, image)
            digest.update(result.astype(result.dtype.newbyteorder("<")).tobytes())
        yield f"{digest.hexdigest()[:16]} {name}"
    fisheye, pixels = cvgeom.fisheye, fixed_noise((500, 1, 2), "float64") * 420
    lens = camera_of(images[-1]), FISHEYE
    rays = fisheye.undistortPoints(pixels, *lens, R=[0.1, -0.2, 0.3])
    numbers = [
        rays,
        fisheye.distortPoints(rays, *lens),
        cvgeom.undistortImagePoints(pixels, lens[0], LENS),
    ]
    numbers.append(fisheye.estimateNewCameraMatrixForUndistortRectify(*lens, (420, 300), None))
    digest = hashlib.sha256(np.concatenate(numbers, axis=None).astype("<f8").tobytes())
    yield f"{digest.hexdigest()[:16]} points of lenses"


@pytest.mark.parametrize(
    "threads", [*(pytest.param(n, marks=pytest.mark.variant) for n in (1, 2)), 7]
)
def test_the_committed_digest(instruction_set, threads):
    cvgeom.setNumThreads(threads)
    assert list(digests()) == (Path(__file__).parent / "data/digest.txt").read_text().splitlines()


if __name__ == "__main__":  # python -m tests.test_kernels > tests/data/digest.txt
    print(*digests(), sep="\n")
