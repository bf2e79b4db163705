from .._core.types import Array
from .._core.versions import Rules

def cut_patch(
    image: object, patchSize: object, center: object, patch: object, patchType: object, rules: Rules
) -> Array: ...
