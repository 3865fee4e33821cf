"""Ratio cuts: their bounds, proofs of optimality, spectral clustering, and decomposition trees.

python ratios.py {bounds,exact,clustering,trees} FOLDER
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import common
import networkx as nx
import numpy as np
import scipy.sparse as sp

import approxpart as ap

OBJECTIVES = ("expansion", "sparsity", "conductance", "normalized_cut")
SMALL = ("karate", "dolphins", "lesmis", "polbooks", "football", "jazz", "celegans_metabolic")


def bounds(given: argparse.Namespace) -> None:
    names = ("4elt", "t60k", "email", "PGPgiantcompo", "gpp500-3")
    graphs = {path.stem: common.load(path) for path in common.find_graphs(given.folder, names)}
    graphs["4-regular, 2,000 nodes"] = nx.random_regular_graph(4, 2000, seed=0)
    ap.min_ratio_cut(graphs["gpp500-3"], time_limit=2)  # loads the kernels
    common.header("graph", *(objective.replace("_", " ") for objective in OBJECTIVES))
    rows = []
    for name, graph in graphs.items():
        results = (ap.min_ratio_cut(graph, objective=each, time_limit=10) for each in OBJECTIVES)
        rows.append([result.lower_bound / result.value for result in results])
        common.row(name, *rows[-1])
    common.row("geometric mean", *map(common.geometric_mean, zip(*rows)))


def exact(given: argparse.Namespace) -> None:
    common.header("graph", "n", "expansion", "s", "conductance", "s")
    for path in common.find_graphs(given.folder, (*SMALL, "power")):
        graph, cells = ap.read_graph(path), []
        for objective in ("expansion", "conductance"):
            result = ap.min_ratio_cut(graph, objective=objective, method="exact", time_limit=60)
            cells += [f"{result.value:.5g}", result.seconds if result.optimal else "not proven"]
        common.row(path.stem, len(graph), *cells)


def similarity_graphs() -> dict[str, Any]:
    from sklearn import datasets
    from sklearn.metrics.pairwise import rbf_kernel
    from sklearn.neighbors import kneighbors_graph

    def neighbours(points: Any, *, gaussian: bool = False) -> Any:
        A = kneighbors_graph(points, 10, mode="distance" if gaussian else "connectivity")
        A.data = np.exp(-(A.data**2) / np.mean(A.data**2)) if gaussian else A.data
        return (A + A.T) / 2

    rng = np.random.default_rng(0)
    dense = rbf_kernel(rng.normal(size=(500, 5)), gamma=0.3)
    return {
        "digits, Gaussian weights": neighbours(datasets.load_digits().data, gaussian=True),
        "normal in 5 dimensions, dense": sp.csr_matrix(np.triu(dense, 1) + np.triu(dense, 1).T),
        "normal in 10 dimensions": neighbours(rng.normal(size=(3000, 10))),
        "a cube": neighbours(rng.random((20_000, 3))),
        "two moons": neighbours(datasets.make_moons(100_000, noise=0.2, random_state=0)[0]),
    }


def clustering(_: argparse.Namespace) -> None:
    from sklearn.cluster import SpectralClustering

    warnings.simplefilter("ignore", UserWarning)
    common.header("points", "n", "normalized cut", "s", "scikit-learn", "s")
    for name, A in similarity_graphs().items():
        peer = SpectralClustering(2, affinity="precomputed", random_state=0)
        labels, seconds = common.timed(peer.fit_predict, A)
        volumes = np.bincount(labels, np.asarray(A.sum(axis=1)).ravel())
        value = float(A[labels == 0][:, labels == 1].sum() * (1 / volumes).sum())
        result = ap.min_ratio_cut(A, objective="normalized_cut", method="auto", bound=False)
        common.row(name, A.shape[0], result.value, result.seconds, value, seconds)


def tree(A: Any, ratio_cut: str) -> tuple[float, float]:
    made, seconds = common.timed(ap.decomposition_tree, A, ratio_cut=ratio_cut)
    return made.tau, seconds


def trees(given: argparse.Namespace) -> None:
    graphs = {
        f"{side} x {side} grid": nx.to_scipy_sparse_array(nx.grid_2d_graph(side, side))
        for side in (16, 32, 64)
    }
    graphs |= {f"Delaunay, {size:,} nodes": common.delaunay(size) for size in (250, 1000, 4000)}
    tree(common.delaunay(300), "planar")  # loads the kernels
    common.header("graph", "tau, planar", "s", "tau, lp", "s")
    for name, A in graphs.items():
        common.row(name, *tree(A, "planar"), *tree(A, "lp"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suite", choices=["bounds", "exact", "clustering", "trees"])
    parser.add_argument("folder", type=Path)
    given = parser.parse_args()
    globals()[given.suite](given)


if __name__ == "__main__":
    main()
