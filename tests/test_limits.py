"""Tests huge images, extreme shapes and running out of memory, each in a child process."""

import pytest

from .support import needs, run_python

PRELUDE = """
import re, numpy as np, cvgeom as cv2

def kilobytes(field):
    return int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1])

def allow(megabytes):
    import resource
    limit = kilobytes("VmSize") * 1024 + (megabytes << 20)
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))

cv2.setNumThreads(2)
small, identity = np.ones((8, 8), np.uint8), np.eye(2, 3)
"""

SIZED_CALLS = """[
    lambda n: cv2.resize(small, (n, n)),
    lambda n: cv2.resize(small, None, fx=n / 8, fy=n / 8, interpolation=cv2.Lanczos(8)),
    lambda n: cv2.warpAffine(small, identity, (n, n), borderMode=cv2.BORDER_TRANSPARENT),
    lambda n: cv2.warpPerspective(small, np.eye(3), (n, n)),
    lambda n: cv2.warpPolar(small, (n, n), (4, 4), 4, 1),
    lambda n: cv2.copyMakeBorder(small, n - 8, 0, n - 8, 0, cv2.BORDER_WRAP),
    lambda n: cv2.getRectSubPix(small, (n, n), (4, 4)),
    lambda n: cv2.rotateBound(small, 0, n / 8),
    lambda n: cv2.splat(small, small, small, (n, n)),
    lambda n: cv2.initUndistortRectifyMap(np.eye(3), None, None, None, (n, n), 5),
]"""


@pytest.mark.parametrize(
    ("side", "code"), [(200_000, -4), (1 << 25, -4), ((1 << 26) + 8, -215), (1 << 70, -215)]
)
@needs("setrlimit")
def test_too_large_is_a_clear_error_at_once(side, code):
    run_python(
        f"""{PRELUDE}
allow(300)
for call in {SIZED_CALLS}:
    try:
        call({side})
    except cv2.error as failure:
        assert (failure.code, "({side}, {side}" in failure.msg) == ({code}, True), failure.msg
    else:
        raise AssertionError
assert cv2.resize(small, (3, 3)).all()
""",
        timeout=60,
    )


@needs("setrlimit")
def test_memory_running_out_in_a_plan_or_a_copy_is_the_same_error():
    run_python(f"""{PRELUDE}
vast = np.broadcast_to(small[0, 0], (100_000, 100_000))
line = np.ones((1, 40_000_000), np.uint8)
allow(150)
for call in [
    lambda: cv2.flip(vast, 1),
    lambda: cv2.resize(small, (40_000_000, 1), interpolation=cv2.Lanczos(8)),
    lambda: cv2.pyrDown(line),
]:
    try:
        call()
    except cv2.error as failure:
        assert failure.code == -4 and "bytes" in failure.msg, failure.msg
    else:
        raise AssertionError
""")


def test_a_source_of_over_2_gib():
    run_python(
        f"""{PRELUDE}
side = 47_000
big = np.zeros((side, side), np.uint8)
corner = big[-64:, -64:] = np.random.default_rng(0).integers(1, 255, (64, 64), np.uint8)
far = np.array([[1.0, 0, side - 64], [0, 1, side - 64]])
y, x = np.indices((64, 64), np.float32) + side - 64
for mode in 0, 1, 2, 4:
    assert (cv2.warpAffine(big, far, (64, 64), flags=mode | 16) == corner).all()
    assert (cv2.remap(big[::-1], x, side - 1 - y, mode) == corner).all()
    x[:, ::2] -= side - 64; y[:, ::2] -= side - 64
    assert (cv2.remap(big, x, y, mode) == corner * (x > 64)).all()
    x[:, ::2] += side - 64; y[:, ::2] += side - 64
for mode in range(7):
    expected = cv2.resize(big[-128:, -128:].copy(), (16, 16), interpolation=mode)
    assert (cv2.resize(big, (side // 8,) * 2, interpolation=mode)[-16:, -16:] == expected).all()
for downscale in cv2.pyrDown, lambda a: cv2.resize(a, None, fx=0.5, fy=0.5):
    assert (downscale(big)[-40:, -40:] == downscale(big[-128:, -128:].copy())[-40:, -40:]).all()
assert (cv2.transpose(big[:, -64:])[:, -64:] == corner.T).all()
assert (cv2.getRectSubPix(big, (64, 64), (side - 32.5,) * 2) == corner).all()
assert (cv2.transform(big[:, -64:], [[1]])[-64:] == corner).all()
assert (cv2.convTranspose(big[:, -64:], [[1]], 1)[-64:] == corner).all()
""",
        timeout=900,
    )


def test_a_destination_of_over_2_gib():
    run_python(
        f"""{PRELUDE}
side = 46_400
dst, half = np.empty((side, side), np.uint8), np.zeros((side // 2, side // 2), np.uint8)
tile = half[-32:, -32:] = np.random.default_rng(0).integers(1, 255, (32, 32), np.uint8)
near = half[-64:, -64:].copy()
def check(call):
    dst[-64:] = 0
    assert call(half, dst) is dst
    assert (dst[-64:, -64:] == call(near, None)[-64:, -64:]).all() and dst[-64:].any()
for mode in 0, 1, 2:
    check(lambda a, out: cv2.resize(a, None, out, 2, 2, mode))
def to_corner(n): return [[1, 0, n - 40.5], [0, 1, n - 32]], (n, n)
check(lambda a, out: cv2.warpAffine(tile, *to_corner(2 * len(a)), out))
check(lambda a, out: cv2.pyrUp(a, out))
check(lambda a, out: cv2.copyMakeBorder(a, len(a), 0, len(a), 0, cv2.BORDER_CONSTANT, out))
strip = dst[:, -64:]
assert (cv2.transpose(np.tile(np.uint8(range(64))[:, None], side), strip) == range(64)).all()
""",
        timeout=900,
    )


@needs("setrlimit")
def test_extreme_shapes_need_time_and_memory_in_proportion():
    run_python(
        f"""{PRELUDE}
n = 10_000_000
row = np.full((1, n), 200, np.uint8)
allow(1500)
for line in row, row.T:
    size, transposed = line.shape[::-1], line.shape
    for mode in range(7):
        assert (cv2.resize(line, (5, 5), interpolation=mode) == 200).all()
    for mode in 0, 1, 3:
        assert (cv2.resize(line, transposed, interpolation=mode) == 200).all()
    blob = cv2.dnn.blobFromImage(line, size=(224, 224), crop=True)
    assert blob.shape == (1, 1, 224, 224) and (blob == 200).all()
    thin = tuple(max(side // 10_000, 1) for side in size)
    assert (cv2.resize(line, thin, interpolation=cv2.Lanczos(3), antialias=True) == 200).all()
    assert (cv2.warpAffine(line, identity, None) == 200).all()
    assert (cv2.transpose(line) == 200).all() and (cv2.flip(line, -1) == 200).all()
    assert (cv2.pyrDown(line) == 200).all()
square = np.full((10_000, 10_000), 200, np.uint8)
assert cv2.resize(square, (1, 1), interpolation=cv2.Lanczos(8), antialias=True) == 200
""",
        timeout=600,
    )


def test_swapping_the_sides_of_a_strip_takes_time_in_proportion():
    """Each call would take minutes or hours if its time grew with the square."""
    run_python(
        f"""{PRELUDE}
strip = np.full((2, 3_000_000), 200, np.uint8)
strip[:, ::3] = 197
for image in strip, strip.T:
    for options in [
        dict(interpolation=cv2.Majority()),
        dict(antialias=True),
        dict(interpolation=cv2.INTER_AREA, nodata=0),
    ]:
        expected = 200 if options.get("interpolation") == cv2.Majority() else 199
        assert (cv2.resize(image, image.shape, **options) == expected).all()
# These labels all have the same product with Fibonacci hashing's multiplier, but for its low bits.
labels = np.arange(640_000, dtype=np.uint64) * np.uint64(pow(0x9E3779B97F4A7C15, -1, 2**64))
assert cv2.resize(labels.reshape(800, 800), (1, 1), interpolation=cv2.Majority()) == 0
""",
        timeout=100,
    )


def test_an_option_takes_a_row_that_would_be_too_long_as_floats():
    run_python(
        f"""{PRELUDE}
row = np.zeros((1, 1 << 22, 65), np.uint8)
row[0, -(1 << 21) :] = 200
for options in dict(interpolation=1), dict(interpolation=2), dict(interpolation=3):
    expected = cv2.resize(row, (1000, 1), **options)
    assert (cv2.resize(row, (1000, 1), nodata=7, **options) == expected).all()
shrunk = cv2.warpAffine(row, [[0.5, 0, -2e6], [0, 1, 0]], (9, 1), nodata=7, antialias=True)
assert (shrunk == 200).all()
""",
        timeout=600,
    )


@needs("setrlimit")
def test_a_blob_that_is_far_too_large_is_refused_at_once():
    run_python(
        f"""{PRELUDE}
allow(300)
params = cv2.dnn.Image2BlobParams(size=(224, 224))
for count in 10**7, 10**9:
    batch = np.broadcast_to(small, (count, 8, 8))
    for call in [
        lambda: cv2.dnn.blobFromImages(batch, size=(224, 224)),
        lambda: cv2.dnn.blobFromImagesWithParams(batch, params),
    ]:
        try:
            call()
        except cv2.error as failure:
            assert f"({{count}}, 1, 224, 224)" in failure.msg, failure.msg
        else:
            raise AssertionError
""",
        timeout=60,
    )


@needs("/proc")
def test_100_000_calls_leave_memory_and_references_flat():
    run_python(
        f"""{PRELUDE}
import gc, sys
from tests.calls import EVERY_CALL
image, calls = np.ones((9, 11, 3), np.uint8), list(EVERY_CALL.values())
plane, dst = np.zeros((9, 11), np.float32), image.copy()
watched = image, plane, dst, identity, image.dtype, cv2.error

def work(start, stop):
    for i in range(start, stop):
        calls[i % len(calls)](cv2, image)
        cv2.resize(image, (1 + i % 97, 1 + i % 89), interpolation=cv2.Cubic(-i / 1e5))
        cv2.remap(image, plane, plane, 1, dst, borderValue=i)
        try:
            cv2.warpAffine(image, identity, None, dst, borderMode=99 + 32 * i)
        except cv2.error:
            pass
    gc.collect()
    return kilobytes("VmRSS"), sys.getallocatedblocks(), [sys.getrefcount(o) for o in watched]

before, after = work(0, 3000), work(3000, 28_000)
assert after[0] - before[0] < 2000 and after[1] - before[1] < 500, (before, after)
assert max(abs(a - b) for a, b in zip(after[2], before[2])) < 100, (before, after)
assert after[2][:4] == before[2][:4], (before, after)
""",
        timeout=600,
        ASAN_OPTIONS="detect_leaks=0:quarantine_size_mb=1",
    )
