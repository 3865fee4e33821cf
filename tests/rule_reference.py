"""Random size rules of every kind, and their optima from a list of all labelings."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import strategies as st

import approxpart as ap

CAPACITIES = [ref.INTEGERS, ref.INTEGERS, ref.FLOATS, ref.WIDE]
WEIGHTS = [
    st.just(1),
    st.integers(0, 3),
    st.sampled_from([0.1, 0.2, 0.5]),
    st.sampled_from([1, 2**70]),
]


def exact(number):
    return Fraction(str(number))


def optimum(G, k, options, cut=None):
    """The least value, or None. This reads the options as the manual does, and not the rule.

    `cut` gives the objective of some labels, which is by default the edge cut.
    """
    rows = np.array(options.get("node_weight", [1] * len(G)), object).reshape(len(G), -1)
    columns = [list(map(exact, column)) for column in rows.T]
    best, cost, old = None, Fraction(options.get("migration_cost", 0)), options.get("initial", {})
    spans = [limits(column, k, which, options) for which, column in enumerate(columns)]
    for labels in itertools.product(range(k), repeat=len(G)):
        obeys = (
            len(set(labels)) == k
            and all(labels[node] == part for node, part in options.get("fixed", {}).items())
            and all(len({labels[v] for v in group}) <= 1 for group in options.get("together", ()))
            and len({labels[node] for node in options.get("separate", ())}) != 1
            and all(
                low <= sum(w for w, own in zip(column, labels) if own == part) <= high
                for column, span in zip(columns, spans)
                for part, (low, high) in enumerate(span)
            )
        )
        if obeys and options.get("connected"):
            parts = ([v for v in G if labels[v] == part] for part in range(k))
            obeys = all(nx.is_connected(G.subgraph(part)) for part in parts)
        if obeys:
            value = cut(labels) if cut else ref.cut_cost(G, labels)
            value += cost * sum(labels[v] != old[v] for v in old)
            best = value if best is None else min(best, value)
    return best


def limits(column, k, which, options):
    def own(value):
        return exact(value[which] if isinstance(value, tuple) else value)

    whole = sum(column)
    if "size" in options:
        return [(weight, weight) for weight in (own(options["size"]), whole - own(options["size"]))]
    if "imbalance" not in options:
        ends = options.get("min_weight", [0] * k), options.get("max_weight", [whole] * k)
        return [(own(low), own(high)) for low, high in zip(*ends)]
    mean = math.ceil(whole / k) if all(w.denominator == 1 for w in column) else whole / k
    return [(0, (1 + own(options["imbalance"])) * mean)] * k


@st.composite
def problems(draw):
    """Most rules are drawn around a hidden partition, so that they can be met."""
    k = draw(st.sampled_from([2, 2, 3, 3, 4]))
    G = draw(ref.graphs(8 - k // 2 - k // 4, k, draw(st.sampled_from(CAPACITIES))))
    nodes, parts, options = st.sampled_from(list(G)), st.integers(0, k - 1), {}
    hidden = draw(st.permutations([*range(k), *(draw(parts) for _ in range(len(G) - k))]))
    kinds = draw(st.lists(st.sampled_from(WEIGHTS), min_size=1, max_size=3))
    rows = options["node_weight"] = [[draw(kind) for kind in kinds] for _ in G]
    held = [
        tuple(
            sum(exact(row[j]) for row, own in zip(rows, hidden) if own == p)
            for j in range(len(kinds))
        )
        for p in range(k)
    ]
    style = draw(
        st.sampled_from(["imbalance", "imbalance", "limits", "size" if k == 2 else "limits"])
    )
    if style == "imbalance":
        options["imbalance"] = tuple(draw(st.sampled_from([0, 0.3, 1, 3])) for _ in kinds)
    elif style == "size":
        options["size"] = held[0]
    else:
        options["max_weight"] = [tuple(w + draw(st.integers(0, 2)) for w in own) for own in held]
        if draw(st.booleans()):
            options["min_weight"] = [
                tuple(w * draw(st.integers(0, 1)) for w in own) for own in held
            ]
    wild = draw(st.integers(0, 4)) == 0
    if draw(st.booleans()):
        chosen = draw(st.lists(nodes, max_size=3))
        options["fixed"] = {node: draw(parts) if wild else hidden[node] for node in chosen}
    if draw(st.booleans()):
        groups = draw(st.lists(st.lists(nodes, min_size=2, max_size=3), max_size=2))
        options["together"] = [
            [v for v in own if wild or hidden[v] == hidden[own[0]]] for own in groups
        ]
    if draw(st.booleans()):
        options["initial"] = draw(st.dictionaries(nodes, parts, min_size=1))
        options["migration_cost"] = draw(st.sampled_from([0, 1, 3, 0.3, Fraction(1, 3)]))
    if k == 2 and style != "limits" and draw(st.booleans()):
        options["separate"] = draw(st.lists(nodes, min_size=2, max_size=2, unique=True))
    elif style != "size" and draw(st.integers(0, 2)) == 0:
        options["connected"] = True
        G.add_edges_from((u, v) for u, v in itertools.pairwise(G) if not G.has_edge(u, v))
    return G, k, options


def solve(G, k, **options):
    if "size" in options or "separate" in options:
        return ap.bisection(G, **options)
    return ap.partition(G, k, **options)


def near(value):
    return pytest.approx(float(value), rel=2e-9, abs=0)
