"""The constants of cv2.dnn that the blob functions take."""

from .._core import constants as _constants

DNN_PMODE_NULL = 0
DNN_PMODE_CROP_CENTER = 1
DNN_PMODE_LETTERBOX = 2

DNN_LAYOUT_UNKNOWN = _constants.DNN_LAYOUT_UNKNOWN
DNN_LAYOUT_ND = _constants.DNN_LAYOUT_ND
DNN_LAYOUT_NCHW = _constants.DNN_LAYOUT_NCHW
DNN_LAYOUT_NCDHW = _constants.DNN_LAYOUT_NCDHW
DNN_LAYOUT_NHWC = _constants.DNN_LAYOUT_NHWC
DNN_LAYOUT_NDHWC = _constants.DNN_LAYOUT_NDHWC
DNN_LAYOUT_PLANAR = _constants.DNN_LAYOUT_PLANAR
