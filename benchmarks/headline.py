"""The first table: a graph of each kind within 3%, beside METIS and Mt-KaHyPar's quality preset.

python headline.py FOLDER
"""

import sys
from pathlib import Path

import common
import networkx as nx
import scipy.sparse as sp
from scale import graph

import approxpart as ap


def main() -> None:
    folder = Path(sys.argv[1])
    random = sp.csr_array(nx.to_scipy_sparse_array(nx.gnp_random_graph(1000, 0.1, seed=1)))
    names = "graph", "nodes", "parts", "cut", "proven bound", "s", "METIS", "s", "Mt-KaHyPar", "s"
    common.header(*names)
    for title, source, k, limit in (
        ("a mesh, 4elt", "4elt", 2, 10),
        ("a social graph, PGP", "PGPgiantcompo", 2, 10),
        ("a random graph, G(n, 0.1)", random, 2, 10),
        ("many parts, 4elt", "4elt", 64, 10),
        ("a Delaunay mesh", "1000000", 64, 120),
    ):
        A = graph(folder, source) if isinstance(source, str) else source
        ours, seconds = common.timed(ap.partition, A, k, time_limit=limit)
        figures = [ours.value, ap.verify(A, ours), f"{seconds:.0f}"]
        del ours
        peers = common.timed(common.metis, A, k, 0.03), common.mt_kahypar(A, k, 0.03, "quality")
        for labels, spent in peers:
            figures += [
                f"{common.cut_of(A, labels)}{'*' * (not common.fits(labels, k, 0.03))}",
                f"{spent:.2g}",
            ]
        common.row(title, f"{A.shape[0]:,}", k, *figures)


if __name__ == "__main__":
    main()
