"""Names the shapes of filter for Python. Their weights are in the .pxd file."""

from enum import IntEnum

FilterShape = IntEnum(
    "FilterShape",
    {
        "POINT": POINT, "BOX": BOX, "TRIANGLE": TRIANGLE, "CUBIC": CUBIC, "LANCZOS": LANCZOS,
        "MAJORITY": MAJORITY,
    },
    module=__name__,
)
