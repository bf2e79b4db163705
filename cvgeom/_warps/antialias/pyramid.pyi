from ..._convert.weighting.converter import Weighting
from ..._core.types import Array

LEVELS: range

def next_level(weighting: Weighting, pixels: Array, level: int, threaded: bool) -> Array: ...
