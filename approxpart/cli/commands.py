"""What each command does: read, call the library, report."""

import dataclasses
import json
import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import approxpart as ap
from approxpart import display
from approxpart.graph.numbers import show

READING = ("format", "header", "ends", "encoding", "max_bytes", "max_nodes")
PASSED_ON = (
    *("k", "imbalance", "size", "min_weight", "max_weight", "connected"),
    *("method", "refine", "alpha", "bound", "effort", "time_limit", "solver", "tolerance"),
    *("memory_limit", "seed", "threads", "progress"),
)


def bisect(options: Namespace) -> None:
    _solve(ap.bisection, options)


def partition(options: Namespace) -> None:
    _solve(ap.partition, options)


def certify(options: Namespace) -> None:
    _solve(ap.certify, options)


def verify(options: Namespace) -> None:
    given = vars(options)
    result, (graph, keywords) = ap.load(given["result_file"]), _read(given)
    if getattr(getattr(result, "rule", None), "node_costs", None) is not None:
        keywords["node_cost"] = given.get("node_cost", np.ones(len(graph), int))
    proven = ap.verify(graph, result, **keywords)
    if isinstance(result, ap.SpreadingMetric):
        figures = {"volume": result.volume, "lower_bound": proven}
    else:
        figures = _figures(
            graph, dataclasses.replace(result, lower_bound=proven, checkable_bound=None)
        )
    shown: dict[str, Any] = {
        k: v for k, v in figures.items() if k not in ("method", "status", "seconds")
    }
    if proven < result.lower_bound:
        shown["claimed_bound"] = result.lower_bound
        shown["checked"] = f"only {show(proven)} of the claimed {show(result.lower_bound)}"
    _print(shown | {"rule": result.rule.describe(), "verified": True}, as_json="json" in given)


def _solve(function: Callable[..., ap.Partition], options: Namespace) -> None:
    given = vars(options)
    _check_outputs(given)
    graph, keywords = _read(given)
    if graph.is_directed():
        raise ValueError(f"{given['file']} holds a directed graph: add --undirected to use it")
    keywords |= {name: given[name] for name in PASSED_ON if name in given}
    for keyword, name in (("initial", "initial"), ("parts", "partition_file")):
        if name in given:
            keywords[keyword] = ap.read_partition(given[name], graph)
    if "separate" in given:
        names = {str(node): node for node in graph.nodes}
        keywords["separate"] = tuple(names.get(name, name) for name in given["separate"])
    result = function(graph, **keywords)
    try:
        if "output" in given:
            ap.write_partition(result, given["output"])
        if "save" in given:
            ap.save(result, given["save"])
    finally:  # a long run's answer is shown even if it cannot be written
        _print(_figures(graph, result), as_json="json" in given)


def _read(given: dict[str, Any]) -> tuple[ap.Graph, dict[str, Any]]:
    """The graph, and the keywords that make the library use the chosen weights."""
    reading: dict[str, Any]
    reading = {name: given[name] for name in READING if name in given}
    if "weight" in given:
        reading["weight"] = None if given["weight"].lower() == "none" else given["weight"]
    if "undirected" in given:
        reading["directed"] = False
    name = given.get("node_weight", "")
    if name and name.lower() != "none":
        reading["node_weight"] = int(name) if name.isdigit() else name
    graph = ap.read_graph(given["file"], **reading)
    return graph, {"node_weight": np.ones(len(graph), int)} if name.lower() == "none" else {}


def _check_outputs(given: dict[str, Any]) -> None:
    """Refuse before the work starts, so that neither a file nor the work is lost."""
    used = [Path(given[name]) for name in ("file", "partition_file") if name in given]
    for path in (Path(given[name]) for name in ("output", "save") if name in given):
        for other in used:
            both = path.exists() and other.exists()
            if path.resolve() == other.resolve() or (both and path.samefile(other)):
                raise ValueError(f"{path} is named twice: writing it would destroy {other}")
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise ValueError(f"cannot write {path}: it is a folder, or its folder does not exist")
        if not path.exists() and not os.access(path.resolve().parent, os.W_OK):
            raise ValueError(f"cannot write {path}: its folder is read-only")
        used.append(path)


def _figures(graph: ap.Graph, result: ap.Partition) -> dict[str, Any]:
    return {
        "nodes": graph.number_of_nodes(),
        "edges": graph.number_of_edges(),
        "value": result.value,
        "lower_bound": result.lower_bound,
        "gap": display.Percent(result.gap),
        "optimal": result.optimal,
        **({} if result.checkable_bound is None else {"checkable_bound": result.checkable_bound}),
        "part_weights": result.part_weights,
        "connected": result.connected,
        "method": result.method,
        "status": result.status,
        "seconds": round(result.seconds, 3),
    }


def _print(figures: dict[str, Any], *, as_json: bool) -> None:
    if as_json:
        print(json.dumps(figures, default=float))
        return
    for name, value in figures.items():
        items = value if isinstance(value, tuple) else (value,)
        words = (("no", "yes")[v] if isinstance(v, bool) else display.text(v) for v in items)
        print(f"{name.replace('_', ' '):13}", *words)
