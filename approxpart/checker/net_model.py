"""What a proof about the graph of a `NetModel` proves about its hypergraph.

Take any answer, and put each star's centre in the part that holds the most weight of its legs.
That obeys the same limits, as centres weigh nothing. A net that touches l parts then has edges cut
that weigh at most its *load*, or under "km1" at most l / 2 times its load. The load is:

- for a clique, the most that any split of its pins cuts. Under "km1" splits in two are enough, as
  each of the l groups against the rest is one, and together they count every cut edge twice;
- for a star, all its legs less the share 1 / l of them that stays with the centre. Under "km1" that
  is for l = 2, since 1 - 1 / l is at most l / 4.

So a net whose load is within its weight pays at least what its edges cost. Any other net has its
greatest possible shortfall taken off the bound. And a net that the limits force into several parts
pays what its load leaves of its weight, for each of those after the first.
"""

import functools
import itertools
import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from approxpart.certificates.derived import NetModel
from approxpart.checker.constraints import RuleChecker
from approxpart.checker.fields import floats, index, require
from approxpart.checker.nets import paid
from approxpart.checker.problem import ROUNDING
from approxpart.graph.instance import Instance
from approxpart.graph.net_instance import NetInstance, rebuilt
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array, groups, offsets
from approxpart.rules import SizeRule, WeightLimits

MOST_SPLITS = 4096  # labellings of a clique; beyond that, all its edges count as cut


class Modelled(NamedTuple):
    instance: Instance
    rule: SizeRule
    offset: Fraction  # from the graph's bound to the hypergraph's
    load: Array  # per net, at most its weight


def read_model(sizes: RuleChecker, model: NetModel, case: Array) -> Modelled:
    hypergraph = sizes.instance
    require(isinstance(hypergraph, NetInstance), "a model of nets is for a hypergraph")
    assert isinstance(hypergraph, NetInstance)
    (first, pins), pin_counts = hypergraph.nets, hypergraph.nets.sizes.astype(np.int64)
    is_star = pin_counts > index(model.clique_pins, "clique_pins", 2**10)
    starts = offsets(np.where(is_star, pin_counts, pin_counts * (pin_counts - 1) // 2), np.int64)
    weights = floats(model.weights, "the weights of a model of nets", 0)
    require(len(weights) == starts[-1], "a model of nets has not a weight for each edge")
    require(weights.max(initial=0) < 1e150, "a model of nets has a weight that is out of range")
    km1 = sizes.rule.objective != "cut"
    centres = hypergraph.size + np.cumsum(is_star) - 1
    (tails, heads), load = np.empty((2, len(weights)), np.int32), np.zeros(len(is_star))
    distinct, kinds = np.unique(pin_counts, return_inverse=True)
    for count, nets in zip(distinct.tolist(), groups(kinds, len(distinct))):
        members = pins[first[nets, None] + np.arange(count)]
        places = starts[nets, None] + np.arange(starts[nets[0] + 1] - starts[nets[0]])
        parts = min(count, sizes.count, 2 if km1 else count)
        if is_star[nets[0]]:
            tails[places], heads[places] = members, centres[nets, None]
            load[nets] = weights[places].sum(axis=1) * ((parts - 1) / parts)
        else:
            one, other = np.triu_indices(count, 1)
            tails[places], heads[places] = members[:, one], members[:, other]
            for split in _splits(count, parts):
                load[nets] = np.maximum(load[nets], weights[places[:, split]].sum(axis=1))
    load = load * (1 + (np.diff(starts) + 8) * 2.0**-52) + 1e-300 * (load > 0)
    capacities = hypergraph.capacities.astype(np.float64) * (1 - 2.0**-51)
    most = np.minimum(pin_counts, max(2, sizes.count)) if km1 else 2
    shortfalls = np.maximum(load - capacities, load * most / 2 - capacities * (most - 1))
    shortfall = Fraction(math.fsum(shortfalls[shortfalls > 0].tolist())) * (1 + 4 * ROUNDING)
    size = hypergraph.size + int(is_star.sum())
    instance = rebuilt(
        hypergraph,
        Tables(range(size), tails, heads, False, {}, {}),
        weights,
        lambda node_weights: node_weights.merged(np.arange(hypergraph.size), size),
    )
    forced = _fewest_parts(sizes, hypergraph) - 1
    forced[paid(hypergraph, case, "cut")] = 0  # a proof by cases counts those for itself
    spare = np.maximum(0, capacities - load) * (forced if km1 else forced > 0)
    offset = Fraction(math.fsum(spare[spare > 0].tolist())) * (1 - 4 * ROUNDING) - shortfall
    load = np.where(forced > 0, capacities, np.minimum(load, capacities))
    return Modelled(instance, _model_rule(sizes), offset, load)


def _fewest_parts(sizes: RuleChecker, hypergraph: NetInstance) -> Array:
    """Per net: it needs that many parts for its weight, or leaves too few nodes for any others."""
    (first, pins), real = hypergraph.nets, sizes.contraction.real
    outside = real - np.diff(offsets(pins < real)[first])
    fewest = np.maximum(1, (sizes.count - outside) * (not sizes.rule.at_most))
    for each in sizes.by_weight:
        counts = each.weights.counts.astype(np.int64 if each.weights.lossless else object)
        most = max(1, max(most for _, most in each.spans()))
        needed = -(-np.add.reduceat(counts[pins], first[:-1]) // most)
        fewest = np.maximum(fewest, np.minimum(needed, sizes.count).astype(np.int64))
    return fewest


@functools.cache
def _splits(pins: int, parts: int) -> list[Array]:
    """For each way to put the pins into that many parts or fewer, the pairs that it cuts."""
    one, other = np.triu_indices(pins, 1)
    if parts >= pins or parts ** (pins - 1) > MOST_SPLITS:
        return [np.arange(len(one))]
    labels = np.array([(0, *rest) for rest in itertools.product(range(parts), repeat=pins - 1)])
    return [np.flatnonzero(cut) for cut in np.unique(labels[:, one] != labels[:, other], axis=0)]


def _model_rule(sizes: RuleChecker) -> SizeRule:
    """The limits are those that parts can really reach, since a centre alone now fills a part."""
    first, *others = (
        WeightLimits(
            *(tuple(end * each.weights.unit for end in ends) for ends in zip(*each.spans()))
        )
        for each in sizes.by_weight
    )
    fixed_part = sizes.contraction.fixed_part
    fixed = tuple(
        (node, int(fixed_part[node])) for node in np.flatnonzero(fixed_part >= 0).tolist()
    )
    rule = SizeRule(first.min_weights, first.max_weights, fixed=fixed, other_weights=tuple(others))
    return replace(rule, at_most=sizes.rule.at_most, separate=tuple(sizes.apart) or None)
