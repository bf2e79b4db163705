"""Tests threads, forks, interpreter exit and Ctrl-C."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import cycle, product

import numpy as np
import pytest

import cvgeom
import cvgeom.v4
from cvgeom._simd import choice

from ..calls import EVERY_CALL, ROTATION
from ..support import assert_same, needs, noise, run_python


def test_thread_settings():
    default = cvgeom.getNumThreads()
    assert 1 <= default <= os.cpu_count()
    for asked, expected in [(0, 1), (1, 1), (5, 5), (-1, default)]:
        cvgeom.setNumThreads(asked)
        assert cvgeom.getNumThreads() == cvgeom.v4.getNumThreads() == expected


@needs("sched_setaffinity")
def test_the_default_count_of_threads_follows_the_affinity():
    assert cvgeom.getNumThreads() <= len(os.sched_getaffinity(0))
    one_cpu = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])"
    assert run_python(f"{one_cpu}; import cvgeom; print(cvgeom.getNumThreads())") == "1"


def test_the_instruction_set_can_be_capped_and_turned_off():
    report = "import cvgeom; print(cvgeom.getBuildInformation())"
    for name in choice.supported():
        assert f"in use: {name}\n" in run_python(report, CVGEOM_SIMD=name)
    assert f"in use: {choice.supported()[-1]}\n" in run_python(report, CVGEOM_SIMD="")
    cvgeom.setUseOptimized(False)
    assert not cvgeom.useOptimized()
    assert "in use: none" in cvgeom.getBuildInformation()


def test_eight_threads_call_while_another_changes_the_settings(rng):
    image = noise(rng, 200, 300, 3)
    # A call that turns IPP off would change the other threads' pixels, as the setting is shared.
    calls = {name: call for name, call in EVERY_CALL.items() if "without IPP" not in name}
    expected = {name: call(cvgeom, image) for name, call in calls.items()}
    done = threading.Event()

    def change_settings():
        for count in cycle([0, 2, 9, 3, -1]):
            cvgeom.setNumThreads(count)
            choice.choose("none" if count == 3 else choice.supported()[-1])
            if done.wait(0.001):
                return

    def work(_):
        for name, call in calls.items():
            assert_same(call(cvgeom, image), expected[name], name)

    with ThreadPoolExecutor(9) as pool:
        changer = pool.submit(change_settings)
        try:
            list(pool.map(work, range(8)))
        finally:
            done.set()
        changer.result()


def test_threads_call_every_function_with_changing_arguments(rng):
    """Each call evicts what another thread has cached, and without a GIL may be reading."""
    kinds = product([(9, 12), (12, 9), (14, 14)], [1, 3, 4], ["uint8", "float32"])
    images = [noise(rng, *shape, channels, dtype) for shape, channels, dtype in kinds]
    calls = [
        partial(call, module, image)
        for name, call in EVERY_CALL.items()
        if "without IPP" not in name
        for module, image in product([cvgeom, cvgeom.v4], images)
    ]
    # These have more filters and options than the caches have room.
    for a, mode in product(np.linspace(-1, 0, 80), [0, 1]):
        turn = partial(cvgeom.warpAffine, images[0], ROTATION / 2, None, antialias=mode)
        calls += [partial(turn, flags=cvgeom.Cubic(a)), partial(turn, flags=mode)]
        calls.append(partial(cvgeom.resize, images[1], (7, 5), nodata=a))
    expected = [call() for call in calls]

    def work(order):
        for number in order:
            assert_same(calls[number](), expected[number], calls[number])

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, rng.integers(len(calls), size=(6, 4000)).tolist()))


def test_threads_take_turns_at_the_same_cached_plans():
    run_python("""
import threading, numpy as np, cvgeom
image, failures = np.full((4, 4), 7, np.uint8), []
threading.excepthook = failures.append
def work(first):
    for i in range(first, first + 20_000):
        cubic = cvgeom.Cubic(i % 99 / 99)
        turned = cvgeom.warpAffine(image, [[1, 0.1, 0], [0, 1, 0]], (2, 2), None, cubic, 1)
        assert turned[0, 0] == cvgeom.resize(image, (1 + i % 50, 2))[0, 0] == 7
threads = [threading.Thread(target=work, args=[first]) for first in range(4)]
[thread.start() for thread in threads], [thread.join() for thread in threads]
assert not failures, failures
""")


def test_no_module_turns_the_gil_on():
    code = """
import sys, sysconfig, cvgeom
[getattr(cvgeom, name) for name in cvgeom.__all__], cvgeom.dnn.blobFromImage
has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
print(has_gil != bool(sysconfig.get_config_var("Py_GIL_DISABLED")))
"""
    assert run_python(code, PYTHON_GIL="", PYTHONWARNINGS="error") == "True"


@needs("libm")
def test_helpers_work_in_the_floating_point_mode_of_the_caller():
    run_python("""
import ctypes, ctypes.util, platform, numpy as np, cvgeom
libm, mode = ctypes.CDLL(ctypes.util.find_library("m")), (ctypes.c_uint32 * 16)()
word, flush_to_zero = (7, 1 << 15) if platform.machine() == "x86_64" else (0, 1 << 24)
denormals = np.full((600, 800), 1e-40, np.float32)
cvgeom.setNumThreads(4)
for is_flushed in [False, True, False]:
    for _ in range(10):
        bits = cvgeom.resize(denormals, (1000, 900)).view(np.uint32)
        assert np.count_nonzero(bits) == (0 if is_flushed else bits.size)
    libm.fegetenv(mode)
    mode[word] ^= flush_to_zero
    libm.fesetenv(mode)
""")


@needs("fork")
def test_a_fork_in_the_middle_of_a_call_leaves_a_working_child():
    run_python("""
import os, signal, threading, numpy as np, cvgeom
image, done = np.full((600, 800, 3), 7, np.uint8), threading.Event()
cvgeom.setNumThreads(3)
def work():
    while not done.is_set():
        cvgeom.resize(image, (1000, 900), interpolation=cvgeom.INTER_CUBIC)
worker = threading.Thread(target=work)
worker.start()
try:
    for _ in range(20):
        if not (child := os.fork()):
            signal.alarm(60)
            is_right = (cvgeom.resize(image, (1000, 900)) == 7).all()
            os._exit(not (is_right and len(os.listdir("/proc/self/task")) == 3))
        assert os.waitpid(child, 0)[1] == 0
finally:
    done.set()
""")


def test_spawned_workers_take_functions_and_return_errors(rng):
    image = noise(rng, 200, 300)
    downscale = partial(cvgeom.v4.resize, dsize=(99, 77), interpolation=cvgeom.Lanczos(3))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_same(pool.submit(downscale, image).result(), downscale(image))
        with pytest.raises(cvgeom.error) as caught:
            pool.submit(downscale, None).result()
    assert (caught.value.code, caught.value.func) == (-215, "resize")
    assert caught.value.err in caught.value.msg == str(caught.value)


def test_the_interpreter_exits_with_the_pool_alive_and_at_work():
    script = """
import threading, numpy as np, cvgeom
cvgeom.setNumThreads(4)
image = np.ones((900, 900), np.uint8)
def work():
    while True: cvgeom.resize(image, (2000, 2000))
print(cvgeom.resize(image, (2000, 2000)).min(), flush=True)
threading.Thread(target=work, daemon=True).start()
"""
    assert [run_python(script) for _ in range(5)] == ["1"] * 5


@pytest.mark.parametrize("threads", [pytest.param(1, marks=pytest.mark.variant), 2])
@pytest.mark.parametrize(
    "call",
    [
        "cv2.warpAffine(rows[:99, :99], np.eye(2, 3) * 250, (20000, 20000), None, cv2.Lanczos(8))",
        "cv2.resize(rows, (1, 1), interpolation=cv2.Lanczos(8), antialias=True)",
        "cv2.convTranspose(rows[:3000, :3000], np.ones((200, 200)), 1)",
        "cv2.undistortPoints(np.ones((999, 2)), np.eye(3), [9, 9, 9, 9], criteria=(1, 2**30, 0))",
        "cv2.fisheye.undistortPoints(np.ones((999, 2)), np.eye(3), None, criteria=(1, 2**30, 0))",
        "cv2.resize(rows, (1, 1), interpolation=cv2.INTER_AREA, nodata=0)",
        "cv2.resize(rows, (1, 1), interpolation=cv2.Majority())",
        "cv2.warpAffine(rows[:9, :9], np.eye(2, 3) / 30, (9999, 9999), None, 4, 3, antialias=True)",
        "cv2.warpAffine(np.ones((99, 99, 9)), [[0.03, 0.02, 0], [0, 0.03, 0]], (500, 500), None, "
        "cv2.Lanczos(8), 3, antialias=True)",
        "cv2.warpAffine(np.ones((9, 9, 999), 'f4'), np.eye(2, 3) * 1.1, (300, 300), None, "
        "cv2.Lanczos(8), 3)",
        "cv2.warpAffine(rows, np.eye(2, 3) / 9000, (10, 440), antialias=True)",
        "cv2.warpAffine(rows[:9, :9], np.eye(2, 3) / 30, (9999, 9999), None, cv2.Majority(), 3)",
        "cv2.dnn.blobFromImages([rows] * 2, size=(1, 9), interpolation=cv2.INTER_AREA)",
    ],
)
def test_ctrl_c_ends_a_long_call(call, threads):
    """Each call would take many seconds. The test counts CPU time, so a busy machine passes."""
    run_python(f"""
import signal, threading, time, numpy as np, cvgeom as cv2
signal.signal(signal.SIGINT, signal.default_int_handler)
cv2.setNumThreads({threads})
rows = np.broadcast_to(np.ones(100_000, np.uint8), (4_000_000, 100_000))
pressed = []
def press():
    pressed.append(time.process_time())
    signal.raise_signal(signal.SIGINT)
threading.Timer(1.5, press).start()
try:
    {call}
except KeyboardInterrupt:
    assert time.process_time() - pressed[0] < {threads}
    assert cv2.resize(rows[:500, :500], (900, 900)).all()
else:
    raise AssertionError("it ran to the end")
""")


@pytest.mark.parametrize("is_first_use", [False, True])
def test_a_long_call_works_while_python_shuts_down(is_first_use):
    script = f"""
import numpy as np, cvgeom, cvgeom.v4
class Recorder:
    def __del__(self):
        for module in cvgeom, cvgeom.v4:
            print(module.resize(self.image, (3000, 3000), interpolation=cvgeom.INTER_CUBIC)[9, 9])
recorder = Recorder()
recorder.image = np.full((2000, 2000, 1), 7.0)
{"" if is_first_use else "cvgeom.resize, cvgeom.v4.resize"}
"""
    assert run_python(script).split() == ["7.0", "7.0"]


def test_a_generator_can_first_use_any_family_while_python_shuts_down():
    script = """
import numpy as np, cvgeom, cvgeom.v4
def frames(image, camera):
    try:
        yield
    finally:
        for cv in cvgeom, cvgeom.v4:
            print(cv.flip(image, 0)[3, 3], cv.warpAffine(image, camera[:2], None)[3, 3])
            print(cv.transform(image, [[1]])[3, 3], cv.convTranspose(image, [[1]], 1)[3, 3])
            print(cv.fisheye.undistortImage(image, camera, None)[3, 3])
            print(cv.dnn.blobFromImage(image)[0, 0, 3, 3])
unfinished = frames(np.full((8, 8), 7, np.float32), np.eye(3))
next(unfinished)
"""
    assert run_python(script).split() == ["7.0"] * 12
