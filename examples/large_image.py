"""Rotates a Zarr image into a new store and makes a thumbnail, a few chunks at a time.

Usage: python examples/large_image.py [side]. Needs cvgeom[dask] and zarr.
"""

import sys
import tempfile
from pathlib import Path

import dask.array as da
import numpy as np
import zarr
from dask.diagnostics import ProgressBar
from pictures import chart

import cvgeom as cv2
import cvgeom.dask

side = int(sys.argv[1]) if sys.argv[1:] else 12_000

with tempfile.TemporaryDirectory() as name, ProgressBar():
    slide, rotated = Path(name, "slide.zarr"), Path(name, "rotated.zarr")
    print(f"Writing a slide of {side} x {side}")
    cvgeom.dask.resize(chart(1000, 1000)[..., 1], (side, side), chunks=2048).to_zarr(slide)

    print("Rotating it")
    matrix, size = cv2.fitTransform(cv2.getRotationMatrix2D((0, 0), 20, 1), (side, side))
    cvgeom.dask.warpAffine(zarr.open_array(slide), matrix, size, chunks=2048).to_zarr(rotated)

    print("Making a thumbnail")
    lazy = cvgeom.dask.resize(da.from_zarr(rotated), (512, 512), interpolation=cv2.INTER_AREA)
    print(f"{size} became {lazy.shape}, with a mean of {np.mean(lazy.compute()):.1f}")
