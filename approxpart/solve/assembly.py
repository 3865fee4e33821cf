"""From arrays back to the caller's nodes: the way out, which every problem takes."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.bounds.checking import CheckedProof, Checker
from approxpart.bounds.trees.relaxation import Relaxation
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, float_below, total
from approxpart.primitives.arrays import Array, groups
from approxpart.results import (
    EdgeLengths,
    Links,
    NodeLengths,
    Partition,
    SpreadingMetric,
    is_closed,
)
from approxpart.rules import PieceRule
from approxpart.run import Run
from approxpart.solve.problem import Problem


def cut_fields(instance: Instance, labels: Array, *, linked: bool = True) -> dict[str, Any]:
    """The fields of a `Cut` that follow from its labels."""
    labels, cut = labels.astype(np.int64), np.flatnonzero(instance.crossing(labels))
    parts, is_linked = groups(labels, int(labels.max()) + 1), instance.tables.net_names is None
    return {
        "parts": tuple(frozenset(instance.name_nodes(part)) for part in parts),
        "labels": labels,
        "nodes": instance.nodes,
        "cut_edges": instance.name_edges(cut),
        "links": _links(instance, labels, cut) if linked and is_linked else None,
    }


def _links(instance: Instance, labels: Array, cut: Array) -> Links:
    """Where arcs or nodes are paid for, the edges between parts are not those that are `cut`."""
    if instance.directed or instance.node_costs is not None:
        cut = np.flatnonzero(labels[instance.tails] != labels[instance.heads])
    ends, count = labels.take([instance.tails[cut], instance.heads[cut]]), int(labels.max()) + 1
    has_both = ends.min(axis=0) >= 0
    across, ends = cut[has_both], ends[:, has_both]
    ones, others = ends if instance.directed else np.sort(ends, axis=0)
    keys, pair = np.unique(ones * count + others, return_inverse=True)
    sums = (_sum(instance.given[across[edges]]) for edges in groups(pair, len(keys)))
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
    sums = [
        tuple(map(weights.report, weights.sums(labels, count))) for weights in instance.all_weights
    ]
    pieces = instance.pieces(labels)
    piece_labels = np.full(int(pieces.max()) + 2, -1)  # the last entry takes the removed nodes
    piece_labels[pieces] = labels
    return {
        **cut_fields(instance, labels),
        "part_weights": sums[0] if instance.others is None else tuple(zip(*sums)),
        "connected": tuple((np.bincount(piece_labels + 1)[1:] == 1).tolist()),
    }


def named_lengths(instance: Instance, lengths: Array) -> EdgeLengths:
    """From a length for each of `instance.edges`."""
    first = np.unique(instance.merged, return_index=True)[1]  # one of the caller's, per edge
    ends = instance.tails[first], instance.heads[first]
    return EdgeLengths(instance.nodes, *ends, lengths, instance.directed)


def assemble_metric(
    instance: Instance, rule: PieceRule, lengths: Array, relaxation: Relaxation, run: Run
) -> SpreadingMetric:
    """`lengths` are feasible, and for the entries of `instance.prices`."""
    proof = Checker(instance, rule).confirm(relaxation.proof())
    volume, on_edges = math.fsum((lengths * instance.prices).tolist()), instance.node_costs is None
    return SpreadingMetric(
        lengths=named_lengths(instance, lengths)
        if on_edges
        else NodeLengths(instance.nodes, lengths),
        volume=volume,
        lower_bound=min(float_below(proof.proven), volume),  # no lengths fit too heavy a node
        nodes=instance.nodes,
        rule=rule,
        certificate=proof.certificate,
        history=proof.history,
        method=relaxation.solver,
        status=_why_stopped(proof, run),
        seconds=run.seconds,
    )


def assemble(
    problem: Problem, labels: Array, proof: CheckedProof, run: Run, method: str
) -> Partition:
    """The result for `labels`, which are on the problem's derived graph."""
    restored = problem.restore(labels)
    value = problem.value(problem.derivation.derive(restored))
    return problem.result(
        restored,
        **part_fields(problem.derivation.original, restored),
        value=value,
        lower_bound=proof.lower_bound,
        checkable_bound=proof.checkable_bound
        if proof.checkable_bound < proof.lower_bound
        else None,
        rule=problem.rule,
        certificate=proof.certificate,
        history=proof.history,
        method=method,
        status="optimal" if is_closed(value, proof.lower_bound) else _why_stopped(proof, run),
        seconds=run.seconds,
    )


def _why_stopped(proof: CheckedProof, run: Run) -> str:
    return proof.status or ("time_limit" if run.timed else "work_limit")
