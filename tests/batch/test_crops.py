"""cropResize cuts the boxes that its formats describe, and the matrices lead there and back."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from PIL import Image

import cvgeom
from cvgeom import batch

from ..layouts import against_guards
from ..support import BORDERS, NUMPY_PADS, RESIZE_MODES, assert_same, noise, picture
from .support import LAYOUTS, channels_last

pytestmark = pytest.mark.filterwarnings("error")

SIZE = (24, 16)
PILLOW_FILTERS = {
    cvgeom.Linear(): Image.Resampling.BILINEAR,
    cvgeom.Cubic(-0.5): Image.Resampling.BICUBIC,
    cvgeom.Lanczos(3): Image.Resampling.LANCZOS,
}


def random_boxes(rng, low, high, count=6):
    """Returns xyxy boxes between two corners, with sides of at least a pixel."""
    ends = np.sort(rng.uniform(low, np.subtract(high, 1), (count, 2, 2)), axis=1)
    return np.add(ends, [[0], [1]]).reshape(count, 4)


def boxes_in(rng, format):
    """Returns boxes that lie well inside an image of 200 x 150."""
    boxes = np.add(random_boxes(rng, (40, 40), (140, 90)), (0, 0, 20, 20))
    sides = boxes[:, 2:] - boxes[:, :2]
    if format == "quad":
        return boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2) + rng.uniform(-4, 4, (6, 4, 2))
    if format == "rotated":
        return np.c_[rng.uniform((80, 60), (120, 90), (6, 2)), sides / 2, rng.uniform(-360, 360, 6)]
    return boxes if format == "xyxy" else np.c_[boxes[:, :2], sides]


def projected(matrix, x, y):
    u, v, w = (row[0] * x + row[1] * y + row[2] for row in matrix)
    return u / w, v / w


@pytest.mark.parametrize("mode", [*RESIZE_MODES.values(), cvgeom.Lanczos(3)], ids=str)
def test_integer_boxes_are_slices(rng, cv, mode):
    for dtype, channels, layout in product(["uint8", "float32"], (2, 3), LAYOUTS):
        image, boxes = noise(rng, 60, 80, channels, dtype), np.int32(random_boxes(rng, 0, (80, 60)))
        boxes[0] = 0, 0, 48, 32
        expected = np.stack(
            [cv.resize(image[y0:y1, x0:x1], SIZE, interpolation=mode) for x0, y0, x1, y1 in boxes]
        )
        src, axis = LAYOUTS[layout](image)
        by_sides = np.c_[boxes[:, :2], boxes[:, 2:] - boxes[:, :2]]
        for format, given in [
            ("xyxy", boxes),
            ("xywh", by_sides.tolist()),
            ("xyxy", np.uint8(boxes)),
        ]:
            crops = cv.batch.cropResize(
                src, given, SIZE, format=format, interpolation=mode, channel_axis=axis
            )
            assert_same(channels_last(crops, axis), expected)


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_what_lies_outside_is_the_border(rng, border, layout):
    image, boxes = noise(rng, 30, 40, 3), np.int64(random_boxes(rng, -50, 90, 20))
    extra = {"constant_values": 7} if border == "CONSTANT" else {}
    padded = np.pad(image, ((200, 200), (200, 200), (0, 0)), NUMPY_PADS[border], **extra)
    src, axis = LAYOUTS[layout](image)
    options = {"format": "xyxy", "borderMode": BORDERS[border], "borderValue": 7}
    floats = rng.uniform(0.1, 20, (5, 4)) * (-1, -1, 1, 1) + (0, 0, 40, 30)
    for given, more in [(boxes, {}), (floats, {"antialias": True, "interpolation": 4})]:
        crops = batch.cropResize(src, given, SIZE, channel_axis=axis, **options, **more)
        expected = batch.cropResize(padded, given + 200, SIZE, **options, **more)
        assert_same(channels_last(crops, axis), expected)


@pytest.mark.parametrize("mode", PILLOW_FILTERS, ids=str)
def test_float_boxes_are_pillows(rng, mode):
    image, boxes = (
        noise(rng, 90, 120, 1, "float32"),
        np.float32(random_boxes(rng, 0, (120, 90), 30)),
    )
    boxes[0] = 0, 0, 120, 90
    crops = batch.cropResize(image, boxes, SIZE, format="xyxy", interpolation=mode, antialias=True)
    for crop, box in zip(crops, boxes.tolist(), strict=True):
        expected = Image.fromarray(image).resize(SIZE, PILLOW_FILTERS[mode], box)
        np.testing.assert_allclose(crop, expected, atol=2e-5)


@pytest.mark.parametrize("mode", RESIZE_MODES.values(), ids=RESIZE_MODES)
def test_float_boxes_of_bytes_are_those_of_floats_rounded(rng, instruction_set, mode):
    for channels, size in product((1, 3), (SIZE, (2, 5), (130, 70))):
        image, boxes = noise(rng, 90, 120, channels), random_boxes(rng, -9, (129, 99))
        call = partial(batch.cropResize, boxes=boxes, dsize=size, format="xyxy", interpolation=mode)
        expected = np.clip(call(np.float64(image)), 0, 255)
        for src in against_guards(image):
            assert np.abs(call(src) - expected).max() < 1


def test_a_float_box_averages_and_votes_by_its_fractions():
    row = np.float32([[0, 10, 20, 30]])
    crop = partial(batch.cropResize, dsize=(1, 1), format="xyxy")
    assert crop(row, [0.75, 0, 2.75, 1], interpolation=cvgeom.INTER_AREA).item() == 12.5
    votes = crop(
        np.uint8(row), [(0.9, 0, 2.2, 1), (1.8, 0, 3.1, 1)], interpolation=cvgeom.Majority()
    )
    assert votes.ravel().tolist() == [10, 20]


def test_a_float_box_that_ends_at_an_edge_shows_no_border():
    flat = np.full((9, 12), 200, np.uint8)
    crops = batch.cropResize(flat, [(0.0, 0, 12, 9), (-6, 0, 12, 9)], (90, 70), format="xyxy")
    assert np.all(crops[0] == 200)
    assert np.all(crops[1, :, 33:] == 200)
    assert not crops[1, :, :27].any()


@pytest.mark.parametrize("keep_aspect", [False, True])
@pytest.mark.parametrize("format", ["xyxy", "xywh", "rotated", "quad"])
def test_the_matrices_say_where_each_pixel_came_from(rng, format, keep_aspect):
    places = np.dstack(np.mgrid[:150, :200][::-1]).astype(np.float32)
    options = {
        "boxes": boxes_in(rng, format),
        "dsize": SIZE,
        "format": format,
        "keep_aspect": keep_aspect,
    }
    for mode, error in [(cvgeom.Linear(), 1e-3), (cvgeom.INTER_NEAREST, 0.501)]:
        crops = batch.cropResize(places, interpolation=mode, borderValue=np.nan, **options)
        for crop, matrix in zip(crops, batch.getCropMatrices(**options), strict=True):
            expected = np.dstack(projected(np.linalg.inv(matrix), *np.mgrid[:16, :24][::-1]))
            shown = np.isfinite(crop).all(axis=2)
            assert shown.all() or (
                keep_aspect and (shown.all(axis=0).any() or shown.all(axis=1).any())
            )
            assert np.abs(crop - expected)[shown].max() < error


def test_the_corners_of_a_quad_are_those_of_its_crop(rng):
    quads = boxes_in(rng, "quad")
    for quad, matrix in zip(quads, batch.getCropMatrices(quads, SIZE, format="quad"), strict=True):
        corners = np.transpose(projected(matrix, *(quad - 0.5).T)) + 0.5
        np.testing.assert_allclose(corners, [(0, 0), (24, 0), (24, 16), (0, 16)], atol=1e-9)


def test_level_boxes_agree_in_every_format():
    image, crop = picture(90, 120, 3), partial(batch.cropResize, dsize=(100, 20))
    expected = image[None, 30:50, 10:110]
    assert_same(crop(image, [(10, 30, 110, 30, 110, 50, 10, 50)], format="quad"), expected)
    for sides, angle in [((100, 20), 0), ((20, 100), -90), ((20, 100), 90), ((100, 20), 180)]:
        assert_same(crop(image, [((59.5, 39.5), sides, angle)], format="rotated"), expected)


def test_a_letterbox(rng):
    image = noise(rng, 60, 80, 3)
    for layout in LAYOUTS.values():
        src, axis = layout(image)
        options = {
            "format": "xywh",
            "keep_aspect": True,
            "borderValue": (1, 2, 3),
            "channel_axis": axis,
        }
        crops = batch.cropResize(src, [(5, 5, 40, 10), (5, 5, 9, 48)], SIZE, **options)
        expected = np.tile(np.uint8([1, 2, 3]), (2, 16, 24, 1))
        expected[0, 5:11] = cvgeom.resize(image[5:15, 5:45], (24, 6))
        expected[1, :, 10:13] = cvgeom.resize(image[5:53, 5:14], (3, 16))
        assert_same(channels_last(crops, axis), expected)


@pytest.mark.parametrize("keep_aspect", [False, True])
@pytest.mark.parametrize(
    ("format", "boxes"),
    [
        ("xyxy", [(1, 1, 5, 5), (12, 3, 12, 8), (0, 0, 0, 0)]),
        ("xywh", [(1, 1, 5, 5), (3, 3, 4.5, 0), (3, 3, 1e-300, 2)]),
        ("rotated", [(5, 4, 3, 3, 10), (5, 4, 0, 3, 10), (5, 4, 0, 0, 0)]),
        ("quad", [(2, 2, 6, 2, 6, 6, 2, 6), (1, 1, 5, 5, 5, 5, 1, 1), (3,) * 8]),
    ],
)
def test_a_box_with_no_area_keeps_its_place(format, boxes, keep_aspect):
    flat, options = (
        np.full((9, 12, 3), 50, np.uint8),
        {"format": format, "keep_aspect": keep_aspect},
    )
    crops = batch.cropResize(flat, boxes, (8, 8), borderMode=1, borderValue=7, **options)
    assert [np.unique(crop).tolist() for crop in crops] == [[50], [7], [7]]
    assert np.isfinite(np.linalg.inv(batch.getCropMatrices(boxes, (8, 8), **options))).all()


def test_a_quad_that_clipping_has_made_a_triangle_or_dented_is_cropped():
    quads = [(2, 2, 8, 2, 8, 2, 2, 7), (2, 2, 8, 2, 4.9, 4.4, 2, 7)]
    assert np.all(batch.cropResize(np.ones((12, 12)), quads, (4, 4), format="quad") > 0.99)


def test_nodata_is_what_lies_outside_and_around():
    heights = np.full((9, 12), 500, np.int16)
    boxes = [(-6, 0, 6, 9), (3, 3, 3, 3)]
    crops = batch.cropResize(
        heights, boxes, (10, 10), format="xyxy", nodata=-9999, keep_aspect=True
    )
    assert [np.unique(crop).tolist() for crop in crops] == [[-9999, 500], [-9999]]


def test_area_averages_a_rotated_box(rng):
    crop = partial(
        batch.cropResize,
        noise(rng, 200, 200),
        [(100, 100, 120, 120, 20)],
        (10, 10),
        format="rotated",
    )
    assert crop(interpolation=cvgeom.INTER_AREA).std() < 10 < crop().std()


@pytest.mark.parametrize("format", ["xyxy", "rotated", "quad"])
def test_no_boxes_give_an_empty_stack_which_the_blobs_take(cv, format):
    for image, channels in [(np.zeros((9, 12, 3), np.uint8), 3), (np.zeros((9, 12), np.uint8), 1)]:
        crops = cv.batch.cropResize(image, [], SIZE, format=format)
        assert (crops.shape, crops.dtype) == ((0, 16, 24, *image.shape[2:]), np.uint8)
        assert cv.dnn.blobFromImages(crops, 0.5).shape == (0, channels, 16, 24)
        param = cv.dnn.Image2BlobParams(size=(5, 4), datalayout=cv.dnn.DNN_LAYOUT_NHWC)
        assert cv.dnn.blobFromImagesWithParams(crops, param).shape == (0, 4, 5, channels)
    assert batch.getCropMatrices([], SIZE, format=format).shape == (0, 3, 3)


GOOD = (1, 1, 5, 5)


@pytest.mark.parametrize(
    ("format", "boxes", "message"),
    [
        ("yxyx", [GOOD] * 2, 'format must be "xyxy"'),
        ("xyxy", [(*GOOD, 0.9)] * 2, "rows of 4 numbers"),
        ("rotated", [GOOD] * 2, "rows of 5 numbers"),
        ("quad", [GOOD] * 2, "rows of 8 numbers"),
        ("xyxy", [GOOD, (1, 2, 3)], r"boxes\[1\] must be 4 numbers"),
        ("xyxy", [GOOD, (5, 1, 4, 5)], r"boxes\[1\] must be a box with x0 <= x1 .* \[5, 1, 4, 5\]"),
        ("xyxy", np.uint8([GOOD, (5, 1, 4, 5)]), r"boxes\[1\] must be a box"),
        ("xywh", [GOOD, (5, 1, 4, -1)], r"boxes\[1\] must be a box with no negative side"),
        ("xywh", [GOOD, (5, 1, np.nan, 1)], r"boxes\[1\] must be finite"),
        ("xyxy", [GOOD, (0, 0, 10**6, 10**6)], r"boxes\[1\] reaches too far"),
        ("rotated", [(*GOOD, 0), (*GOOD, np.inf)], r"boxes\[1\] must be finite"),
        (
            "quad",
            [(0, 0, 0, 4, 4, 4, 4, 0)] * 2,
            r"boxes\[0\] must be four corners that go clockwise",
        ),
        (
            "quad",
            [(0, 0, 4, 0, 0, 4, 4, 4)] * 2,
            r"boxes\[0\] must be four corners that go clockwise",
        ),
    ],
)
def test_a_bad_box_is_named_and_dst_left_alone(format, boxes, message):
    dst = np.full((2, 16, 24), 77, np.uint8)
    with pytest.raises(cvgeom.error, match=message):
        batch.cropResize(np.zeros((9, 12), np.uint8), boxes, SIZE, format=format, dst=dst)
    assert np.all(dst == 77)


def test_the_source_is_one_image_and_the_format_has_no_default():
    with pytest.raises(cvgeom.error, match="src must be one image"):
        batch.cropResize(np.zeros((2, 9, 12, 3)), [GOOD], SIZE, format="xyxy")
    with pytest.raises(TypeError, match="format"):
        batch.cropResize(np.zeros((9, 12)), [GOOD], SIZE)


@pytest.mark.parametrize("mode", [0, 1, 2])
@pytest.mark.parametrize("size", [(200, 150), (37, 91), (64, 48), (333, 47)])
def test_the_matrix_of_a_blob_says_where_each_pixel_came_from(mode, size):
    places = np.dstack(np.mgrid[: size[1], : size[0]][::-1]).astype(np.float32)
    param = cvgeom.dnn.Image2BlobParams(size=(64, 48), mode=mode, borderValue=(-1, -1))
    blob = cvgeom.dnn.blobFromImageWithParams(places, param)[0]
    x, y = projected(np.linalg.inv(param.getMatrix(size)), *np.mgrid[:48, :64][::-1])
    inside = (x >= 0) & (x <= size[0] - 1) & (y >= 0) & (y <= size[1] - 1)
    assert inside.mean() > 0.1
    assert np.abs(blob - [x, y])[:, inside].max() < 1e-3


@pytest.mark.parametrize("format", ["xyxy", "rotated", "quad"])
def test_a_list_that_holds_itself(format):
    boxes = []
    boxes.append(boxes)
    with pytest.raises(cvgeom.error, match="boxes"):
        batch.getCropMatrices(boxes, (8, 8), format=format)
