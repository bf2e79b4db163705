from enum import IntEnum

Backdrop = IntEnum("Backdrop", "OVERWRITTEN BLENDED CUT_OUT")
