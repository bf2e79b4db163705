from .._core.types import Array
from .._core.versions import Rules

def matrix_to_blob(
    padding: int, width: int, height: int, blob_width: int, blob_height: int
) -> tuple[list[float], ...]: ...
def boxes_in_image(
    boxes: Array, padding: int, image_size: tuple[int, int], blob_size: tuple[int, int]
) -> Array: ...
def blob_by_arguments(
    given: object,
    scalefactor: object,
    size: object,
    mean: object,
    swapRB: object,
    crop: object,
    ddepth: object,
    interpolation: object,
    dst: object,
    antialias: object,
    rules: Rules,
    is_batch: bool = False,
) -> Array: ...
def blob_by_params(
    given: object,
    is_batch: bool,
    rules: Rules,
    blob: object,
    param: object,
    interpolation: object,
    antialias: object,
    dst: object,
) -> Array: ...
