"""From a call's options to the fixed nodes, the groups and the migration of a size rule."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

from approxpart import options
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import LARGEST, SMALLEST, exact_array
from approxpart.primitives.arrays import Array
from approxpart.rules import Migration, SizeRule


def with_ties(instance: Instance, rule: SizeRule, fixed: Any, together: Any) -> SizeRule:
    count = len(rule.max_weights)
    return replace(rule, fixed=_fixed(instance, fixed, count), together=_groups(instance, together))


def with_migration(rule: SizeRule, cost: Any, old: Array | None) -> SizeRule:
    """`old` has each node's part in `initial`, or -1. A float cost is read as edge weights are."""
    if cost is None:
        return rule
    options.refuse("without initial", migration_cost=old is None)
    assert old is not None
    exact = options.at_least("migration_cost", cost, 0)
    if exact and not SMALLEST <= exact <= LARGEST:
        raise ValueError(f"migration_cost must be 0 or from {SMALLEST} to {LARGEST}, not {cost!r}")
    return replace(
        rule, migration=Migration(exact_array([cost], str).tolist()[0], (*old.tolist(),))
    )


def _fixed(instance: Instance, fixed: Any, count: int) -> tuple[tuple[Hashable, int], ...]:
    if fixed is None:
        return ()
    if not hasattr(fixed, "items"):
        raise ValueError(f"fixed must map nodes to parts, and is a {type(fixed).__name__}")
    parts: dict[int, int] = {}
    for node, part in fixed.items():
        position = instance.position(node, "fixed")
        if isinstance(part, bool) or not isinstance(part, Integral) or not 0 <= int(part) < count:
            raise ValueError(
                f"fixed puts node {node!r} in part {part!r}, and the parts are 0 to {count - 1}"
            )
        if parts.setdefault(position, int(part)) != part:
            raise ValueError(f"fixed lists node {node!r} twice")
    return tuple((instance.nodes[position], parts[position]) for position in sorted(parts))


def _groups(instance: Instance, together: Any) -> tuple[tuple[Hashable, ...], ...]:
    def is_collection(value: Any) -> bool:
        return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)

    if together is None:
        return ()
    if not is_collection(together):
        raise ValueError(f"together must list groups of nodes, and is a {type(together).__name__}")
    groups = set()
    for group in together:
        if not is_collection(group):
            raise ValueError(
                f"together must list groups of nodes, as in [[a, b], [c, d]], and holds {group!r}"
            )
        groups.add(tuple(sorted({instance.position(node, "together") for node in group})))
    return tuple(
        tuple(instance.nodes[at] for at in group) for group in sorted(groups) if len(group) > 1
    )
