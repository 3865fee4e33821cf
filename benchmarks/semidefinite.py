"""The semidefinite bound: on random graphs, beside published values, and beside another solver.

    python benchmarks/semidefinite.py proofs [--seconds 600]  [--folder FOLDER]
    python benchmarks/semidefinite.py published --folder FOLDER
    python benchmarks/semidefinite.py scs

Random graphs are networkx's with the seed 1. "scs" solves the same relaxation, with every triangle,
through CVXPY, for at most 20 s.
"""

import argparse
import itertools
from pathlib import Path

import common
import networkx as nx
import numpy as np

import approxpart as ap

HALVES = {"k": 2, "imbalance": 0}
FAMILIES = [
    ("G(100, .5)", lambda: nx.gnp_random_graph(100, 0.5, 1), HALVES),
    ("G(500, .04)", lambda: nx.gnp_random_graph(500, 0.04, 1), HALVES),
    ("G(1000, .01)", lambda: nx.gnp_random_graph(1000, 0.01, 1), HALVES),
    ("G(1000, .1)", lambda: nx.gnp_random_graph(1000, 0.1, 1), HALVES),
    ("3-regular, 1,000", lambda: nx.random_regular_graph(3, 1000, 1), HALVES),
    ("6-regular, 2,000", lambda: nx.random_regular_graph(6, 2000, 1), HALVES),
    ("Barabasi-Albert (2000, 5)", lambda: nx.barabasi_albert_graph(2000, 5, 1), HALVES),
    ("G(5000, .004)", lambda: nx.fast_gnp_random_graph(5000, 0.004, 1), HALVES),
    ("G(500, .04), 4 parts, 3%", lambda: nx.gnp_random_graph(500, 0.04, 1), {"k": 4}),
    ("G(500, .04), 8 parts, 3%", lambda: nx.gnp_random_graph(500, 0.04, 1), {"k": 8}),
    (
        "G(500, .04), 100 and 400",
        lambda: nx.gnp_random_graph(500, 0.04, 1),
        {"k": 2, "max_weight": [100, 400]},
    ),
]
# The plain relaxation's optimum, from B. Borchers's SDPLIB.
PUBLISHED = {
    "gpp124-1": 7.34,
    "gpp124-3": 153.01,
    "gpp250-1": 15.45,
    "gpp250-4": 747.3,
    "gpp500-1": 25.3,
    "gpp500-3": 513.02,
}


def measured(G, **options):
    A = nx.to_scipy_sparse_array(G) if isinstance(G, nx.Graph) else G
    result, seconds = common.timed(ap.partition, A, **options)
    proven, checking = common.timed(ap.verify, A, result)
    return result.value, proven, f"{proven / result.value:.3f}", seconds, checking


def proofs(given):
    exact = {"method": "exact", "time_limit": given.seconds or 600}
    common.header("graph", "k", "call", "cut", "bound", "bound / cut", "s", "verify s")
    problems = [
        (
            "planted (2, 1000, .03, .008)",
            nx.planted_partition_graph(2, 1000, 0.03, 0.008, 1),
            2,
            {},
        ),
        ("planted (4, 100, .3, .02)", nx.planted_partition_graph(4, 100, 0.3, 0.02, 1), 4, {}),
        ("G(60, .5)", nx.gnp_random_graph(60, 0.5, 1), 2, exact),
        ("G(80, .5)", nx.gnp_random_graph(80, 0.5, 1), 2, exact),
        ("G(40, .3)", nx.gnp_random_graph(40, 0.3, 1), 4, exact),
    ]
    for path in common.find_graphs(given.folder, ["gpp124-3"]) if given.folder else []:
        problems.append((path.stem, common.load(path), 2, exact))
    for name, G, k, options in problems:
        common.row(
            name, k, options.get("method", "plain"), *measured(G, k=k, imbalance=0, **options)
        )


def published(given):
    common.header("graph", "plain SDP", "cut", "bound", "bound / cut", "s", "verify s")
    for path in common.find_graphs(given.folder, list(PUBLISHED)):
        figures = measured(
            common.load(path), bound="sdp", time_limit=given.seconds or 1.9, **HALVES
        )
        common.row(path.stem, str(PUBLISHED[path.stem]), *figures)


def scs(_):
    import cvxpy

    common.header("graph", "part weights", "approxpart", "s", "SCS", "s")
    for n, sizes in ((40, [20, 20]), (40, [10, 30]), (21, [7, 7, 7])):
        G, k = nx.gnp_random_graph(n, 0.3, 1), len(sizes)
        for edge, capacity in zip(G.edges, np.random.default_rng(0).random(len(G.edges))):
            G.edges[edge]["weight"] = capacity  # so that no bound is rounded up
        result, seconds = common.timed(ap.partition, G, k, max_weight=sizes, bound="sdp")
        X = cvxpy.Variable((n, n), PSD=True)
        d = (k - 1) / k * (1 - X)
        a, b, c = np.array(
            [own for own in itertools.permutations(range(n), 3) if own[0] < own[2]]
        ).T
        spread = (k * sum(size * size for size in sizes) - n * n) / (k - 1)
        rows = [cvxpy.diag(X) == 1, cvxpy.sum(X) == spread, d[a, c] <= d[a, b] + d[b, c]]
        rows.append(d[a, c] + d[a, b] + d[b, c] <= 2 if k == 2 else d <= 1)
        cut = cvxpy.sum(cvxpy.multiply(nx.to_numpy_array(G), d)) / 2
        problem = cvxpy.Problem(cvxpy.Minimize(cut), rows)
        value, peer = common.timed(problem.solve, "SCS", eps=1e-6, time_limit_secs=20)
        ours = f"{ap.verify(G, result):.4f}"
        common.row(f"G({n}, .3)", ", ".join(map(str, sizes)), ours, seconds, f"{value:.4f}", peer)


def main() -> None:
    tables = {table.__name__: table for table in (proofs, published, scs)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=tables)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--seconds", type=float)
    given = parser.parse_args()
    for k in (2, 3):  # loads the kernels
        G = nx.gnp_random_graph(150, 0.1, 1)
        ap.verify(G, ap.partition(G, k, time_limit=1))
    tables[given.table](given)


if __name__ == "__main__":
    main()
