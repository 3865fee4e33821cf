"""The dynamic program's own bisection as n grows: cut, charge, time and memory, beside METIS.

    python benchmarks/feige_krauthgamer.py [FOLDER --graphs NAME ...]

Without a folder it runs on Delaunay meshes of random points.
"""

import argparse
from pathlib import Path
from typing import Any

import common

import approxpart as ap

OWN: dict[str, Any] = {"method": "feige_krauthgamer", "refine": False, "bound": False}


def measure(source: Path | int) -> tuple[Any, ...]:
    A = common.delaunay(source) if isinstance(source, int) else common.load(source)
    ap.bisection(common.delaunay(300), **OWN)  # loads the kernels
    tree, dividing = common.timed(ap.decomposition_tree, A)
    result, combining = common.timed(ap.bisection, A, tree=tree, **OWN)
    peer = common.cut_of(A, common.metis(A, 2, 0))
    return A.shape[0], result.value, result.charge, peer, tree.depths.max(), dividing, combining


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--graphs", nargs="+")
    given = parser.parse_args()
    sources: list[Any] = [250, 1000, 4000, 16000]
    if given.folder:
        sources = common.find_graphs(given.folder, given.graphs)
    common.header("graph", "n", "cut", "charge", "METIS", "depth", "tree s", "table s", "MB")
    for source in sources:
        figures, memory = common.isolated(measure, source)
        common.row(getattr(source, "stem", "random mesh"), *figures, round(memory))


if __name__ == "__main__":
    main()
