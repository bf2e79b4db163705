"""Prepares frames for a detector in one pass each, and maps its boxes back to the frame."""

import numpy as np
from pictures import chart

import cvgeom as cv2

letterbox = cv2.dnn.Image2BlobParams(
    scalefactor=(1 / 255,) * 3,
    size=(640, 640),
    swapRB=True,
    mode=cv2.dnn.DNN_PMODE_LETTERBOX,
    borderValue=(114, 114, 114),
)
frame = chart(1280, 720)
# One buffer serves every frame. It could be pinned memory.
tensor = np.empty((1, 3, 640, 640), np.float32)
cv2.dnn.blobFromImageWithParams(frame, letterbox, dst=tensor)

boxes = [(100, 200, 200, 150)]  # (x, y, width, height), as a detector might give them
in_frame = letterbox.blobRectsToImageRects(boxes, frame.shape[1::-1])
print(f"tensor {tensor.shape}; the boxes in the frame: {in_frame.tolist()}")
