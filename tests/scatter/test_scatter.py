"""Tests splat, convTranspose and getBilinearKernel."""

from itertools import product

import numpy as np
import pytest
from scipy import signal

import cvgeom

from .. import formulas
from ..support import DTYPES, MORE_DTYPES, ROOT, assert_close, assert_same, noise, rounded_to


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 7])
@pytest.mark.parametrize("dtype", DTYPES + MORE_DTYPES)
@pytest.mark.parametrize("mode", [cvgeom.INTER_LINEAR, cvgeom.INTER_NEAREST])
def test_splat_is_a_weighted_mean(rng, mode, dtype, channels):
    image, (x, y) = noise(rng, 14, 19, channels, dtype), rng.uniform(-3, 23, (2, 14, 19))
    x[0, :4], y[1, :3], x[2] = [np.nan, np.inf, -np.inf, 1e300], np.nan, np.arange(19) / 2 - 1
    weight = formulas.triangle if mode else lambda d: d == 0
    with np.errstate(invalid="ignore"):
        x_weights, y_weights = (
            np.nan_to_num(weight((v if mode else np.rint(v))[..., None] - np.arange(side)) * 1.0)
            for v, side in ((x, 21), (y, 17))
        )
    weights = np.einsum("iju,ijv->vu", x_weights, y_weights)
    sums = np.einsum("iju,ijv,ij...->...vu", x_weights, y_weights, np.float64(image))
    means = np.moveaxis(sums / np.where(weights, weights, 1), (-2, -1), (0, 1))
    actual, actual_weights = cvgeom.splat(image, x, y, (21, 17), mode)
    share = 1e-3 if dtype == "float16" else 2e-5
    assert_close(actual, rounded_to(means, dtype), share_of_range=share)
    assert_close(actual_weights, np.float32(weights), share_of_range=1e-5)
    assert (weights == 0).any()
    assert_same(cvgeom.splat(image, np.dstack([x, y]), None, (21, 17), mode)[0], actual)


def test_splat_to_integer_positions_moves_pixels_exactly(rng):
    image, (y, x) = noise(rng, 3, 5000, 1, "float32"), np.indices((3, 5000))
    image[1, 7] = np.nan
    moved, weights = cvgeom.splat(image, 4999 - x, y, (5000, 3))
    assert_same(moved, image[:, ::-1])
    assert (weights == 1).all()


@pytest.mark.parametrize(("ties", "expected"), [("down", [[7, 0]]), ("up", [[0, 7]])])
def test_splat_ties(ties, expected):
    assert (
        cvgeom.splat(np.uint8([[7]]), [[0.5]], [[0]], (2, 1), cvgeom.Nearest(ties))[0].tolist()
        == expected
    )


@pytest.mark.parametrize("dtype", DTYPES + MORE_DTYPES)
def test_conv_transpose_is_a_full_convolution_of_the_spread_image(rng, dtype):
    for stride, padding, kernel_shape in product([1, 2, 5], [0, 1, 3], [(1, 1), (4, 4), (3, 70)]):
        image, kernel = noise(rng, 8, 700, 3, dtype), rng.uniform(-0.1, 0.2, kernel_shape)
        spread = np.zeros((7 * stride + 1, 699 * stride + 1, 3))
        spread[::stride, ::stride] = image
        full = signal.convolve(spread, kernel[..., None])
        expected = full[padding : len(full) - padding, padding : full.shape[1] - padding]
        actual = cvgeom.convTranspose(image, kernel, stride, padding)
        share = 1e-2 if dtype == "float16" else 2e-5
        assert_close(actual, rounded_to(expected, dtype), share_of_range=share)


@pytest.mark.parametrize(("stride", "padding"), [(2, 0), ((3, 1), (2, 4))])
def test_conv_transpose_is_pytorchs(stride, padding):
    record = np.load(ROOT / "tests/data/pytorch.npz")
    actual = cvgeom.convTranspose(record["image"], record["kernel"], stride, padding)
    assert_close(actual, record[f"transposed {stride} {padding}"], share_of_range=1e-5)


@pytest.mark.parametrize("factor", range(1, 7))
def test_the_bilinear_kernel_upscales_linearly(rng, factor):
    image, inner = rng.random((7, 9)), (slice(factor, -factor),) * 2
    actual = cvgeom.convTranspose(image, cvgeom.getBilinearKernel(factor), factor, factor // 2)
    expected = formulas.resize(image, (9 * factor, 7 * factor), formulas.triangle)
    assert actual.shape == expected.shape
    np.testing.assert_allclose(actual[inner], expected[inner], atol=1e-12)
