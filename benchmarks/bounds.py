"""The bound for exact halves, beside the spectral bound and a HiGHS MILP given the same time.

    python benchmarks/bounds.py FOLDER --graphs NAME ... [--seconds 20] [--engines NAME ...]

It also times one tree of the oracle against SciPy's dijkstra and, for the graphs in --engines, each
engine's solve of the LP. Weights are ignored.
"""

import argparse
from fractions import Fraction
from pathlib import Path

import common
import numpy as np
import partition
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra, laplacian
from scipy.sparse.linalg import eigsh

import approxpart as ap
from approxpart.bounds.trees.layout import Measure, lay_out
from approxpart.bounds.trees.oracle import SpreadingOracle
from approxpart.graph.gate import admit
from approxpart.run import Run


def spectral_bound(A: sp.csr_array) -> float:
    """n / 4 times the Laplacian's second eigenvalue."""
    values = eigsh(laplacian(A.astype(float)).tocsc(), k=2, sigma=-1e-3, return_eigenvectors=False)
    return A.shape[0] / 4 * values.max()


def tree_over_dijkstra(A: sp.csr_array) -> float:
    """The time to find, store and pack a tree on one thread, over SciPy's for the distances."""
    instance, rng = admit(A), np.random.default_rng(0)
    layout = lay_out(instance, [Measure(instance.weights, Fraction((instance.size + 1) // 2))])
    assert layout is not None
    oracle = SpreadingOracle(layout, Run("", time_limit=1e9, threads=1))
    half, lengths = sp.triu(A, format="csr").astype(float), rng.lognormal(size=len(layout.costs))
    half.data = rng.lognormal(size=half.nnz)
    both, ours, theirs = half + half.T, [], []
    for root in rng.integers(instance.size, size=30):
        steps, seconds = common.timed(oracle.descend, lengths, layout.costs, 0.5)
        ours.append(seconds / len(steps.rows))
        theirs.append(common.timed(dijkstra, both, indices=root)[1])
    return float(np.median(ours) / np.median(theirs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--graphs", nargs="+", default=[])
    parser.add_argument("--engines", nargs="+", default=[])
    parser.add_argument("--seconds", type=float, default=20)
    given = parser.parse_args()
    names = "graph", "n", "cut", "bound", "gap", "s", "verify s", "MB"
    common.header(*names, "spectral", "MILP cut", "MILP bound", "tree / dijkstra")
    for path in common.find_graphs(given.folder, given.graphs) if given.graphs else []:
        figures, memory = common.isolated(partition.ours, path, {"time_limit": given.seconds})
        A = common.load(path)
        halves = [A.shape[0] // 2] * 2, [(A.shape[0] + 1) // 2] * 2
        peers = spectral_bound(A), *common.milp(A, *halves, given.seconds)[:2]
        common.row(path.stem, *figures, round(memory), *peers, tree_over_dijkstra(A))
    solvers = "highs", "young", "pst", "auto"
    common.header("graph", "tolerance", *(f"{solver} s" for solver in solvers))
    for path in common.find_graphs(given.folder, given.engines) if given.engines else []:
        A = common.load(path)
        ap.spreading_metric(common.delaunay(30), 0.5)  # loads the kernels
        rho = Fraction((A.shape[0] + 1) // 2, A.shape[0])
        for tolerance in (5e-2, 1e-2, 1e-6):
            runs = [
                ap.spreading_metric(A, rho, solver=s, tolerance=tolerance, time_limit=3)
                for s in solvers
            ]
            common.row(
                path.stem, tolerance, *(r.seconds if r.gap <= tolerance else "over 3" for r in runs)
            )


if __name__ == "__main__":
    main()
