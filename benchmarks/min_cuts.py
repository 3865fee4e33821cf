"""Minimum cuts beside igraph and rustworkx, and the parametric searches, with random weights.

    python benchmarks/min_cuts.py FOLDER --graphs NAME ...

Each graph also runs twinned: two copies joined by three light edges, so that the minimum cut is not
a single node.
"""

import argparse
from pathlib import Path
from typing import Any

import common
import numpy as np
import scipy.sparse as sp

import approxpart as ap


def with_weights(A: sp.csr_array, low: int, high: int, seed: int) -> sp.csr_array:
    half = sp.triu(A, format="csr")
    half.data = np.random.default_rng(seed).integers(low, high + 1, half.nnz)
    return half + half.T


def twinned(A: sp.csr_array) -> sp.csr_array:
    bridges = sp.coo_array(([1, 1, 1], ([0, 1, 2], [0, 1, 2])), shape=A.shape)
    return sp.block_array([[A, bridges], [bridges, A]], format="csr")


def peers(A: sp.csr_array) -> list[tuple[float, float]]:
    """The value and the seconds of igraph and of rustworkx, without building their graphs."""
    import igraph
    import rustworkx

    half = sp.triu(A, format="coo")
    edges, weights = list(zip(half.row.tolist(), half.col.tolist())), half.data.tolist()
    other = rustworkx.PyGraph()
    other.extend_from_weighted_edge_list([(*edge, w) for edge, w in zip(edges, weights)])
    return [
        common.timed(igraph.Graph(A.shape[0], edges).mincut_value, capacity=weights),
        common.timed(lambda: rustworkx.stoer_wagner_min_cut(other, float)[0]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--graphs", nargs="+", required=True)
    given = parser.parse_args()
    graphs = {p.stem: common.load(p) for p in common.find_graphs(given.folder, given.graphs)}
    ap.min_cut(common.delaunay(100))  # loads the kernels
    common.header("graph", "cut", "smaller side", "s", "igraph s", "rustworkx s")
    cases: dict[str, Any] = {name: with_weights(A, 1, 100, 0) for name, A in graphs.items()}
    cases[f"{given.graphs[0]} twinned"] = twinned(cases[given.graphs[0]])
    for name, A in cases.items():
        (result, seconds), others = common.timed(ap.min_cut, A), peers(A)
        assert all(value == result.value for value, _ in others)
        common.row(
            name, result.value, min(map(len, result.parts)), seconds, *(s for _, s in others)
        )
    common.header("graph", "next breakpoint s", "by Newton s", "maximum over 3 parameters s")
    for name, A in graphs.items():
        costs = [with_weights(A, 100, 200, 0), *(with_weights(A, -20, 30, s) for s in (1, 2, 3))]
        ray = A, costs, [0, 0, 0], [1, 1, 1]
        found, seconds = common.timed(ap.next_breakpoint, *ray)
        again, newton = common.timed(ap.next_breakpoint, *ray, method="newton")
        assert found.step == again.step
        common.row(name, seconds, newton, common.timed(ap.maximize_min_cut, A, costs)[1])


if __name__ == "__main__":
    main()
