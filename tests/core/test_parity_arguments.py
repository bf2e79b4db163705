"""Tests how arguments are read. Each test runs on both OpenCV and cvgeom."""

import enum
import inspect
import re
import warnings

import numpy as np
import pytest

from ..oracle import IS_V4, opencv, ours
from ..support import assert_same, noise, public_functions

SHIFT = np.array([[1.0, 0, 2], [0, 1, 1]])
FAR = np.array([[1.0, 0, 999], [0, 1, 0]])


@pytest.fixture(params=[opencv, ours], ids=["opencv", "cvgeom"])
def cv(request):
    return request.param


@pytest.fixture
def image(rng):
    return noise(rng, 6, 8, 3)


@pytest.mark.parametrize("size", [(4, 3), [4, 3], np.array([4, 3]), (np.int64(4), np.uint8(3))])
def test_dsize_forms(cv, image, size):
    assert cv.resize(image, size).shape == cv.warpAffine(image, SHIFT, size).shape == (3, 4, 3)


@pytest.mark.parametrize("size", [None, (0, 0), (0, 5), (-1, 5)])
def test_no_dsize(cv, image, size):
    assert cv.resize(image, size, fx=0.5, fy=2).shape == (12, 4, 3)
    assert cv.warpAffine(image, SHIFT, size).shape == image.shape
    assert cv.warpPerspective(image, np.eye(3), size).shape == image.shape


@pytest.mark.parametrize("flag", [np.int32(2), np.uint8(2), enum.IntEnum("Mode", {"C": 2}).C])
def test_flag_forms(cv, image, flag):
    assert_same(
        cv.resize(image, (5, 5), interpolation=flag), cv.resize(image, (5, 5), None, 0, 0, 2)
    )
    assert_same(
        cv.warpAffine(image, SHIFT / 3, None, flags=flag),
        cv.warpAffine(image, SHIFT / 3, None, None, 2),
    )


def test_none_is_the_default(cv, image):
    assert_same(cv.resize(image, (5, 5), interpolation=None), cv.resize(image, (5, 5)))
    nones = {"flags": None, "borderMode": None, "borderValue": None}
    assert_same(
        cv.warpAffine(image, SHIFT / 3, None, **nones), cv.warpAffine(image, SHIFT / 3, None)
    )


def test_hint(cv, image):
    maps = np.zeros((2, 3, 3), np.float32)
    calls = [
        lambda **hint: cv.warpAffine(image, SHIFT, None, **hint),
        lambda **hint: cv.warpPerspective(image, np.eye(3), None, **hint),
        lambda **hint: cv.remap(image, *maps, cv.INTER_LINEAR, **hint),
    ]
    for call in calls:
        if IS_V4:
            with pytest.raises(cv.error):
                call(hint=1)
        else:
            assert_same(call(hint=cv.ALGO_HINT_ACCURATE), call())
    with pytest.raises((cv.error, TypeError)):
        cv.resize(image, (4, 4), hint=1)


def test_a_flag_in_the_place_of_dst(cv, image):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert_same(cv.resize(image, (3, 2), cv.INTER_AREA), cv.resize(image, (3, 2)))
    assert [warning.filename for warning in caught] == [__file__] * (cv is ours)


def test_dst_that_fits(cv, image):
    canvas = np.zeros((9, 9, 3), np.uint8)
    for dst in (np.zeros((3, 4, 3), np.uint8), canvas[2:5, 1:5]):
        assert cv.resize(image, (4, 3), dst) is dst
        assert_same(dst, cv.resize(image, (4, 3)))
    assert np.count_nonzero(canvas) == np.count_nonzero(canvas[2:5, 1:5])


def test_dst_is_src(cv, image):
    for call in (
        lambda *dst: cv.warpAffine(image, SHIFT, None, *dst),
        lambda *dst: cv.flip(image, -1, *dst),
    ):
        expected = call()
        assert call(image) is image
        assert_same(image, expected)


@pytest.mark.parametrize(
    "dst", [np.ones((3, 5, 3), "u1"), np.ones((3, 4, 3), "f4"), np.ones((3, 4), "u1")]
)
def test_dst_that_does_not_fit(cv, image, dst):
    assert_same(cv.resize(image, (4, 3), dst), cv.resize(image, (4, 3)))
    assert (dst == 1).all()


def test_src_layouts(cv, rng):
    image = noise(rng, 12, 16, 3, "uint16")
    locked = image.copy()
    locked.flags.writeable = False
    views = [image[::-1, ::2, ::-1], np.asfortranarray(image), locked]
    if not (IS_V4 and cv is opencv):  # OpenCV 4.14 ignores the byte order.
        views.append(image.astype(">u2"))
    for view in [*views, image.view(type("Picture", (np.ndarray,), {}))]:
        result = cv.resize(view, (5, 7))
        assert type(result) is np.ndarray
        assert_same(result, cv.resize(np.array(view, np.uint16, order="C"), (5, 7)))


def test_one_channel_and_vectors(cv):
    assert cv.resize(np.zeros((4, 4, 1), np.uint8), (2, 3)).shape == (3, 2)
    doubled = cv.resize(np.zeros(5, np.uint8), None, fx=2, fy=2)
    assert doubled.shape == ((10, 2) if IS_V4 else (2, 10))


@pytest.mark.parametrize(
    ("channels", "value", "expected"),
    [
        (3, 9, [9, 0, 0]),
        (3, (9, 8), [9, 8, 0]),
        (3, (300, -4, 2.5), [255, 0, 2]),
        (6, (1, 2, 3, 4), [1, 2, 3, 4, 1, 2]),
    ],
)
def test_border_value(cv, channels, value, expected):
    image = np.zeros((4, 4, channels), np.uint8)
    assert cv.warpAffine(image, FAR, None, borderValue=value)[0, 0].tolist() == expected


def test_center_is_float32(cv):
    assert cv.getRotationMatrix2D((0.1, 0), 0, 0)[0, 2] == float(np.float32(0.1))


def test_errors(cv, image):
    for code, dsize in [(-5, "large"), (-215, None)]:
        with pytest.raises(cv.error) as caught:
            cv.resize(image, dsize)
        assert (caught.value.code, caught.value.func) == (code, "resize")
        assert caught.value.err
        assert caught.value.err.splitlines()[0] in caught.value.msg


def test_type_constants_and_version(cv):
    assert ((11, 13, 5) if IS_V4 else (35, 37, 5)) == (cv.CV_16SC2, cv.CV_32FC2, cv.CV_32FC1)
    assert cv.__version__ == ("4.14.0" if IS_V4 else "5.1.0")


def test_every_constant_is_opencvs():
    for name in ours.__all__:
        if name[0].isupper() and hasattr(opencv, name):
            assert getattr(ours, name) == getattr(opencv, name), name


def test_every_spelling_of_our_constants_is_ours():
    def plain(name):
        return name.replace("_", "").upper()

    constants = {plain(name) for name in ours.__all__ if name[0].isupper()}
    assert {name for name in dir(opencv) if plain(name) in constants} <= set(ours.__all__)


def test_argument_names_and_order_are_opencvs():
    shared = [name for name in public_functions(ours) if hasattr(opencv, name)]
    assert len(shared) >= 31
    for name in shared:
        theirs = re.findall(r"\w+", getattr(opencv, name).__doc__.partition(")")[0])[1:]
        parameters = list(inspect.signature(getattr(ours, name)).parameters)
        if theirs[-1:] == ["arg1"]:  # OpenCV 4 left it unnamed. We take it by either name.
            assert parameters[len(theirs)] == theirs.pop()
        assert parameters[: len(theirs)] == theirs, name
