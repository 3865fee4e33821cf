"""Two-way refinement between neighbouring parts, which can trade nodes at full weight."""

import numpy as np

from approxpart.graph.adjacency import Adjacency, arc_tails
from approxpart.primitives.arrays import Array, groups
from approxpart.refinement.connectivity import part_pieces
from approxpart.refinement.moves import Parts
from approxpart.refinement.subgraphs import Subgraphs
from approxpart.refinement.two_parts import TwoParts
from approxpart.rules.constraint import FREE, Limits
from approxpart.run import Run


def refine_pairs(
    graph: Adjacency,
    limits: Limits,
    parts: Parts,
    rng: np.random.Generator,
    run: Run,
) -> None:
    """This keeps only `parts.label` and `parts.weight` up to date."""
    labels, weight, count = parts.label, parts.weight, len(limits.high)
    ends = labels[arc_tails(graph.first)], labels[graph.head]
    across = ends[0] < ends[1]
    keys = np.unique(ends[0][across].astype(np.int64) * count + ends[1][across])
    members, subgraphs = groups(labels, count), Subgraphs(graph)
    for key in rng.permutation(keys)[: 4 * count].tolist():
        one, other = divmod(key, count)
        both, now = int(weight[one] + weight[other]), int(weight[one])
        low = max(int(limits.low[one]), both - int(limits.high[other]))
        high = min(int(limits.high[one]), both - int(limits.low[other]))
        if run.expired() or low > high:
            continue
        nodes = np.concatenate([members[one], members[other]])
        pair, side = subgraphs(nodes), (labels[nodes] == other).astype(np.int32)
        fixed_part = (
            np.where(limits.fixed_part[nodes] == FREE, FREE, side)
            if len(limits.fixed_part)
            else None
        )
        TwoParts(pair, low, high, run, fixed_part=fixed_part).polish(side, rng)
        new = int(pair.weight[side == 0].sum())
        worse = max(low - new, new - high) > max(0, low - now, now - high)
        if not worse and _keeps_the_rest(pair, limits, nodes, side, [one, other]):
            members[one], members[other] = nodes[side == 0], nodes[side == 1]
            labels[members[one]], labels[members[other]] = one, other
            weight[one], weight[other] = new, both - new


def _keeps_the_rest(
    pair: Adjacency, limits: Limits, nodes: Array, side: Array, both: list[int]
) -> bool:
    """Whether the new sides obey what `TwoParts` does not know."""
    dummies = limits.dummies[nodes] if len(limits.dummies) else limits.dummies
    real = side[~dummies] if len(dummies) else side
    if real.all() or not real.any():
        return False
    if len(limits.loads):
        held = np.array([limits.loads[nodes[side == half]].sum(axis=0) for half in (0, 1)])
        if ((held < limits.least[both]) | (held > limits.most[both])).any():
            return False
    return not limits.connected or part_pieces(pair, side, dummies).max() == 1 + dummies.sum()
