"""Converting arrays of edges beside SciPy, and meshes beside METIS's `m2gmetis`.

python inputs.py
"""

import subprocess
import tempfile
from pathlib import Path

import common
import numpy as np
import scipy.sparse as sp
from scipy.spatial import Delaunay

import approxpart as ap


def main() -> None:
    rng, size = np.random.default_rng(0), 10**6
    ends, weights = rng.integers(0, size, (2, 10**7)), rng.random(10**7)
    doubled, order = np.hstack([ends[:, ::2], ends[::-1, ::2]]), rng.permutation(10**7)
    common.header("input", "edges", "s", "peer", "s")
    for name, edges, own in (
        ("random pairs", ends, weights),
        ("both directions", doubled[:, order], None),
        ("both directions, weighted", doubled[:, order], np.tile(weights[::2], 2)[order]),
    ):
        graph, seconds = common.timed(ap.Graph.from_edges, edges, weights=own)
        theirs = common.timed(sp.csr_array, (weights, tuple(edges)), (size, size))[1]
        common.row(name, graph.number_of_edges(), seconds, "SciPy's CSR", theirs)

    cells = Delaunay(rng.random((150_000, 3))).simplices
    ap.Graph.from_cells(cells[:9], shared=3)
    graph, seconds = common.timed(ap.Graph.from_cells, cells)
    with tempfile.TemporaryDirectory() as folder:
        mesh, dual = Path(folder, "mesh"), Path(folder, "dual.graph")
        np.savetxt(mesh, cells + 1, "%d", header=str(len(cells)), comments="")
        command = ["m2gmetis", "-gtype=dual", "-ncommon=3", mesh, dual]
        theirs = common.timed(subprocess.run, command, check=True, capture_output=True)[1]
        assert (common.load(dual) != common.from_edges(len(graph), *graph._tables[1:3])).nnz == 0
    common.row(f"{len(cells)} tetrahedra", graph.number_of_edges(), seconds, "m2gmetis", theirs)


if __name__ == "__main__":
    main()
