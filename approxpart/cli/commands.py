"""What each command does: read, call the library, report."""

import contextlib
import dataclasses
import json
import sys
import threading
import zipfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

import approxpart as ap
from approxpart import display
from approxpart.checker.parametric import ARGUMENTS, parametric_kind
from approxpart.cli.reading import Input, read_input
from approxpart.graph.numbers import show
from approxpart.primitives import ahead
from approxpart.primitives.atomic import check_writable
from approxpart.run import Run

PASSED_ON = (
    *("k", "imbalance", "size", "min_weight", "max_weight", "connected", "migration_cost"),
    *("method", "refine", "alpha", "ratio_cut", "bound", "effort", "time_limit", "solver"),
    *("tolerance", "memory_limit", "seed", "threads", "progress", "objective"),
    *("rho", "balance", "slack", "remove", "node_cost", "checkpoint"),
)


def bisect(options: Namespace) -> None:
    _solve(ap.bisection, options)


def partition(options: Namespace) -> None:
    _solve(ap.partition, options)


def certify(options: Namespace) -> None:
    _solve(ap.certify, options)


def multiway(options: Namespace) -> None:
    _solve(ap.multiway_cut, options)


def separate(options: Namespace) -> None:
    given = vars(options)
    if "slack" in given and "k" not in given:
        raise ValueError("--slack is for -k")
    if "rho" not in given:
        function = ap.balanced_partition if "k" in given else ap.balanced_cut
        _solve(function, options, takes_arcs="k" not in given)
    elif given.pop("remove", "edges") == "nodes":
        _solve(ap.vertex_separator, options, takes_arcs=True)
    elif "node_cost" in given:
        raise ValueError("--node-cost needs --remove nodes")
    else:
        _solve(ap.separator, options, takes_arcs=True)


def ratio(options: Namespace) -> None:
    _solve(ap.min_ratio_cut, options)


def verify(options: Namespace) -> None:
    given = vars(options)
    result, (graph, keywords) = ap.load(given["result_file"]), read_input(given)
    if kind := parametric_kind(result):
        raise ValueError(
            f"{given['result_file']} holds a {kind}, which is checked from Python: call "
            f"approxpart.verify with the {' and '.join(ARGUMENTS[kind][0])} that it was made for"
        )
    if getattr(getattr(result, "rule", None), "node_costs", None) is not None:
        keywords["node_cost"] = given.get("node_cost", np.ones(len(graph), int))
    with _telling(given["file"], graph), _cluster(given) as executor:
        proven = ap.verify(graph, result, executor=executor, **keywords)
    if isinstance(result, ap.DecompositionTree):
        _print({"first_cut": float(result.cut[0]), "verified": True}, as_json="json" in given)
        return
    if isinstance(result, ap.SpreadingMetric):
        figures = {"volume": result.volume, "lower_bound": proven}
    elif not isinstance(result, ap.Partition):
        figures = {"value": result.value, "lower_bound": proven}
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
    if hasattr(result, "rule"):
        shown["rule"] = result.rule.describe()
    _print(shown | {"verified": True}, as_json="json" in given)


def compile_kernels(options: Namespace) -> None:
    with Run("compile", threads=options.threads, progress=False) as run:
        print(f"{ahead.compile_all(run.threads)} kernels are ready")


def _solve(
    function: Callable[..., ap.Partition], options: Namespace, *, takes_arcs: bool = False
) -> None:
    given = vars(options)
    _check_outputs(given)
    graph, keywords = read_input(given)
    if isinstance(graph, ap.Graph) and graph.is_directed() and not takes_arcs:
        raise ValueError(
            f"{given['file']}: the graph is directed: add --keep-arcs, so that a cut pays for "
            "every "
            "arc that it crosses, or else --merge-arcs max or --undirected to make opposite "
            "arcs one edge"
        )
    keywords |= {name: given[name] for name in PASSED_ON if name in given}
    keywords |= _named_nodes(given, graph)
    if "partition_file" in given:
        keywords["parts"] = ap.read_partition(given["partition_file"], graph)
    if path := given.get("initial"):
        saved = zipfile.is_zipfile(path)
        keywords["initial"] = (
            ap.load(path) if saved else ap.read_partition(path, graph, partial=True)
        )
    for name in ("min_weight", "max_weight"):
        if isinstance(keywords.get(name), tuple):  # one for each weight, in all the parts
            keywords[name] = [keywords[name]] * (given.get("k") or len(set(keywords["parts"])))
    if "resume" in given:
        keywords["resume"] = ap.load(given["resume"])
    try:
        with _telling(given["file"], graph), _cluster(given) as executor:
            result = function(graph, executor=executor, **keywords)
    except KeyboardInterrupt as interrupt:
        if (so_far := getattr(interrupt, "result", None)) is not None:
            _report(graph, so_far, given)
            sys.stdout.flush()
        raise
    _report(graph, result, given)


@contextlib.contextmanager
def _cluster(given: dict[str, Any]) -> Iterator[Executor | None]:
    if "scheduler" not in given:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    with Client(given["scheduler"]) as client:
        yield client.get_executor(pure=False)


def _report(graph: Input, result: ap.Partition, given: dict[str, Any]) -> None:
    try:
        if "output" in given:
            ap.write_partition(result, given["output"])
        if "save" in given:
            ap.save(result, given["save"])
    finally:  # a long run's answer is shown even if it cannot be written
        _print(_figures(graph, result), as_json="json" in given)


def say(line: str) -> None:
    print("approxpart:", line, file=sys.stderr, flush=True)


@contextlib.contextmanager
def _telling(path: str, graph: Input) -> Iterator[None]:
    """Say what the reader chose: within a second, unless bad options end the work before that."""
    once = threading.Lock()

    def tell() -> None:
        if graph.reading and once.acquire(blocking=False):
            size = " and ".join(f"{count} {name}" for name, count in [*_sizes(graph).items()][:2])
            say(f"read {size} from {path}: {graph.reading}")

    (timer := threading.Timer(1, tell)).start()
    try:
        yield
        tell()
    finally:
        timer.cancel()


def _named_nodes(given: dict[str, Any], graph: Input) -> dict[str, Any]:
    """The keywords that hold nodes."""
    wanted = given.keys() & {"separate", "terminals", "together", "fix"}
    names = {str(node): node for node in graph.nodes} if wanted else {}

    def nodes(words: list[str]) -> tuple[Any, ...]:
        return tuple(names.get(word, word) for word in words)

    keywords: dict[str, Any] = {
        name: nodes(given[name]) for name in wanted & {"separate", "terminals"}
    }
    if "together" in given:
        keywords["together"] = list(map(nodes, given["together"]))
    if "fixed" in given:
        labels = ap.read_partition(given["fixed"], graph, partial=True).tolist()
        keywords["fixed"] = {node: part for node, part in zip(graph.nodes, labels) if part >= 0}
    for word, text in given.get("fix", ()):
        node, part = names.get(word, word), int(text) if text.isdecimal() else text
        if (other := keywords.setdefault("fixed", {}).setdefault(node, part)) != part:
            raise ap.InfeasibleError(f"node {node!r} is fixed in parts {other} and {part}")
    return keywords


def _check_outputs(given: dict[str, Any]) -> None:
    """Refuse before the work starts, so that neither a file nor the work is lost."""
    used = [Path(given[name]) for name in ("file", "partition_file", "fixed") if name in given]
    for name in (name for name in ("checkpoint", "output", "save") if name in given):
        path, starts = Path(given[name]), filter(None, map(given.get, ("initial", "resume")))
        # A file to start from may be replaced by one of its kind.
        unlike = [Path(old) for old in starts if zipfile.is_zipfile(old) == (name == "output")]
        for other in used + unlike:
            both = path.exists() and other.exists()
            if path.resolve() == other.resolve() or (both and path.samefile(other)):
                raise ValueError(f"{path} is named twice: writing it would destroy {other}")
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise ValueError(f"cannot write {path}: it is a folder, or its folder does not exist")
        try:
            check_writable(path)
        except OSError as error:
            raise ValueError(f"cannot write {path}: {error.strerror or error}") from None
        used.append(path)


def _sizes(graph: Input) -> dict[str, int]:
    if isinstance(graph, ap.Graph):
        return {"nodes": len(graph), "edges": graph.number_of_edges()}
    return {"nodes": len(graph), "nets": graph.number_of_nets(), "pins": graph.number_of_pins()}


def _figures(graph: Input, result: ap.Partition) -> dict[str, Any]:
    objective = getattr(result.rule, "objective", "cut")
    is_edge_cut = objective == "cut" and isinstance(graph, ap.Graph)
    return {
        **_sizes(graph),
        **({} if is_edge_cut else {"objective": objective}),
        "value": result.value,
        "lower_bound": result.lower_bound,
        "gap": display.Percent(result.gap),
        "optimal": result.optimal,
        **({} if result.checkable_bound is None else {"checkable_bound": result.checkable_bound}),
        **(
            {"cut_value": result.cut_value, "moved": len(result.moved)}
            if isinstance(result, ap.Repartition)
            else {}
        ),
        **({"removed": len(result.removed)} if isinstance(result, ap.VertexSeparator) else {}),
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
        print(f"{name.replace('_', ' '):13}", *map(_word, items))


def _word(value: Any) -> str:
    if isinstance(value, tuple):
        return ":".join(map(_word, value))
    return ("no", "yes")[value] if isinstance(value, bool) else display.text(value)
