"""The option `initial`: an old partition as a start, and as the numbering of the new one."""

from typing import Any

import numpy as np

from approxpart import options
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.primitives.matching import best_matching
from approxpart.refinement.connectivity import spread
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints
from approxpart.solve.given import read_parts


def read_initial(
    instance: Instance, initial: Any, count: int, refine: bool, migrating: bool
) -> Array | None:
    """Each node's old part, or FREE. Only with a migration cost may parts be added."""
    if initial is None:
        return None
    options.refuse("with refine=False", initial=not refine)
    old = read_parts(instance, initial, "initial", count)
    if old.max() == FREE:
        raise ValueError("initial gives no node of the graph a part")
    if old.max() >= count:
        node = instance.nodes[int(old.argmax())]
        raise ValueError(
            f"initial puts node {node!r} in a part beyond the {count} part(s) that are asked for: "
            "to drop a part, leave its nodes out, and they move for free"
        )
    is_outdated = FREE in old or len(getattr(initial, "nodes", old)) != len(old)
    if (used := len(np.unique(old))) < count and not (is_outdated or migrating):
        raise ValueError(
            f"initial has {used} part(s), and {count} are asked for: to add parts, give a "
            "migration_cost, which may be 0"
        )
    return old


def as_start(constraints: Constraints, old: Array) -> Array:
    """On the solvers' graph. A node with no old part joins the nearest one that has a part."""
    reduction, labels = constraints.reduction, np.maximum(old, 0)
    if FREE in old:
        spread(reduction.original.adjacency, labels, old != FREE)
    if constraints.rule.fixed and not reduction.cost:
        labels = _matched(labels, reduction.fixed, constraints.count, None)
    return reduction.derive(labels)


def renumbered(constraints: Constraints, labels: Array, old: Array) -> Array:
    """The caller's nodes' `labels`, numbered so that the most nodes keep their `old` part.

    A part takes only a number under which it obeys the rule.
    """
    count, reduction, allowed = constraints.count, constraints.reduction, None
    unlike = any(len(set(sizes.part_kinds())) > 1 for sizes in constraints.all_sizes)
    if unlike or constraints.rule.fixed:
        allowed, lowered = np.ones((count, count), bool), reduction.derive(labels)
        for sizes in constraints.all_sizes:
            loads = np.array(sizes.loads(lowered)[:count], sizes.weight.dtype)[:, None]
            allowed &= (loads >= sizes.low) & (loads <= sizes.high)
        taken = np.unique(reduction.fixed[reduction.fixed != FREE])
        allowed[taken] = allowed[:, taken] = False
        np.fill_diagonal(allowed, True)
    return _matched(labels, old, count, allowed)


def _matched(labels: Array, wanted: Array, count: int, allowed: Array | None) -> Array:
    known = wanted != FREE
    return best_matching(labels[known], wanted[known], np.ones(known.sum()), count, allowed)[labels]
