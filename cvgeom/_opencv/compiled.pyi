from collections.abc import Callable
from typing import Any, final

@final
class Builtin:
    __wrapped__: Callable[..., Any]
    def __new__(
        cls, function: Callable[..., Any], module: str, fallback: Callable[..., Any] | None = None
    ) -> Builtin: ...
    def __call__(self, *args: Any, **kwargs: Any) -> Any: ...
