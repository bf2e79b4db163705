"""Goes from a frame's boxes to a second network's blob, and takes its landmarks back."""

import numpy as np

import cvgeom as cv2


def landmark_network(blob: np.ndarray) -> np.ndarray:
    """Stands in for a network. It finds the centre of brightness in each image, as (N, 1, 2)."""
    light = blob.sum(axis=1, dtype=np.float64)
    y, x = np.indices(light.shape[1:])
    sums = np.stack([(light * x).sum(axis=(1, 2)), (light * y).sum(axis=(1, 2))], axis=1)
    return (sums / light.sum(axis=(1, 2))[:, None])[:, None]


frame = np.zeros((720, 1280, 3), np.uint8)
spots = [(200, 300), (700, 150), (1250, 600)]
for x, y in spots:
    frame[y - 6 : y + 7, x - 6 : x + 7] = 255

# A detector gives fractions, and its last box runs over the frame's edge.
boxes = np.float32([(150.3, 220.8, 260.1, 470), (610.5, 90, 800, 230.2), (1190, 500, 1310, 690)])
framing = {"dsize": (192, 256), "format": "xyxy", "keep_aspect": True}
crops = cv2.batch.cropResize(frame, boxes, **framing)
param = cv2.dnn.Image2BlobParams((1 / 255,) * 3, swapRB=True)
blob = cv2.dnn.blobFromImagesWithParams(crops, param)

to_blob = param.getMatrix(framing["dsize"]) @ cv2.batch.getCropMatrices(boxes, **framing)
for spot, landmarks, back in zip(
    spots, landmark_network(blob), np.linalg.inv(to_blob), strict=True
):
    x, y = cv2.perspectiveTransform(landmarks[None], back)[0, 0]
    print(f"the spot at {spot} was found at ({x:.2f}, {y:.2f})")
