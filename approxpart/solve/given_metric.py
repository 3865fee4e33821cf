"""Lengths that the caller supplies for region growing to round."""

import math
from collections.abc import Mapping
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from approxpart.bounds.trees.relaxation import Relaxation
from approxpart.graph.instance import Instance
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.results import SpreadingMetric

LENIENCY = 1 - 1e-6  # of what each row asks; the lengths are then scaled up by as much


def metric_nu(metric: Any, weights: NodeWeights, usual: Fraction) -> Fraction:
    """The share for which a `SpreadingMetric` was made, which it holds only rounded down."""
    if not isinstance(metric, SpreadingMetric) or not weights.total:
        return usual
    cap = metric.rule.max_weights[0]
    return usual if cap in (0, weights.share(usual)) else cap / weights.total


def read_lengths(instance: Instance, metric: Any, relaxation: Relaxation, nu: str) -> Array:
    """A length for each entry of `instance.prices`, feasible for `relaxation`."""
    table = metric.lengths if isinstance(metric, SpreadingMetric) else metric
    if not isinstance(table, Mapping):
        raise ValueError(
            f"metric must be a SpreadingMetric or a mapping, not a {type(metric).__name__}"
        )
    keys: Any = instance.nodes
    if on_edges := instance.node_costs is None:
        keys = zip(
            instance.name_nodes(instance.edges.tails), instance.name_nodes(instance.edges.heads)
        )
    lengths = []
    for key in keys:
        length = table.get(key)
        length = (
            table.get(key[::-1])
            if length is None and on_edges and not instance.directed
            else length
        )
        if not isinstance(length, Real) or not 0 <= float(length) < math.inf:
            raise ValueError(
                f"metric gives {key!r} the length {length!r}: it must be a number from 0 up"
            )
        lengths.append(float(length))
    given = np.where(instance.prices > 0, np.minimum(lengths, 1), 1)
    if (root := relaxation.violated_root(given, LENIENCY)) is not None:
        raise ValueError(
            f"metric is not feasible for nu = {nu}: too much weight lies near node "
            f"{instance.nodes[root]!r}. Make it longer, or give a larger nu"
        )
    return (
        given
        if relaxation.violated_root(given, 1 - 1e-11) is None
        else np.minimum(given / LENIENCY, 1)
    )
