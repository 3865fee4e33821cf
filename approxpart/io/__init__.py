"""Graph files."""

from approxpart.io.read import read_graph
from approxpart.io.write import write_graph

__all__ = ["read_graph", "write_graph"]
