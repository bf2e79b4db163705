"""Tests what `python -m cvgeom` replaces in either OpenCV, and what --check reports."""

import multiprocessing
import sys

import numpy as np
import pytest

from cvgeom._runner.differences import compare
from cvgeom._runner.ledger import Totals

from ..oracle import ours
from ..support import needs

IMAGE = """
import cv2, numpy as np
image = np.random.default_rng(0).integers(0, 256, (90, 120, 3), "u1")
"""
WORKERS = """
import multiprocessing, sys
def work(_):
    from cv2 import resize
    import numpy as np
    resize(np.ones((9, 9), "u1"), (4, 4))
    return hasattr(resize, "opencv_function")
if __name__ == "__main__":
    work(0)
    for method in multiprocessing.get_all_start_methods():
        with multiprocessing.get_context(method).Pool(2) as pool:  # It ends by killing them.
            print(all(pool.map(work, range(5))))
"""


def test_geometry_follows_the_opencv_that_is_installed(folder):
    result = folder.run(f"""
from cv2 import warpAffine
{IMAGE}
import {ours.__name__} as ours
matrix = cv2.getRotationMatrix2D((60, 45), 31, 1.1)
assert (warpAffine(image, matrix, (99, 99)) == ours.warpAffine(image, matrix, (99, 99))).all()
assert cv2.dnn.blobFromImage(image[..., :2]).shape == (1, 2, 90, 120)  # OpenCV refuses both.
print(cv2.flip([[1, 2]], 1), cv2.__version__, cv2.cvtColor(image, cv2.COLOR_BGR2GRAY).shape)
""")
    assert (result.stdout, result.stderr) == (f"[[2 1]] {ours.__version__} (90, 120)\n", "")


def test_a_program_that_uses_cvgeom_itself(folder):
    code = "import cvgeom; cvgeom.setNumThreads(3); import cv2; cvgeom.patch().undo()\n"
    assert folder.run(code + "print(cv2.getNumThreads(), cv2.flip([[1]], 0))").stdout == "3 [[1]]\n"


@pytest.mark.parametrize("flags", [[], ["--check"]], ids=str)
def test_threads_that_import_cv2_while_it_loads(folder, flags):
    code = """
import builtins, importlib, sys, threading
def by_name():
    from cv2 import resize
    return resize
def from_a_submodule():
    from cv2.dnn import blobFromImage
    return blobFromImage
ways = [by_name, from_a_submodule, lambda: importlib.import_module("cv2.dnn").blobFromImage]
found, threads, usual = [], [], builtins.__import__
def start_threads(frame, event, _):
    # They start as soon as OpenCV's extension module has taken the name cv2.
    if "cv2.dnn" in sys.modules:
        sys.setprofile(None)
        for way in ways:
            threads.append(threading.Thread(target=lambda way=way: found.append(way())))
            threads[-1].start()
sys.setprofile(start_threads)
import cv2
for thread in threads: thread.join()
print([each in (cv2.resize, cv2.dnn.blobFromImage) for each in found], builtins.__import__ is usual)
"""
    assert folder.run(code, *flags).stdout == "[True, True, True] True\n"


def test_workers_of_every_kind(folder):
    methods = len(multiprocessing.get_all_start_methods())
    assert folder.run(WORKERS).stdout.split() == ["True"] * methods
    result, calls = folder.check(WORKERS)
    assert calls["resize", "uint8 x1, LINEAR"]["count"] == 1 + 5 * methods
    assert folder.record["processes"] >= 1 + methods
    assert result.stderr.count("cvgeom --check") == 1


def test_the_program_gets_opencvs_results_and_errors(folder):
    code = f"""{IMAGE}
import hashlib, warnings
warnings.simplefilter("error")
cv2.setNumThreads(1)
show = lambda array: print(hashlib.sha1(array.tobytes()).hexdigest())
matrix, floats = cv2.getRotationMatrix2D((60, 45), 31, 1.1), np.float32(image)
last = cv2.dnn.Image2BlobParams(0.5, datalayout=4)
for _ in range(3):
    show(cv2.resize(image, (77, 50), interpolation=cv2.INTER_CUBIC))
    show(cv2.resize(image, (77, 50), cv2.INTER_AREA))  # cvgeom would warn of this.
    assert cv2.flip(image, 1, image) is image
    flipped = image[::-1].copy()
    cv2.warpAffine(flipped, matrix, (120, 90), image, borderMode=cv2.BORDER_TRANSPARENT)
    show(image)
    show(cv2.dnn.blobFromImageWithParams(floats, last))
    show(cv2.transpose(cv2.UMat(image)).get())
    show(cv2.copyMakeBorder(7.0, 1, 1, 1, 1, 0))
    try: cv2.resize(np.int32(image), (9, 9))
    except cv2.error as failure: print(failure.code)
"""
    result, calls = folder.check(code)
    assert result.stdout == folder.python("program.py").stdout
    assert {entry["count"] for entry in calls.values()} == {1, 3}
    for kind in [("flip", "uint8 x3"), ("resize", "uint8 x3, LINEAR")]:
        assert calls[kind]["largest_difference"] == calls[kind]["share_differing"] == 0
    assert calls["dnn.blobFromImageWithParams", "float32 x3"]["largest_difference"] == 0
    assert calls["warpAffine", "uint8 x3, LINEAR"]["largest_difference"] <= 1
    cubic = calls["resize", "uint8 x3, CUBIC"]
    assert (cubic["largest_difference"], 0 < cubic["share_differing"] < 0.2) == (1, True)
    assert calls["transpose", "UMat"]["not_compared"] == 3
    assert calls["resize", "int32 x3, LINEAR"]["not_compared"] == 3
    assert calls["copyMakeBorder", ""]["refused"] == 3
    assert "3 REFUSED" in result.stderr
    assert "cvgeom refused copyMakeBorder: src must be" in result.stderr
    saved = sum(each["opencv_seconds"] - each["cvgeom_seconds"] for each in calls.values())
    assert folder.record["saved_seconds"] == pytest.approx(saved)


def test_the_sides_alternate_and_a_wrong_result_shows(folder):
    result, calls = folder.check(f"""
import sys, numpy as np, {ours.__name__} as ours
order, image = [], np.zeros((2, 2), "u1")
def flip(src, code, dst):
    order.append(int(image[0, 1]))  # It is 0 until OpenCV has run.
    return np.uint8([[0, 9], [0, 5]])
ours.flip = flip
import cv2
for _ in range(6):
    image[:] = [[9, 0], [0, 0]]
    cv2.flip(image, 1, image)
print(sorted(order[:2]), order == order[:2] * 3)
""")
    assert result.stdout == "[0, 9] True\n"
    assert [
        calls["flip", "uint8 x1"][key] for key in ("largest_difference", "share_differing")
    ] == [5, 0.25]


@pytest.mark.parametrize("is_first", [True, False], ids=["before cv2", "after cv2"])
def test_a_program_whose_modules_have_standard_names(folder, is_first):
    for name in ("json", "dataclasses", "mmap"):
        folder.write(f"print('own {name}')", f"{name}.py")
    imports = ["import json, dataclasses, mmap", IMAGE]
    code = "\n".join(imports if is_first else imports[::-1])
    result, calls = folder.check(f"{code}\ncv2.flip(image, 0)")
    own_mmap = "own mmap\n" * ("mmap" not in sys.builtin_module_names)
    assert result.stdout == f"own json\nown dataclasses\n{own_mmap}"
    assert calls["flip", "uint8 x3"]["count"] == 1
    assert "flip" in result.stderr


def test_fixed_point_maps_are_compared_as_positions():
    xs, ys = np.float32([[5, 7, -3, 2]]), np.float32([[9, 4, 1, 2]])
    lower = xs - np.float32([1, 0, 0, 0]) / 32, ys - np.float32([0, 1, 0, 0]) / 32
    totals = Totals()
    compare(*(ours.convertMaps(*maps, ours.CV_16SC2) for maps in [(xs, ys), lower]), totals)
    assert (totals.largest_difference, totals.differing, totals.samples) == (1 / 32, 2, 8)


def test_a_checked_function_is_like_a_builtin(folder):
    result, calls = folder.check(f"""{IMAGE}
import copy, pickle
class Step:
    resize, blob = cv2.resize, cv2.dnn.blobFromImage
print(Step().resize(image, (4, 3)).shape, Step().blob(image).shape)
for each in (cv2.resize, cv2.dnn.blobFromImage):
    assert pickle.loads(pickle.dumps(each)) is copy.deepcopy(each) is each
    print(each.__name__, each, each.__doc__)
""")
    assert result.stdout == folder.python("program.py").stdout
    assert len(calls) == 2


@pytest.mark.parametrize("owner", ["sys.modules[__name__]", "cv2", "np"])
def test_a_call_from_a_del_while_python_exits(folder, owner):
    code = f"""{IMAGE}
import os, sys
class Last:
    def __del__(self, cv2=cv2, flip=cv2.flip, image=image, write=os.write):
        write(1, b"%d %d" % (flip(image, 0).size, hasattr(cv2, "imread")))
{owner}.last = Last()
"""
    result, expected = folder.run(code, "--check"), folder.python("program.py")
    assert result.stdout == expected.stdout == "32400 1"
    assert "Exception" not in result.stderr


def test_memory_does_not_grow_with_the_calls(folder):
    result, _ = folder.check(f"""{IMAGE}
import gc, sys
def blocks(calls):
    for number in range(calls): cv2.flip(image[: 1 + number % 90, : 1 + number % 119], 0)
    gc.collect()
    return sys.getallocatedblocks()
before = blocks(100)
print(blocks(3000) - before)
""")
    assert int(result.stdout) < 300


def test_call_sites_and_their_sizes(folder):
    result, _ = folder.check(f"""{IMAGE}
for _ in range(6):
    cv2.resize(image, (40, 30))
    cv2.dnn.blobFromImages([image, image], size=(16, 8))
    cv2.initUndistortRectifyMap(np.eye(3), None, None, np.eye(3), (7, 5), cv2.CV_16SC2)
""")
    assert {
        each["site"]: (each["usual_size"], each["count"]) for each in folder.record["sites"]
    } == {
        "program.py:6": ("120x90 to 40x30", 6),
        "program.py:7": ("120x90 to 16x8", 6),
        "program.py:8": ("7x5", 6),
    }
    assert all(part in result.stderr for part in ("program.py:6", "does not need OpenCV"))
    assert folder.record["other_names"] == []


@needs("fork")
def test_the_other_names_of_cv2_are_listed_even_from_a_killed_worker(folder):
    result, calls = folder.check(f"""{IMAGE}
import cloudpickle, cvgeom, os
from cv2 import imread
from cv2.ocl import setUseOpenCL
cv2.setNumThreads(1), cv2.getNumThreads(), cv2.error, cv2.INTER_AREA, cv2.dnn.Image2BlobParams
assert cloudpickle.loads(cloudpickle.dumps(cv2)) is cv2 and not hasattr(cv2, "nothing")
cv2.dnn.NMSBoxes, cvgeom.findContours, vars(cv2)["blur"]
if os.fork() == 0:
    cv2.flip(cv2.cvtColor(image, cv2.COLOR_BGR2GRAY), 0)
    os.kill(os.getpid(), 9)
os.wait()
""")
    names = "COLOR_BGR2GRAY cvtColor dnn.NMSBoxes findContours imread ocl.setUseOpenCL"
    assert folder.record["other_names"] == names.split()
    assert "OpenCV is still needed for cvtColor, findContours, imread" in result.stderr
    assert (calls["flip", "uint8 x1"]["count"], folder.record["processes"]) == (1, 1)


def test_albumentations_in_spawned_workers_and_imutils(folder):
    _, calls = folder.check("""
import multiprocessing, albumentations as A, imutils, numpy as np
from imutils.perspective import four_point_transform
def work(seed):
    image = np.random.default_rng(seed).integers(0, 256, (120, 160, 3), "u1")
    steps = [A.Affine(rotate=(-9, 30), p=1), A.ElasticTransform(p=1), A.RandomResizedCrop((64, 64))]
    return A.Compose(steps, seed=seed)(image=image, mask=image[..., 0] // 64)["image"]
if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        for image in pool.map(work, range(4)):
            rotated = imutils.rotate_bound(imutils.resize(image, width=50), 20)
            four_point_transform(rotated, np.array([(5, 6), (50, 4), (55, 52), (3, 58)]))
""")
    assert {"warpAffine", "remap", "resize", "warpPerspective"} <= {name for name, _ in calls}
    assert calls["remap", "uint8 x3, LINEAR"]["count"] == 4
    assert [entry for entry in calls.values() if entry["refused"] or entry["not_compared"]] == []
    assert (
        max(each["share_differing"] for (_, kind), each in calls.items() if "uint8" in kind) < 0.1
    )
