"""Graphs times methods times seeds, into a table."""

import contextlib
import importlib
import itertools
import os
import time
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

from approxpart import options
from approxpart.docstrings import documented
from approxpart.experiments.cache import Cache, run_key
from approxpart.experiments.fingerprint import fingerprint, graph_fingerprint
from approxpart.experiments.runs import Outcome, Task, describe
from approxpart.experiments.workers import finish
from approxpart.graph.inputs.convert import is_hypergraph
from approxpart.progress import Bar
from approxpart.rules import OBJECTIVES

if TYPE_CHECKING:
    import pandas as pd

Case = tuple[Hashable, Hashable, int]  # a graph's name, a method's name and a seed


@documented()
def compare(
    graphs: Mapping[Any, Any],
    methods: Mapping[Any, Callable[..., Any]],
    *,
    seeds: Iterable[int] | int,
    objective: str | None = None,
    n_jobs: int | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> "pd.DataFrame":
    """Call each method as `method(G, seed=seed)` on each graph with each seed, and tabulate.

    `graphs` and `methods` map names to them; `seeds` lists integers, or is a count for 0, 1, ...
    The table has a row per run, in that order, with the columns `graph`, `method`, `seed`, `value`,
    `lower_bound`, `gap`, `seconds` and `error`. The figures are floats, and NaN where there is
    none. `seconds` times the call, with any first compilation. A run that raises or kills its
    worker has the cause in `error`, and the sweep goes on.

    A method must leave its graph unchanged. It may return a result of this library, a number, or a
    partition of an undirected graph or a hypergraph: sets, labels or a mapping, alone or as
    `(cut, partition)`. A partition's value is recomputed under `objective`. Its parts' sizes are
    not checked: return `certify(G, parts, imbalance=...)` for that, and for a bound.

    `n_jobs` is joblib's: None is one run at a time, and -1 a process per core. Inside
    `joblib.parallel_config`, its settings apply, so `parallel_config("dask")` uses a cluster. Its
    default workers divide the cores among them; give other runs `threads=1` if they share cores.

    `cache` is a folder, which workers need not see. Each run that succeeds is stored there as it
    ends, and is not run again. A run that failed, or whose entry is damaged, runs anew. Runs are
    recognised by content and not by name: by the graph's nodes, edges or nets and attributes, and
    by the method's code and arguments, the variables and functions that it refers to, and the
    versions of the packages that it names. Files that a method opens and programs that it starts
    are not watched.

    Parameters
    ----------
    graphs : mapping
        From names to graphs or hypergraphs.
    methods : mapping
        From names to callables.
    seeds : int or iterable of int
        The seeds, or their number.
    objective : {"cut", "km1", "volume"}, optional
        How partitions are valued; by default as the "weight" of the edges or nets that are cut. It
        is not passed to the methods. If it is given, a result of `partition` or its kin for another
        objective is valued anew, and has no bound.
    n_jobs : int, optional
        Runs at a time.
    cache : str or path, optional
        A folder in which runs are kept.

    Returns
    -------
    pandas.DataFrame
        A row per run.

    Raises
    ------
    ImportError
        If the extra `experiments` is not installed.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> methods = {"ours": ap.bisection, "by parity": lambda G, seed: [node % 2 for node in G]}
    >>> table = ap.compare({"ring": nx.cycle_graph(8)}, methods, seeds=[0])
    >>> table[["graph", "method", "value", "lower_bound"]]
      graph     method  value  lower_bound
    0  ring       ours    2.0          2.0
    1  ring  by parity    8.0          NaN
    """
    _require_extra()
    _check(graphs, methods, n_jobs)
    if objective is not None:
        _check_objective(graphs, objective)
    cases = list(itertools.product(graphs, methods, _read_seeds(seeds)))
    bar = Bar("compare", None if progress is None else options.flag("progress", progress))
    store = None if cache is None else Cache(cache)
    keys = {} if store is None else _keys(graphs, methods, cases, objective)
    outcomes = {row: kept for row, key in keys.items() if store and (kept := store.read(key))}
    tasks = [
        Task(row, graphs[graph], methods[method], seed, objective)
        for row, (graph, method, seed) in enumerate(cases)
        if row not in outcomes
    ]
    if store and any(task.row in keys for task in tasks):
        _warn_if_unwritable(store)
    began, failed = time.perf_counter(), 0
    with contextlib.closing(bar), contextlib.closing(finish(tasks, n_jobs)) as finished:
        for row, outcome in finished:
            outcomes[row] = outcome
            failed += outcome.error is not None
            if store and row in keys and outcome.error is None:
                _keep(store, keys[row], outcome)
            counts = {"runs": len(outcomes), "failed": failed}
            bar.update(time.perf_counter() - began, len(outcomes) / len(cases), counts)
    return _table(cases, outcomes)


def _require_extra() -> None:
    for package in ("pandas", "joblib"):
        try:
            importlib.import_module(package)
        except ImportError as error:
            raise ImportError(
                f'compare needs {package}: pip install "approxpart[experiments]"', name=package
            ) from error


def _check(graphs: Any, methods: Any, n_jobs: Any) -> None:
    for name, given in (("graphs", graphs), ("methods", methods)):
        if not isinstance(given, Mapping):
            raise ValueError(f"{name} must map names to {name}, and is a {type(given).__name__}")
    for name, method in methods.items():
        if not callable(method):
            raise ValueError(
                f"method {name!r} must be a callable f(G, seed=), not a {type(method).__name__}"
            )
    whole = isinstance(n_jobs, Integral) and not isinstance(n_jobs, bool)
    if n_jobs is not None and (not whole or n_jobs == 0):
        raise ValueError(f"n_jobs must be None or an integer other than 0, not {n_jobs!r}")


def _check_objective(graphs: Mapping[Any, Any], objective: Any) -> None:
    options.choice("objective", objective, OBJECTIVES)
    for name, G in graphs.items():
        if objective == "volume" and is_hypergraph(G):
            raise ValueError(
                f'objective="volume" is for graphs, and {name!r} is a hypergraph: use "km1"'
            )


def _read_seeds(seeds: Any) -> list[int]:
    if isinstance(seeds, Iterable):
        return [options.count("each seed", seed, 0) for seed in seeds]
    return list(range(options.count("seeds", seeds)))


def _keys(
    graphs: Mapping[Any, Any], methods: Mapping[Any, Any], cases: list[Case], objective: str | None
) -> dict[int, str]:
    """The cache key of each row that can have one."""
    of_graph = _fingerprints("graph", graphs, graph_fingerprint)
    of_method = _fingerprints("method", methods, fingerprint)
    return {
        row: run_key(of_graph[graph], of_method[method], seed, objective)
        for row, (graph, method, seed) in enumerate(cases)
        if graph in of_graph and method in of_method
    }


def _fingerprints(
    kind: str, things: Mapping[Any, Any], digest: Callable[[Any], str]
) -> dict[Any, str]:
    found = {}
    for name, thing in things.items():
        try:
            found[name] = digest(thing)
        except Exception as error:
            warnings.warn(
                f"{kind} {name!r} is not cached, since a change in it could not be told "
                f"({describe(error)})",
                stacklevel=4,
            )
    return found


def _warn_if_unwritable(store: Cache) -> None:
    """Say so before the work. It is no error, as a folder that can only be read is still of use."""
    try:
        store.check_writable()
    except OSError as error:
        cause = error.strerror or error
        warnings.warn(f"the cache folder cannot be written: {cause}", stacklevel=3)


def _keep(store: Cache, key: str, outcome: Outcome) -> None:
    """A full disk must not cost the sweep its table."""
    try:
        store.write(key, outcome)
    except OSError as error:
        warnings.warn(f"a run could not be cached: {error.strerror or error}", stacklevel=3)


def _table(cases: list[Case], outcomes: Mapping[int, Outcome]) -> "pd.DataFrame":
    import pandas as pd

    rows = [(*case, *outcomes[row]) for row, case in enumerate(cases)]
    table = pd.DataFrame(rows, columns=["graph", "method", "seed", *Outcome._fields])
    table["error"] = pd.Series([row[-1] for row in rows], dtype=object)
    return table.astype(dict.fromkeys(("value", "lower_bound", "gap", "seconds"), float))
