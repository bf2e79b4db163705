# tests/record_stubs.py writes this file.
# mypy: ignore-errors
# ruff: noqa
# fmt: off
from cv2.fisheye import (
CALIB_CHECK_COND as CALIB_CHECK_COND,
CALIB_FIX_FOCAL_LENGTH as CALIB_FIX_FOCAL_LENGTH,
CALIB_FIX_INTRINSIC as CALIB_FIX_INTRINSIC,
CALIB_FIX_K1 as CALIB_FIX_K1,
CALIB_FIX_K2 as CALIB_FIX_K2,
CALIB_FIX_K3 as CALIB_FIX_K3,
CALIB_FIX_K4 as CALIB_FIX_K4,
CALIB_FIX_PRINCIPAL_POINT as CALIB_FIX_PRINCIPAL_POINT,
CALIB_FIX_SKEW as CALIB_FIX_SKEW,
CALIB_RECOMPUTE_EXTRINSIC as CALIB_RECOMPUTE_EXTRINSIC,
CALIB_USE_INTRINSIC_GUESS as CALIB_USE_INTRINSIC_GUESS,
CALIB_ZERO_DISPARITY as CALIB_ZERO_DISPARITY,
calibrate as calibrate,
projectPoints as projectPoints,
solvePnP as solvePnP,
solvePnPRansac as solvePnPRansac,
stereoCalibrate as stereoCalibrate,
stereoRectify as stereoRectify,
)
