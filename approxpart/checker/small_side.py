"""What a `SmallSideProof` proves.

Count only the weight inside a set of nodes, C in all. If no part holds more than U of it, some
union S of parts holds at least min(C - U, C / 3) and at most C / 2. Nor does S hold more than all
nodes less any one part's least weight: either S or the heavier rest lacks that part.

Let S weigh at most s, and let x be 1 in S. Take a tree T with the root v. If v is outside S, all of
T's weight in S is parted from it, and otherwise all but at most s. In both cases the cut edges
carry

    sum(w(u) x(u), u in T) + (w(T) - 2 s) x(v).

So trees within the capacities put a price on each node, and the cut costs at least the prices in S.
A flow in the room that is left adds each node's outflow. For any level >= 0, that sum is at least
level times the least weight of S, less all that nodes lack of level times their weight.
"""

import math
from fractions import Fraction

import numpy as np

from approxpart.certificates.packing import TreePacking
from approxpart.certificates.small_side import SmallSideProof, WeightRange
from approxpart.checker.fields import flag, index, integers, items, number, require
from approxpart.checker.loads import add_up, read_table
from approxpart.checker.pairs import Pairs
from approxpart.checker.problem import ROUNDING, Check, Checked, Problem, spending_all
from approxpart.graph.numbers import float_above, total
from approxpart.primitives.arrays import Array

HUGE = 1e250


def check_small_side(problem: Problem, proof: SmallSideProof, _: Check) -> Checked:
    instance, sizes = problem.instance, problem.exact_parts("a proof for a small side")
    checker = sizes.by_weight[index(proof.which, "which", len(sizes.by_weight))]
    inside = integers(proof.inside, "inside", 0, 2) > 0
    require(len(inside) == instance.size, "inside has not an entry per node")
    held, (floors, caps) = int(total(checker.weights.counts[inside])), zip(*checker.spans())
    least, most = min(held - max(caps), -(-held // 3)), min(held // 2, checker.whole - max(floors))
    require(0 < least <= most, "the rule leaves no side whose weight is known")
    pairs, shares, bounds = Pairs(instance), checker.shares() * inside, []
    for span in items(proof.ranges, "ranges"):
        require(isinstance(span, WeightRange), "a range is damaged")
        top = index(span.most, "a range's most", checker.whole + 1)
        require(top >= least, "the ranges are not in order")
        ends = Fraction(least, checker.whole), float_above(Fraction(top, checker.whole))
        bounds.append(_bound(span, pairs, shares, *ends))
        least = top + 1
    require(least > most, "the ranges do not cover every weight")
    bound, allowance = min(bounds, key=lambda pair: pair[0] - pair[1])
    return spending_all(bound, instance, allowance)


@np.errstate(over="ignore", invalid="ignore")
def _bound(
    span: WeightRange, pairs: Pairs, shares: Array, least: Fraction, most: float
) -> tuple[Fraction, Fraction]:
    """What the range proves as computed, and the most that rounding can have added to that."""
    packing, size = span.packing, len(shares)
    require(isinstance(packing, TreePacking), "a range lacks its trees")
    require(not flag(packing.directed, "directed"), "the graph's direction differs")
    share, level = (float(number(entry, "a range's number", 0, HUGE)) for entry in span[2:4])
    table = read_table(packing, size, False)
    chunks = items(packing.chunks, "the certificate's chunks")
    require(chunks, "a range lacks its trees")
    totals = add_up(table, chunks, np.ascontiguousarray(shares[None, table.order]))
    links = np.flatnonzero(totals.load)
    child = table.order[np.searchsorted(table.first, links, side="right") - 1]
    parent, load = table.order[table.parents[links]], totals.load[links] * share
    keys = np.minimum(child, parent) * size + np.maximum(child, parent)
    place = np.searchsorted(pairs.keys, keys)
    require(
        (np.append(pairs.keys, -1)[place] == keys).all(), "a tree uses an edge that the graph lacks"
    )
    loose = float((2 * size + len(totals.roots) + pairs.terms) * ROUNDING)
    room = pairs.capacities * (1 - loose) - np.bincount(place, load, len(pairs.keys)) * (1 + loose)
    require((room >= 0).all(), "the trees do not fit the capacities")
    outflow, traffic = pairs.outflow(span.amounts, float(number(span.unit, "unit")), room)

    # A node passes up its own weight beyond what it gets from below, and a root gets the rest.
    rooted = totals.multipliers * share
    prices = np.bincount(child, load, size) - np.bincount(parent, load, size) + outflow
    prices = prices + np.bincount(
        table.order[totals.roots], 2 * rooted * (totals.masses - most), size
    )
    gross = 2 * (load.sum() + traffic + (rooted * (totals.masses + most)).sum()) + level
    require(gross < 1e300, "the multipliers are so large that they overflow")
    lacking = math.fsum(np.minimum(0, prices - level * shares).tolist())
    return Fraction(level) * least + Fraction(lacking), Fraction(2 * loose * gross + 1e-200)
