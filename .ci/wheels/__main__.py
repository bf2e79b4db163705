"""Builds wheels into dist/ on an x86-64 Debian or Ubuntu, and tests each. `make wheels` runs it."""

import argparse
import platform
import sys
import time
from fnmatch import fnmatch

from building import build_wheel
from checks import inspect, test
from targets import BUILDS, MACOS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ", ".join(map(str, BUILDS))
    parser.add_argument("patterns", nargs="*", default=["*"], help=f"such as '*-3.12', of {names}")
    parser.add_argument("--quick", action="store_true", help="leave out the slowest tests")
    options = parser.parse_args()
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        parser.error("this machine must be an x86-64 Linux")
    for pattern in options.patterns:
        if not any(fnmatch(str(build), pattern) for build in BUILDS):
            parser.error(f"{pattern} matches none of {names}")
    sys.stdout.reconfigure(line_buffering=True)
    for build in BUILDS:
        if any(fnmatch(str(build), pattern) for pattern in options.patterns):
            start, wheel = time.monotonic(), build_wheel(build)
            print(f"{wheel.name}: built in {time.monotonic() - start:.0f} s")
            inspect(build, wheel)
            if build.target is not MACOS:
                test(build, wheel, options.quick)


main()
