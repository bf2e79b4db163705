"""Names for the kinds of argument that many functions share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike as ArrayLike
    from numpy.typing import NDArray

    Array = NDArray[Any]
else:  # numpy.typing takes longer to import than this whole package, and clutters help().
    Array = ArrayLike = np.ndarray

DType = np.dtype[Any]
Shape = tuple[int, ...]
Size = Sequence[float] | Array
Point = Sequence[float] | Array
Colour = complex | np.generic | Sequence[float] | Array
Nodata = Colour | Literal["nonfinite"]
BorderMode = int | Sequence[int]
