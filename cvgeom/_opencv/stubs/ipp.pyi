# tests/record_stubs.py writes this file.
# mypy: ignore-errors
# ruff: noqa
# fmt: off
from cv2.ipp import (
getIppVersion as getIppVersion,
setUseIPP_NotExact as setUseIPP_NotExact,
useIPP_NotExact as useIPP_NotExact,
)
