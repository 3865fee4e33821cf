"""From arrays back to the caller's nodes: the way out, which every problem takes."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from approxpart.bounds.trees.relaxation import Relaxation
from approxpart.branching.brancher import Brancher
from approxpart.certificates.packing import no_proof
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, as_multiples, float_below, is_whole
from approxpart.primitives.arrays import Array, groups
from approxpart.results import Guarantee, Partition, VertexSeparator, is_closed
from approxpart.rules import Rule
from approxpart.run import Run

Prover = Relaxation | Brancher


class Rounder:
    """Rounds a lower bound up to the next value that a sum of `costs` can have."""

    def __init__(self, costs: Array) -> None:
        self._costs, self._whole = costs, is_whole(costs)

    @cached_property
    def _step(self) -> Fraction:
        return as_multiples(np.unique(self._costs))[1]

    def __call__(self, bound: float | Fraction) -> Number:
        rounded = math.ceil(Fraction(bound) / self._step) * self._step if bound else Fraction(0)
        return int(rounded) if self._whole else float_below(rounded)


def cut_fields(instance: Instance, labels: Array) -> dict[str, Any]:
    """The fields of a `Cut` that follow from its labels."""
    labels = labels.astype(np.int64)
    parts = groups(labels, int(labels.max()) + 1)
    return {
        "parts": tuple(frozenset(instance.name_nodes(part)) for part in parts),
        "labels": labels,
        "nodes": instance.nodes,
        "cut_edges": instance.name_edges(instance.crossing(labels)),
    }


def part_fields(instance: Instance, labels: Array) -> dict[str, Any]:
    """The fields of a `Partition` that follow from its labels, all but its value."""
    count, weights = int(labels.max()) + 1, instance.weights
    piece_labels = labels[np.unique(instance.pieces(labels), return_index=True)[1]]
    return {
        **cut_fields(instance, labels),
        "part_weights": tuple(map(weights.report, weights.sums(labels, count))),
        "connected": tuple((np.bincount(piece_labels + 1)[1:] == 1).tolist()),
    }


def why_stopped(run: Run, relaxation: Prover | None, closed: bool) -> str:
    if closed:
        return "optimal"
    if relaxation is None:
        return "done"
    return relaxation.status or ("time_limit" if run.timed else "work_limit")


def assemble(
    instance: Instance,
    labels: Array,
    rule: Rule,
    relaxation: Prover | None,
    run: Run,
    method: str,
    guarantee: Guarantee | None = None,
) -> Partition:
    """The result for `labels`, with the bound that `relaxation` has proven for `rule`."""
    value = instance.cost(labels)
    round_up = Rounder(instance.costs)
    bound = round_up(relaxation.lower if relaxation else 0)
    proof = relaxation.certificate() if relaxation else no_proof(instance.size, instance.directed)
    fields = part_fields(instance, labels)
    if isinstance(relaxation, Brancher) and relaxation.checkable < relaxation.lower:
        fields["checkable_bound"] = round_up(relaxation.checkable)
    kind: type[Partition] = Partition
    if instance.node_costs is not None:
        fields["removed"] = frozenset(instance.name_nodes(np.flatnonzero(labels < 0)))
        kind = VertexSeparator
    return kind(
        **fields,
        value=value,
        lower_bound=bound,
        rule=rule,
        certificate=proof,
        guarantee=guarantee,
        history=relaxation.history if relaxation else (),
        method=method,
        status=why_stopped(run, relaxation, is_closed(value, bound)),
        seconds=run.seconds,
    )
