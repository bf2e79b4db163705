"""Times cvgeom beside its peers. Run it as `python -m bench`."""

import argparse
import json
import sys
import warnings

import cvgeom

from .hunt.search import hunt, report
from .peers import set_threads
from .running import ALL_GROUPS, run
from .tables import text_of
from .timing import ROUNDS


def _hunt(options: argparse.Namespace) -> None:
    set_threads(options.threads)
    warnings.simplefilter("ignore", cvgeom.UsageWarning)
    results = hunt(options.hunt, options.calls, options.filter)
    if not results:
        sys.exit(f"None of the {options.calls} calls matches {options.filter!r}.")
    print(json.dumps(results, indent=1) if options.json else report(results))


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
    parser.add_argument(
        "--hunt",
        type=int,
        nargs="?",
        const=0,
        metavar="SEED",
        help="time random calls in place of the groups, and list those that are behind",
    )
    parser.add_argument("-n", "--calls", type=int, default=1000, help="to hunt (default: 1000)")
    options = parser.parse_args()
    groups = ALL_GROUPS if options.groups == "all" else options.groups.split(",")
    if unknown := set(groups) - set(ALL_GROUPS):
        parser.error(f"there is no group {', '.join(unknown)}: see --help")
    if options.threads < 1 or options.rounds < 1:
        parser.error("--threads and --rounds must be at least 1")
    if options.hunt is not None:
        return _hunt(options)
    results = run(groups, options.filter, options.threads, options.rounds)
    if not results["groups"]:
        sys.exit(f"No cell of {options.groups} matches {options.filter!r}. Try --groups all.")
    print(json.dumps(results, indent=1) if options.json else text_of(results))


if __name__ == "__main__":
    main()
