"""Times cvgeom beside its peers. Run it as `python -m bench`."""

import argparse
import json
import sys

from .running import ALL_GROUPS, run
from .tables import text_of
from .timing import ROUNDS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("filter", nargs="?", default="", help="a regular expression for cell names")
    parser.add_argument(
        "-g",
        "--groups",
        default="everyday",
        help=f"with commas between, from: all, {', '.join(ALL_GROUPS)} (default: everyday)",
    )
    parser.add_argument("-t", "--threads", type=int, default=1, help="for each side (default: 1)")
    parser.add_argument(
        "-r", "--rounds", type=int, default=ROUNDS, help="timed rounds for each side"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    options = parser.parse_args()
    groups = ALL_GROUPS if options.groups == "all" else options.groups.split(",")
    if unknown := set(groups) - set(ALL_GROUPS):
        parser.error(f"there is no group {', '.join(unknown)}: see --help")
    if options.threads < 1 or options.rounds < 1:
        parser.error("--threads and --rounds must be at least 1")
    results = run(groups, options.filter, options.threads, options.rounds)
    if not results["groups"]:
        sys.exit(f"No cell of {options.groups} matches {options.filter!r}. Try --groups all.")
    print(json.dumps(results, indent=1) if options.json else text_of(results))


if __name__ == "__main__":
    main()
