#!/usr/bin/env python3
"""Simulates data with a known truth, and rewrites the tables of docs/models/simulations.md."""

import argparse
import re
import sys
from pathlib import Path

from running_service import Service
from simulation import hypotheses, intervals, regression
from simulation.laboratory import Laboratory

PAGE = Path(__file__).parent.parent / "docs/models/simulations.md"
# By the name in the comment above each table of the page.
TABLES = {
    "units": intervals.for_units,
    "indices": intervals.for_indices,
    "means": intervals.for_means,
    "scale": hypotheses.of_scale,
    "convexity": hypotheses.of_convexity,
    "groups": hypotheses.of_groups,
    "regression": regression.for_terms,
}


def replace_table(name: str, table: str) -> None:
    opening = f"<!-- simulated: {name} -->\n"
    page, count = re.subn(rf"{opening}(\|.*\n)*", lambda _: f"{opening}{table}\n", PAGE.read_text(encoding="utf-8"))
    if count != 1:
        sys.exit(f"{PAGE} must have the line {opening} once.")
    PAGE.write_text(page, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("tables", nargs="*", help=f"by default all: {', '.join(TABLES)}")
    parser.add_argument("--trials", type=int, default=200, help="samples for each figure")
    parser.add_argument("--replications", type=int, default=400, help="for each bootstrap")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}")

    with Service(options.binary) as service:
        lab = Laboratory(service.client(), options.trials, options.replications, options.seed)
        for name in options.tables or TABLES:
            table = TABLES[name](lab)
            replace_table(name, table)
            print(table, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
