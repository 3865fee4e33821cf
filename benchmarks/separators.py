"""A directed separator and a vertex separator at rho = 1/2, with default effort.

python benchmarks/separators.py DIRECTED_FILE UNDIRECTED_FILE
"""

import sys

import common
import networkx as nx

import approxpart as ap


def main() -> None:
    common.header("call", "n", "value", "bound", "own value", "ceiling", "s")
    for function, path, directed in zip(
        (ap.separator, ap.vertex_separator), sys.argv[1:], (True, False)
    ):
        graph = ap.read_graph(path, directed=directed)
        function(nx.gnm_random_graph(300, 900, seed=0, directed=directed), 0.5, time_limit=1)
        result, seconds = common.timed(function, graph, 0.5)
        own = function(graph, 0.5, refine=False, bound=False)
        figures = result.value, ap.verify(graph, result), own.value, own.guarantee.ceiling
        common.row(function.__name__, len(graph), *figures, seconds)


if __name__ == "__main__":
    main()
