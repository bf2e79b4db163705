"""Prepares a picture for a detector, and takes the detector's boxes back to the picture."""

import numpy as np
from pictures import chart

import cvgeom as cv2


def letterbox(image: np.ndarray, side: int = 640) -> tuple[np.ndarray, np.ndarray]:
    """A (3, side, side) tensor of red, green and blue, and the matrix from it to the picture."""
    height, width = image.shape[:2]
    size = [max(round(n * side / max(width, height)), 1) for n in (width, height)]
    left, top = (side - size[0]) // 2, (side - size[1]) // 2
    canvas = np.full((side, side, 3), 114, np.uint8)
    # Pillow's bilinear, which the model may have been trained on, straight into the canvas.
    window = canvas[top : top + size[1], left : left + size[0]]
    cv2.resize(image, size, window, interpolation=cv2.Linear(), antialias=True)
    back = cv2.invertAffineTransform([[size[0] / width, 0, left], [0, size[1] / height, top]])
    return canvas[..., ::-1].transpose(2, 0, 1) / np.float32(255), back


tensor, to_picture = letterbox(chart())
box = np.array([[100.0, 200.0], [300.0, 400.0]])  # two corners, as a detector might give them
print(f"tensor {tensor.shape}; the box in the picture: {cv2.transform(box, to_picture).tolist()}")
