"""Several weights, fixed nodes and repartitioning, and the cases of `compare.py rules`.

python rules.py TABLE FOLDER [--graphs NAME ...]
"""

import argparse
from pathlib import Path
from typing import Any

import common
import numpy as np
import scipy.sparse as sp
from scipy.spatial import Delaunay

import approxpart as ap

GRAPHS = ["4elt", "wing", "PGPgiantcompo", "email-Enron"]
PARTS = (2, 8, 32)


def loaded(folder: Path, names: list[str]) -> dict[str, sp.csr_array]:
    return {name: common.load(next(folder.rglob(f"{name}.*"))) for name in names}


def node_weights(A: sp.csr_array, count: int) -> Any:
    """Two are a node's count and its degree. Three are drawn from 0 to 19 for each of 16 regions,
    the harder of Karypis and Kumar's kinds."""
    if count == 2:
        return np.column_stack([np.ones(A.shape[0], int), np.diff(A.indptr)])
    return np.random.default_rng(0).integers(0, 20, (16, count))[common.metis(A, 16, 0.03)]


def overweight(weights: Any, labels: Any, k: int) -> float:
    """The heaviest part under any weight, over its cap."""
    heaviest = np.array([np.bincount(labels, own, k).max() for own in weights.T])
    return float((heaviest / (1.03 * np.ceil(weights.sum(axis=0) / k))).max())


def several(graphs: dict[str, sp.csr_array]) -> None:
    common.header("graph", "weights", "k", "cut", "s", "METIS", "cut / METIS's")
    ratios = []
    for name, A in graphs.items():
        for weights in (node_weights(A, 2), node_weights(A, 3)):
            for k in PARTS:
                ours, seconds = common.timed(ap.partition, A, k, node_weight=weights, bound=False)
                assert overweight(weights, ours.labels, k) <= 1
                labels = common.gpmetis(A, k, 0.03, weights)
                cut, mark = common.cut_of(A, labels), "*" * (overweight(weights, labels, k) > 1)
                ratios.append(ours.value / cut)
                common.row(
                    name,
                    weights.shape[1],
                    k,
                    ours.value,
                    seconds,
                    f"{cut}{mark}",
                    ratios[-1],
                )
    print(f"\ngeometric mean {common.geometric_mean(ratios):.3f}")


def some_fixed(labels: Any, seed: int) -> dict[int, int]:
    """A random 1% of the nodes, each with its label."""
    chosen = np.random.default_rng(seed).choice(len(labels), len(labels) // 100, replace=False)
    return dict(zip(chosen.tolist(), labels[chosen].tolist()))


def fixed(graphs: dict[str, sp.csr_array]) -> None:
    """1% of the nodes stay where a run of Mt-KaHyPar put them."""
    common.header("graph", "k", "cut", "s", "Mt quality", "s")
    ratios = []
    for name, A in graphs.items():
        for k in PARTS:
            fixed = some_fixed(common.mt_kahypar(A, k, 0.03, "quality")[0], k)
            ours, seconds = common.timed(ap.partition, A, k, fixed=fixed, bound=False)
            labels, theirs = common.mt_kahypar(A, k, 0.03, "quality", fixed)
            ratios.append(ours.value / common.cut_of(A, labels))
            common.row(name, k, ours.value, seconds, common.cut_of(A, labels), theirs)
    print(f"\ngeometric mean of cut / Mt quality's {common.geometric_mean(ratios):.3f}")


def refined_mesh(size: int) -> tuple[sp.csr_array, sp.csr_array]:
    """A Delaunay mesh, and the same with a new point in each triangle of a disc that holds 2%."""
    points = np.random.default_rng(0).random((size, 2))
    centres = points[Delaunay(points).simplices].mean(axis=1)
    added = centres[np.hypot(*(centres - 0.3).T) < (0.02 / np.pi) ** 0.5]
    cells = Delaunay(np.vstack([points, added])).simplices
    after = common.from_edges(size + len(added), cells.ravel(), np.roll(cells, 1, axis=1).ravel())
    return common.delaunay(size), after


def repartition() -> None:
    before, after = refined_mesh(100_000)
    old, fresh = (ap.partition(own, 16, bound=False) for own in (before, after))
    common.header("migration cost", "moved", "cut", "cut / fresh cut", "value", "s")
    for cost in (0.003, 0.01, 0.03, 0.1, 1):
        new, seconds = common.timed(
            ap.partition, after, 16, initial=old, migration_cost=cost, bound=False
        )
        moved = f"{len(new.moved) / after.shape[0]:.1%}"
        figures = new.cut_value / fresh.value, new.value, seconds
        common.row(cost, moved, new.cut_value, *figures)


def terminals(A: sp.csr_array, k: int) -> tuple[list[int], dict[int, int]]:
    """Random terminals, and with each the nearest 0.5% of the graph as fixed nodes."""
    rng, fixed = np.random.default_rng(k), dict[int, int]()
    chosen = rng.choice(np.flatnonzero(np.diff(A.indptr) > 2), k, replace=False).tolist()
    for part, node in enumerate(chosen):
        near = sp.csgraph.breadth_first_order(A, node)[0][: A.shape[0] // 200]
        fixed |= dict.fromkeys(near.tolist(), part)
    return chosen, fixed | {node: part for part, node in enumerate(chosen)}


def small_sides(A: sp.csr_array) -> list[tuple[str, sp.csr_array, int | None]]:
    """A tenth of the nodes; and halves once triangles are added, so that A is 55% of all."""
    triangles = sp.kron(sp.eye_array(A.shape[0] * 3 // 11), 1 - np.eye(3))
    beside = sp.csr_array(sp.block_diag([A, triangles]), dtype=int)
    beside.eliminate_zeros()
    return [("a tenth", A, A.shape[0] // 10), ("55%", beside, None)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["several", "fixed", "repartition"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--graphs", nargs="*", default=GRAPHS)
    options = parser.parse_args()
    graphs = loaded(options.folder, options.graphs)
    {
        "several": lambda: several(graphs),
        "fixed": lambda: fixed(graphs),
        "repartition": repartition,
    }[options.table]()


if __name__ == "__main__":
    main()
