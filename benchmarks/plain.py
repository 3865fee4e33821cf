"""The plain call on every row of reference.csv, beside another checkout in the same run.

    python benchmarks/plain.py FOLDER [--against CHECKOUT] [--graphs NAME ...] [--effort NAME]

Each checkout runs in a process of its own, and the two take turns on each row, so that a change in
the machine's speed hits both. Edge weights are ignored.
"""

import argparse
import csv
import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import Any

Row = dict[str, str]


def rows(folder: Path, names: list[str] | None) -> Iterator[Row]:
    for row in csv.DictReader((folder / "reference.csv").read_text().splitlines()):
        if not names or row["graph"] in names:
            yield row


def use(checkout: Path) -> None:
    """Import approxpart from `checkout`, and load its kernels."""
    sys.path.insert(0, str(checkout.resolve()))
    import common

    import approxpart as ap

    for size, k in ((60, 2), (60, 3), (600, 2), (40_000, 2)):
        mesh = common.delaunay(size)
        ap.verify(mesh, ap.partition(mesh, k, time_limit=0.7))


def measure(folder: Path, row: Row, options: dict[str, Any]) -> tuple[int, int, float, float]:
    """The cut, the verified bound, and the seconds of the call and of `verify`."""
    import common
    import numpy as np

    import approxpart as ap

    k, people = int(row["k"]), None
    if row["rule"].startswith("imbalance"):
        G = common.load(common.find_graphs(folder, [row["graph"]])[0])
        rule = {"imbalance": float(row["rule"].split()[0].split("=")[1])}
    else:
        G = ap.read_graph(next(folder.rglob(f"{row['graph']}.json")), weight=None).to_networkx()
        people = np.array([size for _, size in G.nodes(data="TOTPOP")])
        mean = Fraction(int(people.sum()), k)
        rule = {"min_weight": mean * 199 / 200, "max_weight": mean * 201 / 200}
    result, seconds = common.timed(ap.partition, G, k, node_weight=people, **rule, **options)
    proven, checking = common.timed(ap.verify, G, result, node_weight=people)
    assert result.lower_bound <= proven <= int(row["value"])
    return result.value, result.lower_bound, seconds, checking


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--against", type=Path, help="a checkout of another version")
    parser.add_argument("--graphs", nargs="+")
    parser.add_argument("--effort")
    given = parser.parse_args()
    import common

    sides = [(Path(__file__).parents[1], {"effort": given.effort} if given.effort else {})]
    sides += [(given.against, {})] if given.against else []
    context = multiprocessing.get_context("spawn")
    pools = [ProcessPoolExecutor(1, context, use, (checkout,)) for checkout, _ in sides]
    other = ("other cut", "bound", "s", "verify s") if given.against else ()
    common.header("graph", "k", "rule", "cut", "bound", "s", "verify s", *other)
    table = []
    for row in rows(given.folder, given.graphs):
        cells = [
            cell
            for pool, (_, options) in zip(pools, sides)
            for cell in pool.submit(measure, given.folder, row, options).result()
        ]
        rule = {"imbalance=0": "halves", "imbalance=0.05": "5%"}.get(row["rule"].split()[0])
        common.row(row["graph"], row["k"], rule or "0.5%", *cells)
        table.append(cells)
    for name, own in (("", 0), ("other: ", 4))[: len(sides)]:
        seconds = [cells[own + 2] for cells in table]
        checks = [cells[own + 3] / cells[own + 2] for cells in table if cells[own + 2] > 1]
        print(
            f"\n{name}{sum(cells[own] == cells[own + 1] for cells in table)} proven optimal; "
            f"mean {sum(seconds) / len(seconds):.3g} s, geometric mean "
            f"{common.geometric_mean(seconds):.3g} s; verify takes at most "
            f"{max(checks, default=0):.2f} of a call of over a second"
        )
    if given.against:
        least = min((cells[1] / cells[5] for cells in table if cells[5]), default=1)
        print(f"\nleast bound / other bound: {least:.3f}")


if __name__ == "__main__":
    main()
