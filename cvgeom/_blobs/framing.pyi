from .._core.types import Array

def boxes_in_image(
    boxes: Array, padding: int, image_size: tuple[int, int], blob_size: tuple[int, int]
) -> Array: ...
