"""Graph files."""

from approxpart.io.read import read_graph

__all__ = ["read_graph"]
