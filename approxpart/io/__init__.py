"""Graph and hypergraph files."""

from approxpart.io.hypergraphs.read import read_hypergraph
from approxpart.io.hypergraphs.write import write_hypergraph
from approxpart.io.read import read_graph
from approxpart.io.write import write_graph

__all__ = ["read_graph", "read_hypergraph", "write_graph", "write_hypergraph"]
