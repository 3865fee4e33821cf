"""What the benchmarks share: graphs from a folder, the peers, and runs in a fresh process."""

import csv
import functools
import math
import multiprocessing
import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

import approxpart as ap

SUFFIXES = (".graph", ".mtx")


def find_graphs(folder: Path, names: Sequence[str] | None = None) -> list[Path]:
    """The METIS and Matrix Market files below `folder`, small ones first or as named."""
    found = [path for path in folder.rglob("*") if path.suffix in SUFFIXES]
    if not names:
        return sorted(found, key=lambda path: path.stat().st_size)
    by_name = {path.stem: path for path in found}
    if missing := [name for name in names if name not in by_name]:
        sys.exit(f"not found below {folder}: {', '.join(missing)}")
    return [by_name[name] for name in names]


def load(path: Path) -> sp.csr_array:
    """The graph's pattern as a symmetric matrix of ones."""
    tables = ap.read_graph(path, weight=None, directed=path.suffix == ".gr")._tables
    return from_edges(len(tables.nodes), tables.tails, tables.heads)


def from_edges(size: int, tails: Any, heads: Any) -> sp.csr_array:
    half = sp.coo_array((np.ones(len(tails), np.int64), (tails, heads)), shape=(size, size))
    return sp.csr_array((half + half.T) > 0, dtype=np.int64)


def delaunay(size: int, seed: int = 0) -> sp.csr_array:
    """The Delaunay triangulation of random points in the unit square."""
    from scipy.spatial import Delaunay

    triangles = Delaunay(np.random.default_rng(seed).random((size, 2))).simplices
    return from_edges(size, triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())


def references(folder: Path, parts: int, rule: str) -> dict[str, int]:
    """Known values from `reference.csv` (graph, k, rule, value), if the folder has one."""
    path = folder / "reference.csv"
    rows = csv.DictReader(path.read_text().splitlines()) if path.exists() else []
    chosen = (row for row in rows if int(row["k"]) == parts and row["rule"].split()[0] == rule)
    return {row["graph"]: int(row["value"]) for row in chosen}


def cut_of(A: sp.csr_array, labels: Any) -> int:
    entries, labels = A.tocoo(), np.asarray(labels)
    return int(entries.data[labels[entries.row] != labels[entries.col]].sum()) // 2


def fits(labels: Any, parts: int, imbalance: float) -> bool:
    sizes = np.bincount(labels, minlength=parts)
    return (
        sizes.min() > 0 and sizes.max() <= (1 + imbalance) * math.ceil(len(labels) / parts) + 1e-9
    )


def metis(A: sp.csr_array, parts: int, imbalance: float, seed: int = 0) -> Any:
    """PyMetis's labels. It allows no less than 0.1% imbalance, so they may break the rule."""
    import pymetis

    options = pymetis.Options(ufactor=max(1, round(1000 * imbalance)), seed=seed)
    adjacency = pymetis.CSRAdjacency(A.indptr.astype(np.int64), A.indices.astype(np.int64))
    return np.asarray(
        pymetis.part_graph(parts, adjacency, options=options, recursive=parts == 2)[1]
    )


def gpmetis(A: sp.csr_array, parts: int, imbalance: float, weights: Any) -> Any:
    """The labels of METIS's own program, which unlike PyMetis takes several weights."""
    with tempfile.TemporaryDirectory() as folder:
        ap.write_graph(A, path := Path(folder, "graph.metis"), node_weight=weights)
        command = ["gpmetis", f"-ufactor={round(1000 * imbalance)}", str(path), str(parts)]
        subprocess.run(command, check=True, capture_output=True)
        return np.loadtxt(f"{path}.part.{parts}", int)


def kahip(A: sp.csr_array, parts: int, imbalance: float, seed: int = 0) -> Any:
    """The labels of one run of KaHIP's strong configuration."""
    import kahip as peer

    lists = [1] * A.shape[0], A.indptr.tolist(), A.data.tolist(), A.indices.tolist()
    return np.array(peer.kaffpa(*lists, parts, imbalance, True, seed, 2)[1])


def power_law(size: int, degree: float = 10, mixing: float = 0.3, seed: int = 0) -> sp.csr_array:
    """Degrees with the exponent 2.5, in communities of 20 nodes and up whose sizes have the
    exponent 2. The share `mixing` of the edges ignores the communities."""
    rng = np.random.default_rng(seed)
    heft = np.minimum((1 - rng.random(size)) ** (-1 / 1.5), size**0.5)
    ends = np.cumsum(np.minimum(20 / (1 - rng.random(size // 20 + 1)), size / 20).astype(int))
    limits, sums = np.append(0, np.minimum(ends, size)), np.append(0, np.cumsum(heft))

    def draw(low: Any, high: Any) -> Any:
        points = sums[low] + (sums[high] - sums[low]) * rng.random(int(size * degree / 2))
        return np.minimum(np.searchsorted(sums, points, side="right") - 1, size - 1)

    tails = draw(0, size)
    own, far = np.searchsorted(ends, tails, side="right"), rng.random(len(tails)) < mixing
    heads = draw(np.where(far, 0, limits[own]), np.where(far, size, limits[own + 1]))
    names, proper = rng.permutation(size), tails != heads
    return from_edges(size, names[tails[proper]], names[heads[proper]])


@functools.cache
def mt_kahypar_library() -> Any:
    import mtkahypar

    return mtkahypar.initialize(os.cpu_count(), False)


def mt_kahypar(
    A: sp.csr_array,
    parts: int,
    imbalance: float,
    preset: str,
    fixed: dict[int, int] | None = None,
    seed: int = 0,
) -> tuple[Any, float]:
    """The labels, and the seconds of the partitioning alone."""
    import mtkahypar

    context = mt_kahypar_library().context_from_preset(
        getattr(mtkahypar.PresetType, preset.upper())
    )
    context.set_partitioning_parameters(parts, imbalance, mtkahypar.Objective.CUT)
    mtkahypar.set_seed(seed)
    context.logging, half = False, sp.triu(A, format="coo")
    edges = list(zip(half.row.tolist(), half.col.tolist()))
    graph = mt_kahypar_library().create_graph(context, A.shape[0], len(edges), edges)
    if fixed:
        graph.add_fixed_vertices([fixed.get(node, -1) for node in range(A.shape[0])], parts)
    result, seconds = timed(graph.partition, context)
    return np.array(result.get_partition()), seconds


def kaminpar(A: sp.csr_array, parts: int, imbalance: float) -> tuple[Any, float]:
    """The labels, and the seconds of the partitioning alone: it reads graphs only from files."""
    import kaminpar as peer

    with tempfile.TemporaryDirectory() as folder:
        ap.write_graph(A, path := Path(folder, "graph.metis"), weight=None)
        graph = peer.load_graph(str(path), peer.GraphFileFormat.METIS)
    solver = peer.KaMinPar(os.cpu_count(), peer.default_context())
    labels, seconds = timed(solver.compute_partition, graph, parts, imbalance)
    return np.array(labels), seconds


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - started


def _with_peak(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    outcome, status = function(*arguments), Path("/proc/self/status")
    if status.exists():  # unlike getrusage, this does not inherit the parent's peak
        line = next(line for line in status.read_text().splitlines() if line.startswith("VmHWM"))
        return outcome, int(line.split()[1]) / 1024
    return outcome, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def isolated(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The outcome of a call in a fresh process, and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, arguments).result()


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs)) if logs else math.nan


def row(*cells: Any) -> None:
    """Print a row of a Markdown table."""
    shown = (f"{cell:.3g}" if isinstance(cell, float) and cell < 999 else cell for cell in cells)
    print(
        "|",
        " | ".join(f"{c:.0f}" if isinstance(c, float) else str(c) for c in shown),
        "|",
        flush=True,
    )


def header(*names: str) -> None:
    print(f"\n{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    row(*names)
    print("|---" + "|--:" * (len(names) - 1) + "|")


def milp(
    A: sp.csr_array, least: list[float], most: list[float], seconds: float, weights: Any = None
) -> tuple[Any, int, float]:
    """The cut, bound and seconds of HiGHS on the plain model: a binary per node and part."""
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.optimize import milp as solve

    half, size = sp.triu(A, format="coo"), A.shape[0]
    count, edges = len(most) - (len(most) == 2), np.arange(half.nnz)  # one binary serves two parts
    ends = (np.tile(edges, 2), np.append(half.row, half.col))
    across = sp.coo_array((np.repeat([1.0, -1.0], half.nnz), ends), shape=(half.nnz, size))
    across = sp.kron(sp.eye_array(count), across)
    across = sp.vstack([across, -across]) if count == 1 else across
    pay = sp.vstack([sp.eye_array(half.nnz)] * (across.shape[0] // half.nnz))
    loads = sp.kron(sp.eye_array(count), (np.ones(size) if weights is None else weights)[None])

    def rows(block: Any, low: Any, high: Any) -> LinearConstraint:
        return LinearConstraint(
            sp.hstack([block, sp.coo_array((block.shape[0], half.nnz))]), low, high
        )

    constraints = [
        LinearConstraint(sp.hstack([across, pay]), 0),
        rows(loads, least[:count], most[:count]),
    ]
    if count > 1:
        constraints.append(rows(sp.hstack([sp.eye_array(size)] * count), 1, 1))
    lower = np.zeros(count * size + half.nnz)
    lower[0] = 1  # all parts are alike
    found, spent = timed(
        solve,
        np.append(np.zeros(count * size), half.data),
        constraints=constraints,
        integrality=np.arange(len(lower)) < count * size,
        bounds=Bounds(lower, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    bound = math.ceil(max(0, found.get("mip_dual_bound") or 0) - 1e-6)
    return "none" if found.x is None else round(found.fun), bound, spent
