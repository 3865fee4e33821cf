"""The options that say whether edges or nodes are removed."""

from typing import Any

import numpy as np

from approxpart import options
from approxpart.graph.gate import admit, node_values
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number


def admit_for_removal(
    G: Any, remove: str, weight: Any, node_weight: Any, node_cost: Any, *, directed: bool = True
) -> tuple[Instance, tuple[Number, ...] | None]:
    """The graph, and the `node_costs` of its rule."""
    if options.choice("remove", remove, ("edges", "nodes")) == "edges":
        options.refuse('with remove="edges"', node_cost=node_cost is not None)
        return admit(G, weight, node_weight, directed=directed), None
    options.refuse('with remove="nodes"', weight=weight not in ("weight", None))
    instance = admit(G, None, node_weight, directed=directed)
    given = np.ones(instance.size, np.int64) if node_cost is None else node_cost
    costs = node_values(instance.tables, given, "cost")
    return instance.with_node_costs(costs), tuple(costs.tolist())
