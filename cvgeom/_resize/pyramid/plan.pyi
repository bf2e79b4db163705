from ..._core.types import Array
from ..._core.versions import Rules

def level_down(
    src: object, dst: object, dstsize: object, borderType: object, rules: Rules
) -> Array: ...
def level_up(
    src: object, dst: object, dstsize: object, borderType: object, rules: Rules
) -> Array: ...
