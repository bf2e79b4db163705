from .._core.types import Array

def fix_map(
    first: Array, second: Array | None, pairs: Array, codes: Array | None, overflowing: int
) -> None: ...
