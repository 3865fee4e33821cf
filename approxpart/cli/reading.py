"""From the flags for reading to a graph or a hypergraph."""

from pathlib import Path
from typing import Any

import numpy as np

import approxpart as ap
from approxpart.io import registry as graphs
from approxpart.io.foreign import HypergraphFileError
from approxpart.io.hypergraphs import registry as hypergraphs

Input = ap.Graph | ap.Hypergraph

READING = ("format", "model", "header", "ends", "encoding", "max_bytes", "max_nodes")
GRAPHS_ONLY = ("header", "ends", "directed", "keep_arcs", "merge_arcs")
SHARED = ("json", "u")  # extensions that a graph's file may have too


def read_input(given: dict[str, Any]) -> tuple[Input, dict[str, Any]]:
    """The graph, and the keywords that make the library use the chosen weights."""
    reading: dict[str, Any]
    reading = {name: given[name] for name in READING if name in given}
    if "weight" in given:
        reading["weight"] = None if given["weight"].lower() == "none" else given["weight"]
    if "directed" in given and "undirected" in given:
        raise ValueError("--directed cannot be used with --undirected")
    if given.keys() & {"directed", "undirected"}:
        reading["directed"] = "directed" in given
    name = given.get("node_weight", "")
    if name and name.lower() != "none":
        reading["node_weight"] = int(name) if name.isdigit() else name
    try:
        graph = _read_file(given, reading)
    except ap.InvalidGraphError:
        if "," not in name:  # a single attribute's name may have a comma, so that is tried first
            raise
        reading["node_weight"] = [int(word) if word.isdigit() else word for word in name.split(",")]
        graph = _read_file(given, reading)
    if isinstance(graph, ap.Graph) and given.keys() & {"keep_arcs", "merge_arcs"}:
        graph = graph.to_undirected(given.get("merge_arcs"))
    return graph, {"node_weight": np.ones(len(graph), int)} if name.lower() == "none" else {}


def _read_file(given: dict[str, Any], reading: dict[str, Any]) -> Input:
    path = given["file"]
    word = given.get("format", graphs.suffix_of(Path(path))).lower().strip(". ")
    may_be_graph = word in (SHARED[:1] if "format" in given else SHARED) or not hypergraphs.find(
        word
    )
    if may_be_graph and "model" not in given:
        try:
            return ap.read_graph(path, **reading)
        except HypergraphFileError:
            if not Path(path).is_file():  # a pipe cannot be read again
                raise
    for name in (name for name in GRAPHS_ONLY if name in given):
        raise ValueError(
            f"{path} is read as a hypergraph, and --{name.replace('_', '-')} is for graphs"
        )
    return ap.read_hypergraph(path, **reading)
