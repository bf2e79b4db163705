"""Compares Majority() with a count of subpixels, and with GDAL's mode."""

import pickle
from functools import partial
from itertools import product

import numpy as np
import pytest

import cvgeom

from ..convert.gdal import resized_by_gdal
from ..support import assert_same, noise

MAJORITY, TOGETHER = cvgeom.Majority("apart"), cvgeom.Majority(channels="together")
DTYPES = ["bool", "uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64"]


def labels(rng, height, width, channels=1, dtype="uint8", count=4):
    values = noise(rng, 1, count, 1, dtype)[0]
    return values[noise(rng, height, width, channels, "uint16") % count]


def counted(image, size, nodata=None, min_valid=0.5):
    """Returns the majority, counted on a grid so fine that no footprint splits a subpixel."""
    fine = np.atleast_3d(image).repeat(size[1], 0).repeat(size[0], 1)
    blocks = fine.reshape(size[1], len(image), size[0], image.shape[1], -1)
    values = np.unique(image)
    votes = np.stack([(blocks == value).sum(axis=(1, 3)) * (value != nodata) for value in values])
    result = values[votes.argmax(axis=0)]
    if nodata is not None:
        share = votes.sum(axis=0) / np.prod(image.shape[:2])
        result[(share < min_valid) | (share == 0)] = nodata
    return result.reshape(*size[::-1], *image.shape[2:])


@pytest.mark.parametrize("dtype", DTYPES)
def test_the_value_that_covers_most(rng, dtype):
    for size, channels in product(
        [(9, 6), (6, 4), (12, 8), (7, 5), (1, 1), (25, 3), (36, 30)], (1, 3)
    ):
        image = labels(rng, 12, 18, channels, dtype)
        assert_same(cvgeom.resize(image, size, interpolation=MAJORITY), counted(image, size), size)


def test_regions_and_many_labels(rng):
    regions = labels(rng, 9, 11, 1, "int32", 50).repeat(7, 0).repeat(5, 1)
    scattered = labels(rng, 63, 55, 1, "int64", 2000)
    for image, size in [(regions, (13, 17)), (regions, (5, 4)), (scattered, (1, 1))]:
        assert_same(cvgeom.resize(image, size, interpolation=MAJORITY), counted(image, size))


@pytest.mark.parametrize("dtype", DTYPES[1:])
def test_labels_that_are_nearly_the_same(rng, dtype):
    """The labels and nodata lie around the values at which a byte or a sign wraps."""
    limits = np.iinfo(dtype)
    for start, size in product([-3, 0, 125, 253, limits.min, limits.max - 5], [(9, 6), (7, 5)]):
        values = [each for each in range(start, start + 6) if limits.min <= each <= limits.max]
        image = rng.choice(np.array(values or [1], dtype), (12, 18, 2))
        same_low_byte = int(image.flat[0]) ^ 256 * (limits.bits > 8)
        for options in [{}, {"nodata": image.min(), "min_valid": 0.8}, {"nodata": same_low_byte}]:
            result = cvgeom.resize(image, size, interpolation=MAJORITY, **options)
            assert_same(result, counted(image, size, **options), (start, size, options))


def test_ties_go_to_the_least_and_64_bit_values_stay_exact():
    for row in (np.int64([2**62 + 1, 2**62, -5, 3]), np.uint64([2**64 - 1, 2**63, 2**63, 1])):
        result = cvgeom.resize(row[None], (2, 1), interpolation=MAJORITY)
        assert_same(result[0], row.reshape(2, 2).min(axis=1))


def test_factors_and_alignments(rng):
    image = labels(rng, 30, 30)
    for factor, side in [(1 / 3, 10), (0.3, 9), (0.4, 12), (1.5, 45)]:
        result = cvgeom.resize(image, None, fx=factor, fy=factor, interpolation=MAJORITY)
        assert_same(result, counted(image, (side, side)))
    row = np.uint8([[1, 1, 2, 2, 2, 3, 3, 3, 4]])
    assert cvgeom.resize(row, (3, 1), interpolation=MAJORITY, align="origin").tolist() == [
        [1, 2, 3]
    ]
    assert cvgeom.resize(row, (3, 1), interpolation=MAJORITY, align="corners").tolist() == [
        [1, 2, 3]
    ]
    assert cvgeom.resize(row, None, fx=0.4, fy=1, interpolation=MAJORITY).tolist() == [[1, 2, 3, 4]]


@pytest.mark.parametrize("min_valid", [0, 0.5, 0.75, 1])
def test_nodata_does_not_vote(rng, min_valid):
    image = labels(rng, 12, 18, 2, "int16", 3)
    options = {"nodata": image.min(), "min_valid": min_valid}
    for size in [(9, 6), (7, 5)]:
        result = cvgeom.resize(image, size, interpolation=MAJORITY, **options)
        assert_same(result, counted(image, size, **options))


@pytest.mark.parametrize("ratio", [2, 3, 8])
@pytest.mark.parametrize("dtype", ["uint8", "int16", "int32"])
def test_the_mode_is_gdals_where_there_is_no_tie(rng, dtype, ratio):
    image, size = (rng.integers(1, 4, (96, 72))).astype(dtype), (72 // ratio, 96 // ratio)
    least = cvgeom.resize(image, size, interpolation=MAJORITY)
    has_no_tie = least == 9 - cvgeom.resize(9 - image, size, interpolation=MAJORITY)
    assert has_no_tie.mean() > 0.6
    assert_same(least[has_no_tie], resized_by_gdal(image, size, "mode")[has_no_tie])


def test_majority_compares_and_pickles_by_value():
    for choice in None, "apart":
        majority = pickle.loads(pickle.dumps(cvgeom.Majority(choice)))
        assert majority == cvgeom.Majority(choice) != TOGETHER
        assert majority.channels == choice


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("channels", [1, 2, 3, 4, 9])
def test_channels_that_vote_together_are_one_label(rng, channels, dtype):
    palette = np.unique(labels(rng, 6, channels, 1, dtype, 3), axis=0)  # It is in ascending order.
    indices = rng.integers(len(palette), size=(12, 18))
    for size, has_nodata in product([(9, 6), (7, 5), (1, 1), (50, 3), (2, 40)], (False, True)):
        expected = palette[counted(indices, size, 0 if has_nodata else None)]
        nodata = tuple(palette[0]) if has_nodata else None
        actual = cvgeom.resize(palette[indices], size, interpolation=TOGETHER, nodata=nodata)
        assert_same(np.atleast_3d(actual), expected, size)


@pytest.mark.filterwarnings("error")
def test_a_colour_coded_mask():
    mask = np.uint8([[(255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0), (0, 0, 0)]])
    resize = partial(cvgeom.resize, dsize=(1, 1))
    with pytest.warns(cvgeom.UsageWarning, match='channels="together"'):
        assert not resize(mask[:, :3], interpolation=cvgeom.Majority()).any()
    assert resize(mask[..., :2], interpolation=cvgeom.Majority()).shape == (1, 1, 2)
    for view in mask[:, :3], mask[:, :3, ::-1]:
        assert resize(view, interpolation=TOGETHER).tolist() == [[[0, 0, 255]]]
        blob = cvgeom.dnn.blobFromImage(view, size=(1, 1), interpolation=TOGETHER)
        assert blob.ravel().tolist() == [0, 0, 255]
    for majority, nodata in (TOGETHER, 0), (cvgeom.Majority(), (0, 0, 0)):
        assert resize(mask, interpolation=majority, nodata=nodata).tolist() == [[[0, 0, 255]]]


def test_invalid_uses_are_refused():
    image = np.ones((4, 4, 2), np.uint8)
    for message, call in [
        (
            "integers, bool or floats.* complex64",
            lambda: cvgeom.resize(np.complex64(image), (4, 4), None, 0, 0, MAJORITY),
        ),
        (
            "alpha must be False",
            lambda: cvgeom.resize(image, (2, 2), None, 0, 0, MAJORITY, alpha=True),
        ),
        ("smooth must be", lambda: cvgeom.Majority(smooth="yes")),
        ("channels must be", lambda: cvgeom.Majority("both")),
        ("one number", lambda: cvgeom.resize(image, (2, 2), None, 0, 0, MAJORITY, nodata=(1, 1))),
        (r"Majority\(", lambda: cvgeom.splat(image, np.ones((4, 4, 2)), None, (4, 4), MAJORITY)),
    ]:
        with pytest.raises(cvgeom.error, match=message):
            call()
