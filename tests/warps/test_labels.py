"""Smooth labels, in resize and in the warps. test_model.py holds random calls to one-hot arrays."""

import pickle
from itertools import product

import numpy as np
import pytest

import cvgeom

from ..calls import FLOOR, HOMOGRAPHY, INVERSE, ROTATION
from ..support import BORDERS, assert_same, noise, positions_of

SMOOTH = cvgeom.Majority("apart", smooth=True)
DTYPES = ["uint8", "int8", "uint16", "int32", "int64", "uint64", "float16", "float32", "float64"]
MOVES = {
    "enlarged": lambda a, mode, **more: cvgeom.resize(a, (190, 151), interpolation=mode, **more),
    "halved": lambda a, mode, **more: cvgeom.resize(a, (30, 24), interpolation=mode, **more),
    "turned": lambda a, mode, **more: cvgeom.warpAffine(
        a, ROTATION * 2, None, None, mode, 4, **more
    ),
    "shrunk": lambda a, mode, **more: cvgeom.warpAffine(
        a, ROTATION * [[0.6], [0.2]], None, None, mode, 3, **more
    ),
    "remapped": lambda a, mode, **more: cvgeom.remap(
        a, *positions_of(HOMOGRAPHY * [[1.1], [1], [1]], (70, 50)), mode, None, 1, **more
    ),
}
every_move = pytest.mark.parametrize("move", MOVES.values(), ids=MOVES)


def regions(rng, count=6, size=(60, 48), cells=(7, 9)):
    scores = cvgeom.resize(rng.random((*cells, count)), size, interpolation=cvgeom.Cubic())
    return np.uint8(scores.argmax(axis=2))


@every_move
def test_the_winner_of_one_hot_arrays(rng, move):
    for labels in (regions(rng), noise(rng, 48, 60) % 6):
        scores = move(np.eye(6)[labels], cvgeom.Linear(), antialias=True)
        result = move(labels, SMOOTH)
        own = np.take_along_axis(scores, result[..., None], 2)[..., 0]
        assert (own >= scores.max(axis=2) - 1e-5).all()


@pytest.mark.parametrize("size", [(30, 24), (20, 16), (120, 96), (90, 72), (15, 48)], ids=str)
def test_ties_go_to_the_least(rng, size):
    labels, scale = noise(rng, 48, 60) % 3, np.divide((60, 48), size)
    scores = cvgeom.resize(np.eye(3)[labels], size, interpolation=cvgeom.Linear(), antialias=True)
    expected = np.uint8((scores > scores.max(axis=2, keepdims=True) - 1e-9).argmax(axis=2))
    assert_same(cvgeom.resize(labels, size, interpolation=SMOOTH), expected)
    if size != (90, 72):  # A warp has no exact thirds where it enlarges.
        matrix = np.column_stack([np.diag(scale), scale / 2 - 0.5])
        warped = cvgeom.warpAffine(labels, matrix, size, flags=SMOOTH | INVERSE)
        assert_same(warped[2:-2, 2:-2], expected[2:-2, 2:-2])


@every_move
@pytest.mark.parametrize("dtype", DTYPES)
def test_only_the_order_of_the_labels_counts(rng, move, dtype):
    labels, values = noise(rng, 48, 60, 2) % 6, np.unique(noise(rng, 1, 50, 1, dtype))[::7][:6]
    if dtype.startswith("float"):
        values = np.array([-np.inf, -2.5, 0, 1e-3, np.inf, np.nan], dtype)
    for mode, missing in product([SMOOTH, cvgeom.Majority("apart")], [None, 2, 5]):
        expected = values[move(labels, mode, nodata=missing)]
        assert_same(move(values[labels], mode, nodata=missing and values[missing]), expected)


@every_move
def test_both_zeros_are_one_label_and_so_are_all_nans(rng, move):
    labels, signs = noise(rng, 48, 60) % 3, rng.choice([-1, 1], (48, 60))
    values = np.float32([0, 7, np.nan])
    image = np.where(labels == 1, 7, np.copysign(values[labels], signs)).astype(np.float32)
    assert_same(move(image, SMOOTH), values[move(labels, SMOOTH)])
    image[:20] = np.where(labels[:20] == 2, np.inf * signs[:20], image[:20])
    image[:9], labels[:9] = np.inf, 2
    assert_same(move(image, SMOOTH, nodata="nonfinite"), values[move(labels, SMOOTH, nodata=2)])


@every_move
@pytest.mark.parametrize(("dtype", "channels"), [("uint8", 3), ("int16", 5), ("float64", 2)])
def test_whole_pixels_vote_together(rng, move, dtype, channels):
    palette = np.unique(rng.integers(-2, 3, (40, channels)).astype(dtype), axis=0)[:9]
    together = cvgeom.Majority("together", smooth=True)
    for labels in (regions(rng, 9), noise(rng, 48, 60) % 9):
        assert_same(move(palette[labels], together), palette[move(labels, SMOOTH)])
        result = move(palette[labels], together, nodata=palette[4], min_valid=0.7)
        assert_same(result, palette[move(labels, SMOOTH, nodata=4, min_valid=0.7)])


def test_plain_majority_is_smooth_in_a_warp_and_takes_bool(rng):
    mask = regions(rng) > 2
    expected = cvgeom.warpAffine(np.uint8(mask), ROTATION, None, flags=SMOOTH) > 0
    assert_same(cvgeom.warpAffine(mask, ROTATION, None, flags=cvgeom.Majority()), expected)


def test_a_very_large_footprint_votes_by_blocks(rng):
    labels, matrix = regions(rng, 4, (3000, 2000), (3, 4)), [[50, 9, 0], [-7, 50, 200]]
    scores = cvgeom.warpAffine(
        np.eye(4, dtype="f4")[labels], matrix, (56, 36), None, 1 | INVERSE, 1, antialias=True
    )
    result = cvgeom.warpAffine(labels, matrix, (56, 36), None, SMOOTH | INVERSE, 1)
    own = np.take_along_axis(scores, result[..., None], 2)[..., 0]
    # An outline moves by up to half a cell of 8 pixels. Each pixel is worth 1/50 to either side.
    assert (own >= scores.max(axis=2) - 2 * 4 / 50).all()
    assert np.mean(result == scores.argmax(axis=2)) > 0.99


@pytest.mark.parametrize("border", BORDERS.values(), ids=BORDERS)
def test_a_floor_has_only_its_labels_up_to_the_horizon(rng, border):
    labels, canvas = regions(rng) * 10 + 10, np.full((50, 70), 3, np.uint8)
    result = cvgeom.warpPerspective(labels, FLOOR, (70, 50), canvas, SMOOTH | INVERSE, border, 3)
    assert set(result.flat) <= {3, *labels.flat}


def test_a_missing_label_leaves_a_canvas(rng):
    labels = regions(rng)
    for matrix in (ROTATION * 2, ROTATION / 2):
        canvas = np.zeros_like(labels)
        expected = cvgeom.warpAffine(labels, matrix, None, flags=SMOOTH, nodata=0)
        cvgeom.warpAffine(labels, matrix, None, canvas, SMOOTH, BORDERS["TRANSPARENT"], nodata=0)
        assert_same(canvas, expected)
        canvas[...] = 9
        cvgeom.warpAffine(labels * 0, matrix, None, canvas, SMOOTH, 5, nodata=0)
        assert (canvas == 9).all()


def test_the_filter_object():
    smooth = cvgeom.Majority(smooth=True)
    assert (repr(smooth), smooth.smooth, smooth.channels) == ("Majority(smooth=True)", True, None)
    assert pickle.loads(pickle.dumps(smooth)) == smooth != cvgeom.Majority()
    assert cvgeom.Majority(smooth=False) == cvgeom.Majority()
    with pytest.warns(cvgeom.UsageWarning, match="each channel votes by itself"):
        cvgeom.warpAffine(np.ones((5, 5, 3), np.uint8), ROTATION, None, flags=smooth)
