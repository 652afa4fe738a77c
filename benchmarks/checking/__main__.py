"""What the check of distributed circuits can do: `python -m benchmarks.checking PART`."""

import argparse
import sys
from pathlib import Path
from types import ModuleType

from benchmarks.checking import foreign, mutants, own, scale, textbook
from benchmarks.report import verdict


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = parser.add_subparsers(required=True, metavar="PART")

    def part(module: ModuleType) -> argparse.ArgumentParser:
        added = parts.add_parser(module.__name__.rpartition(".")[2], help=module.__doc__)
        added.set_defaults(measure=module.measure)
        return added

    for module, total in ((mutants, 10_000), (textbook, 400)):
        options = part(module)
        options.add_argument("--count", dest="total", type=int, default=total)
        options.add_argument("--seed", type=int, default=0)
    options = part(foreign)
    options.add_argument("folder", type=Path)
    options.add_argument("--simulate", action="store_true", help="also ask the slow simulator")
    part(own).add_argument("--every", type=int, default=1, help="take one cell in this many")
    options = part(scale)
    options.add_argument("--sizes", type=int, nargs="+", default=list(scale.SECONDS))
    options.add_argument("--seed", type=int, default=0)
    arguments = vars(parser.parse_args())
    return verdict(arguments.pop("measure")(**arguments))


if __name__ == "__main__":
    sys.exit(main())
