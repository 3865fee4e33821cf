"""Proofs of optimality by `method="exact"`, beside a plain HiGHS MILP given the same time.

    python benchmarks/exact.py FOLDER --graphs NAME ... [--seconds 60]
    python benchmarks/exact.py FOLDER --counties [--seconds 120]

Graphs are cut into exact halves, with their edge weights. Counties are the JSON files that
reference.csv lists, cut into parts whose TOTPOP is within 0.5% of the mean; "auto" is the cut that
the default method finds within a quarter of the time. The MILPs run last. Each keeps one core busy,
and --jobs runs that many at a time.
"""

import argparse
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import common
import networkx as nx
import numpy as np

import approxpart as ap

Problem = tuple[list[Any], Any, int, dict[str, Any]]  # a row's first cells, graph, k and options


def graphs(folder: Path, names: list[str] | None) -> Iterator[Problem]:
    for path in common.find_graphs(folder, names):
        yield [path.stem], ap.read_graph(path).to_networkx(), 2, {"imbalance": 0}


def counties(folder: Path, names: list[str] | None, seconds: float) -> Iterator[Problem]:
    for k in range(2, 10):
        for name, published in common.references(folder, k, "TOTPOP").items():
            if names and name not in names:
                continue
            G = ap.read_graph(next(folder.rglob(f"{name}.json")), weight=None).to_networkx()
            people = np.array([size for _, size in G.nodes(data="TOTPOP")])
            mean = Fraction(int(people.sum()), k)
            rule = {"min_weight": mean * 199 / 200, "max_weight": mean * 201 / 200}
            options = {"node_weight": people, **rule}
            auto = ap.partition(G, k, time_limit=seconds / 4, **options)
            yield [name, k, published, auto.value], G, k, options


def measure(
    G: Any, k: int, options: dict[str, Any], seconds: float, memory: int
) -> tuple[list[Any], tuple[Any, ...]]:
    """The cells for approxpart, and the arguments of the MILP for the same rule."""
    result = ap.partition(G, k, method="exact", time_limit=seconds, memory_limit=memory, **options)
    weights = options.get("node_weight")
    checked, checking = common.timed(ap.verify, G, result, node_weight=weights)
    cases, size = len(getattr(result.certificate, "branches", [0])), result.certificate.nbytes / 1e6
    cells = [result.value, result.lower_bound, result.seconds, cases, size, checked, checking]
    most = float(result.rule.max_weights[0])
    least = max(float(result.rule.min_weights[0]), sum(result.part_weights) - (k - 1) * most)
    return cells, (nx.to_scipy_sparse_array(G), [least] * k, [most] * k, seconds, weights)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--graphs", nargs="+")
    parser.add_argument("--counties", action="store_true")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--memory", type=int, default=512, help="memory_limit in MiB")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--no-milp", dest="peer", action="store_false")
    given = parser.parse_args()
    for k in (2, 3):  # loads the kernels
        G = nx.lollipop_graph(8, 4)
        ap.verify(G, ap.partition(G, k, method="exact"))
        ap.verify(G := nx.gnp_random_graph(200, 0.05, 1), ap.partition(G, k, time_limit=0.5))
    first = ("graph", "k", "published", "auto") if given.counties else ("graph",)
    own = "cut", "bound", "s", "cases kept", "MB", "verified", "verify s"
    common.header(*first, *own, *(("MILP cut", "bound", "s") if given.peer else ()))
    rows, models = [], []
    problems = partial(counties, seconds=given.seconds) if given.counties else graphs
    for cells, *problem in problems(given.folder, given.graphs):
        measured, model = measure(*problem, given.seconds, given.memory * 2**20)
        if given.peer:
            rows.append([*cells, *measured])
            models.append(model)
        else:
            common.row(*cells, *measured)
    with ProcessPoolExecutor(given.jobs, multiprocessing.get_context("spawn")) as pool:
        for cells, peer in zip(rows, [pool.submit(common.milp, *model) for model in models]):
            common.row(*cells, *peer.result())


if __name__ == "__main__":
    main()
