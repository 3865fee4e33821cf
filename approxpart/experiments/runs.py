"""One run of one method, and the figures that are read off its answer."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from approxpart.graph.gate import admit
from approxpart.graph.inputs.convert import is_hypergraph
from approxpart.graph.net_instance import NetInstance
from approxpart.graph.numbers import float_below, total
from approxpart.rules import SizeRule
from approxpart.solve.given import read_parts

OBJECTIVES = ("value", "volume", "upper_bound")  # of a cut, a metric and an `lp.Solution`


class Outcome(NamedTuple):
    value: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    error: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Task:
    """What a worker is sent. It is no tuple, which Dask would search for tasks of its own."""

    row: int
    graph: Any
    method: Callable[..., Any]
    seed: int
    objective: str | None = None

    def arguments(self) -> tuple[Any, ...]:
        """For `perform`. Dask scatters a graph only if that is an argument of its own."""
        is_searched = isinstance(self.graph, tuple | list | dict | set | str)
        return (self,) if is_searched else (replace(self, graph=None), self.graph)


def perform(task: Task, *graph: Any) -> tuple[int, Outcome]:
    task, began = replace(task, graph=graph[0]) if graph else task, time.perf_counter()
    try:
        answer = task.method(task.graph, seed=task.seed)
        seconds = time.perf_counter() - began
        return task.row, _read(task.graph, answer, task.objective)._replace(seconds=seconds)
    except (Exception, SystemExit) as error:
        return task.row, Outcome(seconds=time.perf_counter() - began, error=describe(error))


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _read(G: Any, answer: Any, objective: str | None) -> Outcome:
    if objective and _has_other_objective(G, answer, objective):
        return Outcome(_value(G, answer, objective))
    if _is_number(answer):
        return Outcome(float(answer))
    for name in OBJECTIVES:
        value: Any = getattr(answer, name, None)
        if _is_number(value):
            bound, gap = (getattr(answer, field, None) for field in ("lower_bound", "gap"))
            return Outcome(
                float(value),
                None if bound is None else float_below(bound),
                None if gap is None else float(gap),
            )
    return Outcome(_value(G, _partition(answer), objective or "cut"))


def _has_other_objective(G: Any, answer: Any, objective: str) -> bool:
    """Whether it is a partition of ours whose value and bound mean something else."""
    rule = getattr(answer, "rule", None)
    if not isinstance(rule, SizeRule) or rule.objective == objective:
        return False
    if "volume" in (rule.objective, objective):
        return True
    return is_hypergraph(G) and len(rule.max_weights) > 2  # otherwise cut and km1 are the same


def _is_number(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _partition(answer: Any) -> Any:
    """The parts in a peer's answer, which may come as `(cut, parts)` or with a `membership`."""
    parts = getattr(answer, "membership", answer)
    if isinstance(parts, str | bytes) or not isinstance(parts, Iterable):
        raise TypeError(
            f"a method must return a result, a number or a partition, not {type(answer).__name__}"
        )
    pair = parts if isinstance(parts, tuple | list) else ()
    if len(pair) == 2 and _is_number(pair[0]) and not _is_number(pair[1]):
        return _partition(pair[1])
    return parts


def _value(G: Any, parts: Any, objective: str) -> float:
    instance = admit(G, nets=True)
    labels = read_parts(instance, parts, "the method's partition")
    if isinstance(instance, NetInstance):
        instance.km1 = objective == "km1"
        return float(instance.cost(labels))
    cut = np.flatnonzero(labels[instance.tails] != labels[instance.heads])
    if objective == "volume":
        ends = np.stack([instance.tails[cut], instance.heads[cut]]).astype(np.int64)
        return float(len(np.unique(ends * instance.size + labels[ends[::-1]])))
    return float(total(instance.given[cut]))
