"""Proofs of optimality by `method="exact"`, beside a plain HiGHS MILP given the same time.

    python benchmarks/exact.py FOLDER --graphs NAME ... [--seconds 60]
    python benchmarks/exact.py FOLDER --counties [--seconds 120]

Graphs are cut into exact halves, with their edge weights. Counties are the JSON files that
reference.csv lists, cut into parts whose TOTPOP is within 0.5% of the mean; "auto" is the cut that
the default method finds with default effort.
"""

import argparse
from fractions import Fraction
from pathlib import Path
from typing import Any

import common
import networkx as nx
import numpy as np

import approxpart as ap


def measure(G: Any, k: int, seconds: float, peer: bool, **options: Any) -> list[Any]:
    result = ap.partition(G, k, method="exact", time_limit=seconds, **options)
    weights = options.get("node_weight")
    checked, checking = common.timed(ap.verify, G, result, node_weight=weights)
    cases = len(getattr(result.certificate, "branches", [0]))
    cells = [result.value, result.lower_bound, result.seconds, cases, checked, checking]
    most = float(result.rule.max_weights[0])
    least = max(float(result.rule.min_weights[0]), sum(result.part_weights) - (k - 1) * most)
    A = nx.to_scipy_sparse_array(G)
    return [*cells, *common.milp(A, [least] * k, [most] * k, seconds, weights)] if peer else cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--graphs", nargs="+")
    parser.add_argument("--counties", action="store_true")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--no-milp", dest="peer", action="store_false")
    given = parser.parse_args()
    for k in (2, 3):  # loads the kernels
        ap.verify(G := nx.gnp_random_graph(200, 0.05, 1), ap.partition(G, k, time_limit=0.5))
    names = "cut", "bound", "s", "cases kept", "verified", "verify s", "MILP cut", "bound", "s"
    if not given.counties:
        common.header("graph", *names)
        for path in common.find_graphs(given.folder, given.graphs):
            G = ap.read_graph(path).to_networkx()
            common.row(path.stem, *measure(G, 2, given.seconds, given.peer, imbalance=0))
        return
    common.header("graph", "k", "published", "auto", *names)
    for k in range(2, 10):
        for name, published in common.references(given.folder, k, "TOTPOP").items():
            if given.graphs and name not in given.graphs:
                continue
            G = ap.read_graph(next(given.folder.rglob(f"{name}.json")), weight=None).to_networkx()
            people = np.array([size for _, size in G.nodes(data="TOTPOP")])
            mean = Fraction(int(people.sum()), k)
            rule = {"min_weight": mean * 199 / 200, "max_weight": mean * 201 / 200}
            auto = ap.partition(G, k, node_weight=people, **rule)
            cells = measure(G, k, given.seconds, given.peer, node_weight=people, **rule)
            common.row(name, k, published, auto.value, *cells)


if __name__ == "__main__":
    main()
