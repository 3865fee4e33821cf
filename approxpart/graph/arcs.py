"""Making one edge of the arcs between two nodes."""

from fractions import Fraction

import numpy as np

from approxpart.graph.adjacency import pair_keys
from approxpart.graph.gate import edge_values
from approxpart.graph.numbers import exact_array
from approxpart.graph.tables import Tables


def merge_arcs(tables: Tables, combine: str) -> Tables:
    """Parallel arcs add up first. Integers stay exact."""
    values, size = edge_values(tables, "weight"), len(tables.nodes)
    if values.dtype.kind == "i" and int(np.abs(values).max(initial=0)) * len(values) >= 2**52:
        values = values.astype(object)
    keys, pair = np.unique(pair_keys(tables.tails, tables.heads, size), return_inverse=True)
    places = (tables.tails > tables.heads).astype(np.int64), pair
    sums, exists = np.zeros((2, len(keys)), values.dtype), np.zeros((2, len(keys)), bool)
    np.add.at(sums, places, values)
    exists[places] = True
    one, other = np.where(exists, sums, sums[::-1])
    half = Fraction(1, 2) if values.dtype == object else 0.5
    merged = np.maximum(one, other) if combine == "max" else (one + other) * half
    tails, heads = np.divmod(keys, max(1, size))
    weights = exact_array(merged, lambda _: "the weight of merged arcs")
    return tables._replace(tails=tails, heads=heads, edge_data={"weight": weights})
