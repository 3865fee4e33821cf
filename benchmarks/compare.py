"""The plain call, the random families and the rules, beside another checkout in the same run.

    python compare.py {plain,families,rules} FOLDER [--against CHECKOUT] [--rows WORD ...]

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
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parents[1]


class Case(NamedTuple):
    name: str
    graph: Any  # a SciPy matrix
    options: dict[str, Any]
    function: str = "partition"
    known: float = float("inf")  # a value that no bound may exceed


class Outcome(NamedTuple):
    cut: float
    bound: float
    seconds: float
    checking: float  # the seconds of `verify`


def plain(folder: Path) -> Iterator[Case]:
    """Every row of reference.csv, with no options but the size rule."""
    import common
    import networkx as nx
    import numpy as np

    import approxpart as ap

    for row in csv.DictReader((folder / "reference.csv").read_text().splitlines()):
        name, k = row["graph"], int(row["k"])
        if row["rule"].startswith("imbalance"):
            A = common.load(common.find_graphs(folder, [name])[0])
            rule: Any = {"imbalance": float(row["rule"].split()[0].split("=")[1])}
            name += ", 5%" if rule["imbalance"] else ", halves"
        else:
            G = ap.read_graph(next(folder.rglob(f"{name}.json")), weight=None).to_networkx()
            people = np.array([size for _, size in G.nodes(data="TOTPOP")])
            A, mean = nx.to_scipy_sparse_array(G, weight=None), Fraction(int(people.sum()), k)
            rule = {"min_weight": mean * 199 / 200, "max_weight": mean * 201 / 200}
            rule, name = rule | {"node_weight": people}, f"{name}, {k} parts"
        yield Case(name, A, {"k": k, **rule}, known=int(row["value"]))


def families(_: Path) -> Iterator[Case]:
    import networkx as nx
    import semidefinite

    for name, make, rule in semidefinite.FAMILIES:
        yield Case(name, nx.to_scipy_sparse_array(make()), rule | {"time_limit": 20})


def rules(folder: Path) -> Iterator[Case]:
    """Bounds under rules. METIS gives the fixed nodes and the old parts."""
    import common
    import rules

    graphs = rules.loaded(folder, ["4elt", "wing", "PGPgiantcompo"])
    for name, A in graphs.items():
        options = {"k": 8, "node_weight": rules.node_weights(A, 2), "time_limit": 5}
        yield Case(f"{name}, 8 parts, 2 weights", A, options)
    for name, A in (graphs | {"Delaunay 100,000": common.delaunay(100_000)}).items():
        for k in rules.PARTS:
            options = {"k": k, "time_limit": 5}
            fixed = rules.some_fixed(common.metis(A, k, 0.03), k)
            yield Case(f"{name}, {k} parts, 1% fixed", A, options | {"fixed": fixed})
            yield Case(f"{name}, {k} parts, none fixed", A, options)
    before, after = rules.refined_mesh(100_000)
    old = dict(enumerate(common.metis(before, 16, 0.03).tolist()))
    for cost in (0.01, 0.1):
        options = {"k": 16, "initial": old, "migration_cost": cost, "time_limit": 10}
        yield Case(f"a refined mesh, migration cost {cost}", after, options)
    for name in ("4elt", "PGPgiantcompo"):
        for k in (3, 10):
            options = dict(zip(("terminals", "fixed"), rules.terminals(graphs[name], k)))
            yield Case(f"{name}, {k} terminals", graphs[name], options, "multiway_cut")
    for name in ("4elt", "wing"):
        for rule, A, size in rules.small_sides(graphs[name]):
            yield Case(f"{name}, {rule}", A, {"size": size, "time_limit": 20}, "bisection")


def use(checkout: Path) -> None:
    """Import approxpart from `checkout`, and load its kernels."""
    sys.path.insert(0, str(checkout.resolve()))
    import common

    import approxpart as ap

    for size, k in ((60, 2), (60, 3), (600, 2), (40_000, 2)):
        mesh = common.delaunay(size)
        ap.verify(mesh, ap.partition(mesh, k, time_limit=0.7, fixed={0: 0} if k == 3 else None))


def measure(case: Case) -> Outcome:
    import common

    import approxpart as ap

    result, seconds = common.timed(getattr(ap, case.function), case.graph, **case.options)
    weights = case.options.get("node_weight")
    proven, checking = common.timed(ap.verify, case.graph, result, node_weight=weights)
    assert result.lower_bound <= proven <= case.known
    return Outcome(result.value, result.lower_bound, seconds, checking)


def summarise(table: list[list[Outcome]]) -> None:
    import common

    for name, outcomes in zip(("", "The other checkout: "), zip(*table)):
        proven, seconds = sum(o.cut == o.bound for o in outcomes), sum(o.seconds for o in outcomes)
        checks = [o.checking / o.seconds for o in outcomes if o.seconds > 1]
        print(
            f"\n{name}{proven} rows are proven optimal, and all take {seconds:.0f} s. `verify` "
            f"takes at most {max(checks, default=0):.2f} of a call of over a second."
        )
    for field, worst in (("cut", max), ("bound", min))[: 2 * (len(table[0]) > 1)]:
        pairs = [(getattr(ours, field), getattr(theirs, field)) for ours, theirs in table]
        ratios = [ours / theirs for ours, theirs in pairs if theirs]
        print(
            f"\nOur {field} over the other's is {common.geometric_mean(ratios):.4f} in the "
            f"geometric mean, and {worst(ratios, default=1):.3f} at worst."
        )


def main() -> None:
    suites = {suite.__name__: suite for suite in (plain, families, rules)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suite", choices=suites)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--against", type=Path, help="a checkout of another version")
    parser.add_argument("--rows", nargs="+", default=[""], help="only those with such a word")
    given = parser.parse_args()
    import common

    context, table = multiprocessing.get_context("spawn"), []
    checkouts = filter(None, [HERE, given.against])
    pools = [ProcessPoolExecutor(1, context, use, (checkout,)) for checkout in checkouts]
    other = ("other cut", "bound", "s") if given.against else ()
    common.header("case", "cut", "bound", "s", "verify s", *other)
    for case in suites[given.suite](given.folder):
        if any(word in case.name for word in given.rows):
            table.append([pool.submit(measure, case).result() for pool in pools])
            common.row(case.name, *table[-1][0], *(table[-1][-1][:3] if other else ()))
    summarise(table)


if __name__ == "__main__":
    main()
