"""Run outside the checkout: the installed package holds only itself, and does the main job.

The argument is the instruction set that must be in use.
"""

import subprocess
import sys
from importlib import metadata

import numpy as np

import cvgeom as cv2

folders = {path.parts[0] for path in metadata.files("cvgeom") or []}
assert folders == {"cvgeom", f"cvgeom-{metadata.version('cvgeom')}.dist-info"}, folders
assert metadata.version("cvgeom").startswith(f"{cv2.__version__}.")
assert cv2.getBuildInformation().split()[1] == metadata.version("cvgeom")
assert f"in use: {sys.argv[1]}\n" in cv2.getBuildInformation(), cv2.getBuildInformation()
assert "cvgeom/py.typed" in {path.as_posix() for path in metadata.files("cvgeom") or []}

image = np.random.default_rng(0).integers(0, 256, (300, 400, 3), np.uint8)
y, x = np.indices((300, 400), np.float32)
halved = (image.reshape(150, 2, 200, 2, 3).sum(axis=(1, 3)) + 2) // 4
assert (cv2.resize(image, (200, 150), interpolation=cv2.INTER_AREA) == halved).all()
assert (cv2.warpAffine(image, [[0, 1, 0], [1, 0, 0]], (300, 400)) == image.swapaxes(0, 1)).all()
assert (cv2.remap(image, 399 - x, y, cv2.INTER_CUBIC) == image[:, ::-1]).all()
if "--emulated" not in sys.argv:  # A program under qemu cannot start another.
    program = [sys.executable, "-m", "cvgeom", "-c", "import cv2; print(cv2.flip([[1, 2]], 1))"]
    assert subprocess.check_output(program, text=True) == "[[2 1]]\n"
print(f"Python {sys.version.split()[0]}, NumPy {np.__version__}:", cv2.getBuildInformation())
