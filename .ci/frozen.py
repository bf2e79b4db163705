"""An application for PyInstaller to freeze, with no hook: it uses each family, and OpenCV."""

import pickle
import sys

import numpy as np
from cvgeom.typing import MatLike

import cvgeom as cv2
import cvgeom.v4

assert sys.frozen
image: MatLike = np.full((8, 8, 3), 7, np.uint8)
for module in (cv2, cvgeom.v4):
    assert all(getattr(module, name) is not None for name in module.__all__)
    rotation = module.getRotationMatrix2D((4, 4), 30, 1)
    for result in [
        module.resize(image, (9, 9), interpolation=module.Lanczos(3)),
        module.pyrDown(image),
        module.warpAffine(image, rotation, None),
        module.undistort(image, np.eye(3), None),
        module.batch.resize([image], (9, 9))[0],
        module.fisheye.undistortImage(image, np.eye(3), None),
        module.dnn.blobFromImage(image)[0].transpose(1, 2, 0),
        module.rotate(image, module.ROTATE_180),
        module.transform(image, np.eye(3)),
        module.convTranspose(image, np.ones((2, 2))),
        module.cvtColor(image, module.COLOR_BGR2RGB),
    ]:
        assert (result[3, 3] == 7).all()
    assert pickle.loads(pickle.dumps(module.resize)) is module.resize
assert pickle.loads(b"ccvgeom._matrices\ngetAffineTransform\n.") is cv2.getAffineTransform
print("Frozen:", cv2.getBuildInformation())
