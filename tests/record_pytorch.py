"""Records PyTorch's results in data/pytorch.npz, since PyTorch is too large to install for a test.

Run it in an environment with torch and NumPy: python tests/record_pytorch.py
"""

from pathlib import Path

import numpy as np
import torch
from torch.nn.functional import conv_transpose2d, interpolate

CALLS = [
    'mode="nearest"',
    'mode="nearest-exact"',
    'mode="bilinear"',
    'mode="bicubic"',
    'mode="bilinear", align_corners=True',
    'mode="bicubic", align_corners=True',
    'mode="bilinear", antialias=True',
    'mode="bicubic", antialias=True',
]

rng = np.random.default_rng(0)
image, kernel = rng.random((23, 29), np.float32), rng.random((3, 5), np.float32)
tensor = torch.from_numpy(image)[None, None]
record = {"version": str(torch.__version__), "image": image, "kernel": kernel}
for call in CALLS:
    for width, height in (11, 9), (41, 31):
        options = eval(f"dict({call})")
        record[f"{call} {width}"] = interpolate(tensor, (height, width), **options)[0, 0].numpy()
for stride, padding in [(2, 0), ((3, 1), (2, 4))]:
    result = conv_transpose2d(tensor, torch.from_numpy(kernel)[None, None], None, stride, padding)
    record[f"transposed {stride} {padding}"] = result[0, 0].numpy()
np.savez_compressed(Path(__file__).parent / "data/pytorch.npz", **record)
