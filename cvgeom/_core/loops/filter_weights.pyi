from enum import IntEnum

FilterShape = IntEnum("FilterShape", "POINT BOX TRIANGLE CUBIC LANCZOS MAJORITY")
