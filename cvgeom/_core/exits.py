"""Keeps what cvgeom does at exit from changing the process's exit status."""

import contextlib
import sys


def keep_the_status_of_ctrl_c() -> None:
    """Python exits by SIGINT if the last source text that it ran ended in KeyboardInterrupt.

    An import may run source text too, as every named tuple does. So call this after one at exit.
    """
    if getattr(sys, "last_type", None) is KeyboardInterrupt and not hasattr(sys, "ps1"):
        with contextlib.suppress(KeyboardInterrupt):
            exec("raise KeyboardInterrupt")
