"""OpenCV's constants for geometry. The type codes differ by version and live with each one."""

from typing import Final

INTER_NEAREST: Final = 0
INTER_LINEAR: Final = 1
INTER_CUBIC: Final = 2
INTER_AREA: Final = 3
INTER_LANCZOS4: Final = 4
INTER_LINEAR_EXACT: Final = 5
INTER_NEAREST_EXACT: Final = 6
INTER_MAX: Final = 7
INTER_BITS: Final = 5
INTER_BITS2: Final = 10
INTER_TAB_SIZE: Final = 32
INTER_TAB_SIZE2: Final = 1024

WARP_FILL_OUTLIERS: Final = 8
WARP_INVERSE_MAP: Final = 16
WARP_RELATIVE_MAP: Final = 32
WARP_POLAR_LINEAR: Final = 0
WARP_POLAR_LOG: Final = 256

BORDER_CONSTANT: Final = 0
BORDER_REPLICATE: Final = 1
BORDER_REFLECT: Final = 2
BORDER_WRAP: Final = 3
BORDER_REFLECT_101: Final = 4
BORDER_REFLECT101: Final = 4
BORDER_DEFAULT: Final = 4
BORDER_TRANSPARENT: Final = 5
BORDER_ISOLATED: Final = 16

ROTATE_90_CLOCKWISE: Final = 0
ROTATE_180: Final = 1
ROTATE_90_COUNTERCLOCKWISE: Final = 2

ALGO_HINT_DEFAULT: Final = 0
ALGO_HINT_ACCURATE: Final = 1
ALGO_HINT_APPROX: Final = 2

DECOMP_LU: Final = 0
DECOMP_SVD: Final = 1
DECOMP_EIG: Final = 2
DECOMP_CHOLESKY: Final = 3
DECOMP_QR: Final = 4
DECOMP_NORMAL: Final = 16

TERM_CRITERIA_COUNT: Final = 1
TERM_CRITERIA_MAX_ITER: Final = 1
TERM_CRITERIA_EPS: Final = 2

CV_8U: Final = 0
CV_8S: Final = 1
CV_16U: Final = 2
CV_16S: Final = 3
CV_32S: Final = 4
CV_32F: Final = 5
CV_64F: Final = 6
CV_16F: Final = 7
CV_8UC1: Final = 0
CV_8SC1: Final = 1
CV_16UC1: Final = 2
CV_16SC1: Final = 3
CV_32SC1: Final = 4
CV_32FC1: Final = 5
CV_64FC1: Final = 6
CV_16FC1: Final = 7

