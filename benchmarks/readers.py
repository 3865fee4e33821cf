"""Reading a file of a million edges in five formats, beside networkx, in seconds of CPU time.

python readers.py [--edges N] [--no-peer]
"""

import argparse
import gc
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import common
import networkx as nx
import numpy as np

import approxpart as ap

PEERS = {
    "edgelist": lambda path: nx.read_edgelist(path, nodetype=int, data=[("weight", float)]),
    "graphml": nx.read_graphml,
    "gexf": nx.read_gexf,
    "gml": nx.read_gml,
    "dot": None,  # networkx needs pydot or pygraphviz for this format.
}


def random_graph(count: int) -> ap.Graph:
    """Distinct edges among a fifth as many nodes, with weights of three decimals."""
    rng = np.random.default_rng(0)
    pairs = np.unique(np.sort(rng.integers(0, count // 5, (2 * count, 2))), axis=0)
    pairs = rng.permutation(pairs[pairs[:, 0] != pairs[:, 1]])[:count]
    return ap.Graph.from_edges(pairs.T, weights=rng.uniform(1, 100, count).round(3))


def seconds(read: Callable[[Path], Any], path: Path, count: int) -> float:
    gc.collect()
    started = time.process_time()
    graph = read(path)
    spent = time.process_time() - started
    assert graph.number_of_edges() == count
    return spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=10**6)
    parser.add_argument("--no-peer", action="store_true")
    arguments = parser.parse_args()
    count, graph = arguments.edges, random_graph(arguments.edges)
    common.header("format", "MB", "s", "networkx, s")
    with tempfile.TemporaryDirectory() as folder:
        for extension, peer in PEERS.items():
            path = Path(folder, f"graph.{extension}")
            ap.write_graph(graph, path)
            if extension == "edgelist":
                ap.read_graph(path)  # This loads the compiled kernels.
            ours = seconds(ap.read_graph, path, count)
            theirs = seconds(peer, path, count) if peer and not arguments.no_peer else ""
            common.row(extension, path.stat().st_size / 1e6, ours, theirs)


if __name__ == "__main__":
    main()
