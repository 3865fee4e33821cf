"""What one call's checker has valued before, so that a growing proof is not checked again whole."""

import dataclasses
import hashlib
import pickle
import weakref
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np

from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.rules import Rule

Value = TypeVar("Value")


class Met(NamedTuple):
    """A certificate that proves `bound` under `rule`, on the graph with that `fingerprint`."""

    rule: Rule
    graph: str
    certificate: Any
    bound: Fraction
    unused: Array


class Memory:
    """While `met` is a list, it gets every certificate that is not for a single case."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, Hashable, Any]] = {}
        self.met: list[Met] | None = None

    def recall(self, evidence: Any, key: Hashable, compute: Callable[[], Value]) -> Value:
        """`compute()`, which must depend only on that very object and on what `key` holds."""
        known, place = self._known, id(evidence)
        if place in known and known[place][0]() is evidence and known[place][1] == key:
            return known[place][2]
        value = compute()
        if type(evidence).__weakrefoffset__:
            known[place] = weakref.ref(evidence, lambda _: known.pop(place, None)), key, value
        return value


def fingerprint(instance: Instance) -> str:
    """It tells graphs apart as far as floats do, on any machine and in any order of the edges."""
    nets = instance.tables.nets
    ends = instance.edges[1:3] if nets is None else nets
    arrays = *ends, instance.prices, *(weights.floats for weights in instance.all_weights)
    return hashlib.sha256(np.concatenate(arrays, dtype="<f8").tobytes()).hexdigest()


def digest(instance: Instance, rule: Rule) -> bytes:
    """Equal only for exactly the same graph and rule, as a remembered bound needs."""
    graph = instance.directed, instance.tails, instance.heads, instance.tables.nets
    weights = [weights.values for weights in instance.all_weights]
    data = repr(dataclasses.astuple(rule)), graph, instance.capacities, instance.node_costs, weights
    return hashlib.sha256(pickle.dumps(data)).digest()
