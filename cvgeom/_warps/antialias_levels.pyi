from .._core.types import Array
from .._weighting.coder import Weighting

LEVELS: range

def next_level(weighting: Weighting, pixels: Array, level: int, threaded: bool) -> Array: ...
