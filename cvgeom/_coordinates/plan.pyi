from .._core.types import Array
from .._core.versions import Rules

def mixed(src: object, m: object, dst: object, rules: Rules, projects: bool) -> Array: ...
