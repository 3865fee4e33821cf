"""From arrays back to the caller's nodes: the way out, which every problem takes."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.bounds.prover import Proof
from approxpart.bounds.trees.relaxation import Relaxation
from approxpart.certificates.packing import no_proof
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, total
from approxpart.primitives.arrays import Array, groups
from approxpart.results import (
    EdgeLengths,
    Links,
    NodeLengths,
    Partition,
    Repartition,
    SpreadingMetric,
    VertexSeparator,
    is_closed,
)
from approxpart.rules import PieceRule, Rule, SizeRule
from approxpart.rules.reduction import Reduction
from approxpart.run import Run


def cut_fields(instance: Instance, labels: Array, *, linked: bool = True) -> dict[str, Any]:
    """The fields of a `Cut` that follow from its labels."""
    labels = labels.astype(np.int64)
    parts = groups(labels, int(labels.max()) + 1)
    return {
        "parts": tuple(frozenset(instance.name_nodes(part)) for part in parts),
        "labels": labels,
        "nodes": instance.nodes,
        "cut_edges": instance.name_edges(instance.crossing(labels)),
        "links": _links(instance, labels) if linked else None,
    }


def _links(instance: Instance, labels: Array) -> Links:
    ends, count = np.array([labels[instance.tails], labels[instance.heads]]), int(labels.max()) + 1
    across = np.flatnonzero(ends[0] != ends[1])
    across = across[ends[:, across].min(axis=0) >= 0]
    ones, others = ends[:, across] if instance.directed else np.sort(ends[:, across], axis=0)
    keys, pair = np.unique(ones * count + others, return_inverse=True)
    sums = (_sum(instance.given[across[own]]) for own in groups(pair, len(keys)))
    pairs = (keys // count).tolist(), (keys % count).tolist()
    return Links(instance.directed, tuple(zip(pairs[0], pairs[1], sums)))


def _sum(weights: Array) -> Number:
    """Those of a range cut may be near the largest float."""
    try:
        return total(weights)
    except OverflowError:
        return sum(map(Fraction, weights.tolist()))


def part_fields(instance: Instance, labels: Array) -> dict[str, Any]:
    """The fields of a `Partition` that follow from its labels, all but its value."""
    count = int(labels.max()) + 1
    sums = [tuple(map(own.report, own.sums(labels, count))) for own in instance.all_weights]
    piece_labels = labels[np.unique(instance.pieces(labels), return_index=True)[1]]
    return {
        **cut_fields(instance, labels),
        "part_weights": sums[0] if instance.others is None else tuple(zip(*sums)),
        "connected": tuple((np.bincount(piece_labels + 1)[1:] == 1).tolist()),
    }


def named_lengths(instance: Instance, lengths: Array) -> EdgeLengths:
    """From a length for each of `instance.edges`."""
    own = np.unique(instance.merged, return_index=True)[1]  # one of the caller's, per edge
    ends = instance.tails[own], instance.heads[own]
    return EdgeLengths(instance.nodes, *ends, lengths, instance.directed)


def assemble_metric(
    instance: Instance, rule: PieceRule, lengths: Array, relaxation: Relaxation, run: Run
) -> SpreadingMetric:
    """`lengths` are feasible, and for the entries of `instance.prices`."""
    on_nodes = instance.node_costs is not None
    return SpreadingMetric(
        lengths=NodeLengths(instance.nodes, lengths)
        if on_nodes
        else named_lengths(instance, lengths),
        volume=math.fsum((lengths * instance.prices).tolist()),
        lower_bound=relaxation.lower,
        nodes=instance.nodes,
        rule=rule,
        certificate=relaxation.certificate(),
        history=relaxation.history,
        method=relaxation.solver,
        status=why_stopped(run, relaxation.status, False),
        seconds=run.seconds,
    )


def why_stopped(run: Run, status: str | None, closed: bool) -> str:
    """`status` is the prover's own, or "done" where there was none."""
    if closed:
        return "optimal"
    return status or ("time_limit" if run.timed else "work_limit")


def assemble(
    instance: Instance,
    labels: Array,
    rule: Rule,
    proof: Proof | None,
    run: Run,
    method: str,
    reduction: Reduction | None = None,
) -> Partition:
    """The result for `labels`, with the bound that `proof` gives for `rule`.

    Given a `reduction` of `instance`, that is the graph which the proof is about.
    """
    priced = instance if reduction is None else reduction.instance
    value = priced.cost(labels if priced is instance or not reduction else reduction.lower(labels))
    bound, fields = priced.round_up(proof.lower if proof else 0), part_fields(instance, labels)
    if proof and (checkable := priced.round_up(proof.checkable)) < bound:
        fields["checkable_bound"] = checkable
    kind: type[Partition] = Partition
    if isinstance(rule, SizeRule) and rule.migration is not None:
        old, kind = np.array(rule.migration.old_parts), Repartition
        fields["moved"] = frozenset(
            instance.name_nodes(np.flatnonzero((old >= 0) & (old != labels)))
        )
        fields["cut_value"] = instance.cost(labels)
    if instance.node_costs is not None:
        fields["removed"] = frozenset(instance.name_nodes(np.flatnonzero(labels < 0)))
        kind = VertexSeparator
    return kind(
        **fields,
        value=value,
        lower_bound=bound,
        rule=rule,
        certificate=proof.certificate if proof else no_proof(priced.size, instance.directed),
        history=proof.history if proof else (),
        method=method,
        status=why_stopped(run, proof.status if proof else "done", is_closed(value, bound)),
        seconds=run.seconds,
    )
