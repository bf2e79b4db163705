"""Speeds up an albumentations pipeline without editing it. Needs albumentations and OpenCV."""

import time

import albumentations as A
from pictures import chart

import cvgeom

pipeline = A.Compose(
    [
        A.Affine(rotate=(-30, 30), scale=(0.8, 1.2), p=1),
        A.RandomResizedCrop((512, 512), scale=(0.5, 1)),
        A.HorizontalFlip(),
    ]
)
image = chart()
mask = image[..., 0] // 64


def milliseconds_each(count: int = 30) -> float:
    pipeline.set_random_seed(0)
    start = time.perf_counter()
    for _ in range(count):
        pipeline(image=image, mask=mask)
    return (time.perf_counter() - start) / count * 1e3


# A data loader's worker runs on one thread. This setting applies to OpenCV too.
cvgeom.setNumThreads(0)
print(f"OpenCV: {milliseconds_each():.1f} ms a sample")
with cvgeom.patch():
    print(f"cvgeom: {milliseconds_each():.1f} ms a sample")
