"""Hypergraphs beside Mt-KaHyPar, METIS and a MILP, and the bounds for circuits.

    python hypergraphs.py {peer,bounds,volume,scale,exact} FOLDER [--seconds S] [--rows WORD ...]

FOLDER holds the hMETIS files and the graphs.
"""

import argparse
import math
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import common
import numpy as np
import scipy.sparse as sp

import approxpart as ap

# For two parts of 48% to 52%, from TILOS-AI-Institute/HypergraphPartitioning.
BEST_KNOWN = {"ibm01": 201, "ibm01.weight": 216, "ibm02": 325, "ibm03": 952, "ibm05": 1728}
BEST_KNOWN |= {"neuron": 243}
SETTINGS = ((2, "cut"), (8, "cut"), (8, "km1"), (64, "cut"), (64, "km1"))  # with two, both agree


def hypergraphs(given: argparse.Namespace) -> Iterator[tuple[str, ap.Hypergraph]]:
    for path in sorted(given.folder.rglob("*.hgr")):
        if any(word in path.stem for word in given.rows):
            yield path.stem, ap.read_hypergraph(path)


def mt_kahypar(H: ap.Hypergraph, k: int, objective: str, preset: str) -> tuple[int, float]:
    """The value at 3% imbalance, and the seconds of the partitioning alone."""
    import mtkahypar

    peer, (first, pins) = common.mt_kahypar_library(), H._tables.nets
    context = peer.context_from_preset(getattr(mtkahypar.PresetType, preset.upper()))
    context.set_partitioning_parameters(k, 0.03, getattr(mtkahypar.Objective, objective.upper()))
    context.logging, nets = False, [net.tolist() for net in np.split(pins, first[1:-1])]
    weights = H.node_weights.tolist(), H.weights.tolist()
    made = peer.create_hypergraph(context, len(H), len(nets), nets, *weights)
    result, seconds = common.timed(made.partition, context)
    return getattr(result, objective)(), seconds


def peer(given: argparse.Namespace) -> None:
    """Each cell has our value, then Mt-KaHyPar's and its seconds, which are our time limit."""
    common.header("hypergraph", *(f"{k} parts, {objective}" for k, objective in SETTINGS))
    ratios: dict[Any, list[float]] = {setting: [] for setting in SETTINGS}
    for name, H in hypergraphs(given):
        cells = []
        for k, objective in SETTINGS:
            if H.node_weights.max() > 1.03 * math.ceil(H.node_weights.sum() / k):
                cells.append("a node is too heavy")
                continue
            theirs, seconds = mt_kahypar(H, k, objective, "quality")
            ours = ap.partition(H, k, objective=objective, bound=False, time_limit=seconds).value
            ratios[k, objective].append(ours / theirs)
            cells.append(f"{ours} / {theirs} in {seconds:.2f}")
        common.row(name, *cells)
    common.row("geometric mean of the ratios", *map(common.geometric_mean, ratios.values()))


def bounds(given: argparse.Namespace) -> None:
    names = "best known", "cut", "bound", "bound / best", "verify s", "8 parts: km1", "bound"
    common.header("circuit", *names)
    shares = []
    for name, H in hypergraphs(given):
        if best := BEST_KNOWN.get(name):
            most = int(H.node_weights.sum()) * 52 // 100
            two = ap.partition(H, 2, max_weight=most, time_limit=given.seconds)
            proven, checking = common.timed(ap.verify, H, two)
            eight = ap.partition(H, 8, objective="km1", time_limit=given.seconds / 3)
            figures = best, two.value, proven, proven / best, checking
            common.row(name, *figures, eight.value, ap.verify(H, eight))
            shares += [proven / best] * name.startswith("ibm")
    print(f"\nOver the ibm circuits, the geometric mean is {common.geometric_mean(shares):.3f}.")


def volume(given: argparse.Namespace) -> None:
    """Each cell has our volume and seconds, then METIS's volume."""
    import pymetis

    common.header("graph", "2 parts", "8 parts", "64 parts", "geometric mean of the ratios")
    names = ["4elt", "t60k", "cti", "wing", "email", "PGPgiantcompo"]
    for path in common.find_graphs(given.folder, names):
        A, cells, ratios = common.load(path), [], []
        adjacency = pymetis.CSRAdjacency(A.indptr.astype(np.int64), A.indices.astype(np.int64))
        for k in (2, 8, 64):
            options = pymetis.Options(ufactor=30, objtype=1)
            labels = pymetis.part_graph(k, adjacency, options=options, recursive=False)[1]
            theirs = ap.certify(A, list(labels), objective="volume", bound=False).value
            ours = ap.partition(A, k, objective="volume", bound=False)
            ratios.append(ours.value / theirs)
            cells.append(f"{ours.value} in {ours.seconds:.1f} / {theirs}")
        common.row(path.stem, *cells, common.geometric_mean(ratios))


def _large(kind: str) -> ap.Hypergraph:
    """The column nets of a matrix with its diagonal, of about ten million nonzeros."""
    A = common.power_law(950_000) if kind == "power law" else common.delaunay(1_430_000)
    A = A + sp.eye_array(A.shape[0])
    return ap.Hypergraph.from_matrix(
        sp.hstack([A, np.ones((A.shape[0], 1))]) if "all" in kind else A
    )


def _ours(path: Path, k: int) -> tuple[Any, float]:
    options: Any = {"objective": "km1", "effort": "fast", "bound": False}
    ap.partition(common.delaunay(3000), k, **options | {"objective": "volume"})  # loads the kernels
    result, seconds = common.timed(ap.partition, ap.read_hypergraph(path), k, **options)
    return result.value, seconds


def _theirs(path: Path, k: int) -> tuple[Any, float]:
    return mt_kahypar(ap.read_hypergraph(path), k, "km1", "default")


def scale(given: argparse.Namespace) -> None:
    common.header("matrix", "pins", "parts", "km1", "s", "MB", "Mt-KaHyPar's default", "s")
    for kind, parts in (
        ("mesh", (2, 64)),
        ("mesh, and a net of all nodes", (64,)),
        ("power law", (8,)),
    ):
        if any(word in kind for word in given.rows):
            with tempfile.TemporaryDirectory() as folder:
                with warnings.catch_warnings(action="ignore"):  # that the file counts from 1
                    ap.write_hypergraph(H := _large(kind), path := Path(folder, "large.hgr"))
                for k in parts:
                    ours, memory = common.isolated(_ours, path, k)
                    theirs = common.isolated(_theirs, path, k)[0]
                    common.row(kind, H.number_of_pins(), k, *ours, memory, *theirs)


def milp(H: ap.Hypergraph, most: int, seconds: float) -> tuple[Any, int, float]:
    """The cut, bound and seconds of HiGHS on the plain model of two parts. It has a binary per
    node, and for each net the greatest and the least of its pins' binaries."""
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.optimize import milp as solve

    nets, size, count = H._tables.nets, len(H), H.number_of_nets()
    rows = np.arange(len(nets.pins))
    node = sp.coo_array((np.ones(len(rows)), (rows, nets.pins)), shape=(len(rows), size))
    net = sp.coo_array((np.ones(len(rows)), (rows, nets.owners)), shape=(len(rows), count))
    between = sp.block_array([[-node, net, None], [node, None, -net]])
    weight, lower = np.append(H.node_weights, np.zeros(2 * count)), np.zeros(size + 2 * count)
    lower[0], costs = 1, H.weights * (nets.sizes > 0)  # the parts are alike
    found, spent = common.timed(
        solve,
        np.concatenate([np.zeros(size), costs, -costs]),
        constraints=[
            LinearConstraint(between, 0),
            LinearConstraint(weight, weight.sum() - most, most),
        ],
        integrality=np.arange(len(lower)) < size,
        bounds=Bounds(lower, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    bound = math.ceil(max(0, found.get("mip_dual_bound") or 0) - 1e-6)
    return "none" if found.x is None else round(found.fun), bound, spent


def _small(folder: Path) -> Iterator[tuple[str, ap.Hypergraph]]:
    """Blocks of circuits, as our own partitions cut them out, and fine-grain models."""
    for name, k in (("ibm01", 8), ("ibm02", 16), ("ibm03", 16)):
        H = ap.read_hypergraph(next(folder.rglob(f"{name}.hgr")))
        parts = ap.partition(H, k, effort="fast", bound=False).parts
        block = next(part for part in parts if 1 in part)
        nets = [[node for node in net if node in block] for net in H.nets.values()]
        yield (
            f"1/{k} of {name}",
            ap.Hypergraph([n for n in nets if len(n) > 1], nodes=sorted(block)),
        )
    for path in common.find_graphs(folder, ["dolphins", "lesmis", "polbooks", "power"]):
        yield f"{path.stem}, fine-grain", ap.Hypergraph.from_matrix(common.load(path), "fine-grain")


def exact(given: argparse.Namespace) -> None:
    common.header("two parts, 3%", "nodes", "cut", "bound", "s", "MILP's cut", "bound", "s")
    for name, H in _small(given.folder):
        if any(word in name for word in given.rows):
            result = ap.partition(H, 2, method="exact", time_limit=given.seconds)
            theirs = (
                () if given.no_milp else milp(H, int(result.rule.max_weights[0]), given.seconds)
            )
            common.row(name, len(H), result.value, ap.verify(H, result), result.seconds, *theirs)


def main() -> None:
    suites = {suite.__name__: suite for suite in (peer, bounds, volume, scale, exact)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suite", choices=suites)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--rows", nargs="+", default=[""], help="only those with such a word")
    parser.add_argument("--no-milp", action="store_true")
    given = parser.parse_args()
    for k in (2, 3):  # loads the kernels
        ap.partition(common.delaunay(3000), k, objective="volume", time_limit=1)
    suites[given.suite](given)


if __name__ == "__main__":
    main()
