"""Calls GDAL through rasterio, as the tests' oracle and as the benchmark's peer."""

import numpy as np
from rasterio import Affine
from rasterio.enums import Resampling
from rasterio.warp import reproject

_PLANE = "EPSG:3857"


def warped_by_gdal(planes, to_source, size, method, nodata=None):
    """Warps planes. `to_source` maps the corners of the result's pixels to the source's."""
    result = np.zeros((*planes.shape[:-2], *size[::-1]), planes.dtype)
    # GDAL treats the identity as a missing transform.
    on_the_map = np.array([[2, 0, 10], [0, -2, 10]])
    moved = on_the_map @ np.append(to_source, [0, 0, 1]).reshape(3, 3)
    reproject(
        planes,
        result,
        src_transform=Affine(*on_the_map.ravel().tolist()),
        dst_transform=Affine(*moved.ravel().tolist()),
        src_crs=_PLANE,
        dst_crs=_PLANE,
        src_nodata=nodata,
        dst_nodata=nodata,
        resampling=Resampling[method],
    )
    return result


def resized_by_gdal(image, size, method, nodata=None):
    to_source = [image.shape[1] / size[0], 0, 0, 0, len(image) / size[1], 0]
    return warped_by_gdal(image, to_source, size, method, nodata)
