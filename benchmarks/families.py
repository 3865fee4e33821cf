"""The families of graphs on which the cuts are compared with the peers'."""

from pathlib import Path
from typing import Any

import common
import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, cKDTree

HELD_OUT = "roads"  # no constant of the search may be tuned on this family


def towns(size: int, dimensions: int = 2, seed: int = 0) -> Any:
    """Points of uneven density: 70% lie in 40 normal clusters of unlike size and spread."""
    rng = np.random.default_rng(seed)
    shares = rng.lognormal(0, 1, 40)
    town = rng.choice(40, size, p=shares / shares.sum())
    centres, spreads = rng.random((40, dimensions)), 0.04 * rng.lognormal(0, 0.5, (40, 1))
    points = centres[town] + spreads[town] * rng.normal(size=(size, dimensions))
    return np.where(rng.random((size, 1)) < 0.7, points, rng.random((size, dimensions)))


def geometric(points: Any, degree: float) -> sp.csr_array:
    """Join the points within the distance that gives about that mean degree."""
    tree, low, high = cKDTree(points), 0.0, 2 * (degree / len(points)) ** (1 / points.shape[1])
    for _ in range(10):
        radius = (low + high) / 2
        is_dense = tree.count_neighbors(tree, radius) > (degree + 1) * len(points)
        low, high = (low, radius) if is_dense else (radius, high)
    return common.from_edges(len(points), *tree.query_pairs(radius, output_type="ndarray").T)


def nearest(points: Any, count: int) -> sp.csr_array:
    """Join each point to its `count` nearest neighbours."""
    near = cKDTree(points).query(points, count + 1)[1][:, 1:]
    return common.from_edges(len(points), np.repeat(np.arange(len(points)), count), near.ravel())


def tetrahedra(size: int, seed: int = 0) -> sp.csr_array:
    """The Delaunay graph of random points in a cube."""
    cells = Delaunay(np.random.default_rng(seed).random((size, 3))).simplices
    tails, heads = np.triu_indices(4, 1)
    return common.from_edges(size, cells[:, tails].ravel(), cells[:, heads].ravel())


def roads(size: int, seed: int = 0) -> sp.csr_array:
    """A minimum spanning tree of `towns`, with Delaunay edges, mostly short, up to a mean degree
    of 2.5."""
    points, rng = towns(size, seed=seed), np.random.default_rng(seed + 1)
    cells = Delaunay(points).simplices
    half = sp.triu(common.from_edges(size, cells.ravel(), np.roll(cells, 1, 1).ravel())).tocoo()
    lengths = np.linalg.norm(points[half.row] - points[half.col], axis=1)
    tree = minimum_spanning_tree(sp.coo_array((lengths, (half.row, half.col)), half.shape)).tocoo()
    local = np.bincount(half.row, lengths, size) + np.bincount(half.col, lengths, size)
    chosen = np.argsort(lengths / local[half.row] * rng.lognormal(0, 1, half.nnz))[: size * 2 // 3]
    tails, heads = np.append(tree.row, half.row[chosen]), np.append(tree.col, half.col[chosen])
    return common.from_edges(size, tails, heads)


def shuffled_grid(size: int, seed: int = 0) -> sp.csr_array:
    """A square grid with a random diagonal in each cell, and its nodes in random order. Unlike a
    Delaunay mesh it takes only seconds to make with ten million nodes."""
    rng, side = np.random.default_rng(seed), round(size**0.5)
    at = rng.permutation(side * side).astype(np.int32).reshape(side, side)
    falls = rng.random((side - 1, side - 1)) < 0.5
    tails = at[:-1], at[:, :-1], np.where(falls, at[:-1, :-1], at[1:, :-1])
    heads = at[1:], at[:, 1:], np.where(falls, at[1:, 1:], at[:-1, 1:])
    return common.from_edges(side * side, *(np.concatenate(e, axis=None) for e in (tails, heads)))


def families(folder: Path) -> dict[str, dict[str, sp.csr_array]]:
    def public(name: str) -> sp.csr_array:
        return common.load(next(folder.rglob(f"{name}.*")))

    def matrix(graph: nx.Graph) -> sp.csr_array:
        return sp.csr_array(nx.to_scipy_sparse_array(graph))

    square = np.random.default_rng(1).random((20_000, 2))
    return {
        "2D meshes": {
            "4elt": public("4elt"),
            "t60k": public("t60k"),
            "grid 150 x 150": matrix(nx.grid_graph([150, 150])),
            "Delaunay 100,000": common.delaunay(100_000),
        },
        "3D meshes": {
            "cti": public("cti"),
            "wing": public("wing"),
            "grid 28 x 28 x 28": matrix(nx.grid_graph([28, 28, 28])),
            "tetrahedra 30,000": tetrahedra(30_000),
        },
        "geometric": {
            "geometric 20,000": geometric(square, 9),
            "geometric 80,000": geometric(np.random.default_rng(2).random((80_000, 2)) ** 1.3, 16),
            "6 nearest 60,000": nearest(towns(60_000), 6),
            "10 nearest in 3D 30,000": nearest(towns(30_000, 3), 10),
        },
        "social": {
            "PGPgiantcompo": public("PGPgiantcompo"),
            "email-Enron": public("email-Enron"),
            "Holme-Kim 30,000": matrix(nx.powerlaw_cluster_graph(30_000, 4, 0.5, 1)),
            "power law 50,000": common.power_law(50_000),
        },
        HELD_OUT: {
            "rome99": public("rome99"),
            "roads 30,000": roads(30_000),
            "roads 150,000": roads(150_000, 5),
        },
    }
