"""Cut, bound, gap, time and peak memory on a folder of graphs, beside PyMetis and KaHIP.

    python benchmarks/partition.py FOLDER [--graphs NAME ...] [--time-limit SECONDS]

Weights are ignored. Each run has a process of its own. A peer's cut that breaks the size rule is
marked with *.
"""

import argparse
from pathlib import Path
from typing import Any

import common
import scipy.sparse as sp

import approxpart as ap


def solve(A: sp.csr_array, options: dict[str, Any]) -> ap.Partition:
    return ap.partition(A, **options) if "k" in options else ap.bisection(A, **options)


def ours(path: Path, options: dict[str, Any]) -> tuple[Any, ...]:
    A, small = common.load(path), common.delaunay(300)
    ap.verify(small, solve(small, {**options, "time_limit": 0.3}))  # loads the kernels
    result, seconds = common.timed(solve, A, options)
    proven, checking = common.timed(ap.verify, A, result)
    return A.shape[0], result.value, proven, f"{result.gap:.1%}", seconds, checking


def peer(path: Path, name: str, parts: int, imbalance: float) -> tuple[int, bool, float]:
    A, function = common.load(path), getattr(common, name)
    function(common.delaunay(300), parts, imbalance)
    labels, seconds = common.timed(function, A, parts, imbalance)
    return common.cut_of(A, labels), common.fits(labels, parts, imbalance), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--graphs", nargs="+", help="file names without their extension")
    parser.add_argument("-k", type=int, default=2)
    parser.add_argument("--imbalance", type=float, default=0)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--no-bound", dest="bound", action="store_false")
    given = parser.parse_args()
    options = {
        name: getattr(given, name) for name in ("imbalance", "time_limit", "threads", "bound")
    }
    options |= {"k": given.k} if given.k != 2 else {}
    known = common.references(given.folder, given.k, f"imbalance={given.imbalance:g}")
    common.header(
        *("graph", "n", "cut", "bound", "gap", "s", "verify s", "MB", "reference"),
        *("METIS", "s", "MB", "KaHIP", "s", "MB"),
    )
    ratios: dict[str, list[float]] = {"metis": [], "kahip": []}
    for path in common.find_graphs(given.folder, given.graphs):
        figures, memory = common.isolated(ours, path, options)
        cells = [path.stem, *figures, round(memory), known.get(path.stem, "")]
        for name, own_ratios in ratios.items():
            (cut, fits, seconds), memory = common.isolated(
                peer, path, name, given.k, given.imbalance
            )
            cells += [f"{cut}{'' if fits else '*'}", seconds, round(memory)]
            own_ratios += [figures[1] / cut] if cut and figures[1] else []
        common.row(*cells)
    for name, own_ratios in ratios.items():
        print(f"\ngeometric mean of cut / {name}: {common.geometric_mean(own_ratios):.3f}")


if __name__ == "__main__":
    main()
