"""Each kind of certificate by itself, on weights far apart: against enumeration, and altered."""

import dataclasses
import itertools
import pickle
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import reference as ref
from altering import alterations
from hypothesis import given, settings
from hypothesis import strategies as st

import approxpart as ap
from approxpart import effort
from approxpart.checker.kinds import CHECKERS

SIZE = 7
NUMBERS = {"ints": int, "floats": lambda value: value / 8 if value < 2**50 else float(value)}


def draw_graph(rng, number, spread):
    """Connected. Some edges and some nodes weigh up to 10^15 times as much as the others."""
    G = nx.gnp_random_graph(SIZE, 0.5, seed=int(rng.integers(2**31)))
    nx.add_path(G, rng.permutation(SIZE).tolist())

    def weights(count):
        far = 10 ** int(rng.choice(spread))
        return [
            number(int(rng.integers(1, 4)) * far ** int(rng.random() < 0.5)) for _ in range(count)
        ]

    nx.set_edge_attributes(G, dict(zip(G.edges, weights(len(G.edges)))), "weight")
    nx.set_node_attributes(G, dict(enumerate(weights(SIZE))), "size")
    return G


def exact_sizes(G):
    return [Fraction(size) if size % 1 else Fraction(int(size)) for _, size in G.nodes(data="size")]


def planted(G, rng, k):
    """Limits that a random partition just meets."""
    labels, sizes = rng.permutation(SIZE) % k, exact_sizes(G)
    limits = [sum(size for size, at in zip(sizes, labels) if at == part) for part in range(k)]
    return {"k": k, "max_weight": limits, "node_weight": "size", "effort": "fast"}, labels.tolist()


def sized(k, **options):
    return lambda G, rng: ap.partition(G, **planted(G, rng, k)[0], **options)


def with_fixed_nodes(**options):
    def make(G, rng):
        rule, labels = planted(G, rng, 2)
        return ap.partition(G, **rule, fixed={labels.index(p): p for p in (0, 1)}, **options)

    return make


def derived(G, rng):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MULTILEVEL_FROM", 0)
        patch.setattr(effort, "FIRST_TREES", 10**9)
        rule, labels = planted(G, rng, 2)
        return ap.partition(G, **rule, fixed={0: labels[0]})


def small_side(G, rng):
    """As heavy as two nodes or one, and under a third of the total."""
    sizes = sorted(exact_sizes(G))
    size = next(s for s in (sizes[3] + sizes[0], sizes[3], sizes[0]) if 3 * s <= sum(sizes))
    try:
        return ap.bisection(G, size=size, node_weight="size", bound="small_side", effort="fast")
    except ValueError as refusal:  # the weights' total is beyond what floats hold exactly
        assert "small_side" in str(refusal)
        return ap.bisection(G, size=size, node_weight="size", bound=False)


def even(G, rng):
    try:
        return sized(2, bound="even")(G, rng)
    except ValueError as refusal:  # the limits are too near a half or the whole
        assert "even" in str(refusal)
        return sized(2, bound=False)(G, rng)


def one_part(G, rng):
    try:
        return sized(3, bound="one_part")(G, rng)
    except ValueError as refusal:  # the weights' total is beyond its integers
        assert "one_part" in str(refusal)
        return sized(3, bound=False)(G, rng)


def overloaded(G, rng):
    """The plain call makes one only of a large graph."""
    result = sized(3, bound="lp")(G, rng)
    proof = ap.OverloadedPacking(result.certificate, 1 + 10 ** rng.uniform(-3, 0))
    result = replace(result, certificate=proof, lower_bound=0, status="done")
    bound = ap.verify(G, result, node_weight="size")
    return replace(result, lower_bound=bound, status="optimal" if bound == result.value else "done")


MAKERS = {
    ap.TreePacking: sized(2, bound="lp"),
    ap.SemidefiniteProof: sized(2, bound="sdp"),
    ap.FlowProof: with_fixed_nodes(bound="flow"),
    ap.SmallSideProof: small_side,
    ap.MultilevelProof: sized(3, bound="multilevel"),
    ap.SparsityProof: lambda G, _: ap.min_ratio_cut(G, method="sdp", node_weight="size"),
    ap.BranchingProof: sized(2, bound="lp", method="exact"),
    ap.DerivedProof: derived,
    ap.OverloadedPacking: overloaded,
    ap.EvenPacking: even,
    ap.OnePartProof: one_part,
}


def optimum(G, rule):
    sizes, values = exact_sizes(G), []
    count = 2 if isinstance(rule, ap.RatioRule) else len(rule.max_weights)
    for labels in itertools.product(range(count), repeat=SIZE):
        held = [sum(size for size, at in zip(sizes, labels) if at == p) for p in range(count)]
        if isinstance(rule, ap.RatioRule) and all(held):
            values.append(ref.cut_cost(G, labels) / min(held))
        elif all(held) and all(labels[node] == part for node, part in rule.fixed):
            spans = zip(rule.min_weights, held, rule.max_weights)
            if all(least <= weight <= most for least, weight, most in spans):
                values.append(ref.cut_cost(G, labels))
    return min(values)


def of_kind(kind, seed, number, spread):
    """The first result from that seed on whose bound rests on such a certificate."""
    rng = np.random.default_rng(seed)
    for _ in range(40):
        result = MAKERS[kind](G := draw_graph(rng, number, spread), rng)
        assert result.lower_bound == ap.verify(G, result, node_weight="size")
        if type(result.certificate) is kind and result.lower_bound > 0:
            return G, result
    pytest.fail(f"no {kind.__name__} was made")


def test_every_kind_is_here():
    assert set(MAKERS) == set(CHECKERS)


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("kind", MAKERS, ids=lambda kind: kind.__name__)
@settings(max_examples=settings().max_examples // 3)
@given(seed=st.integers(0, 2**32))
def test_the_bound_is_the_checkers_and_at_most_the_optimum(kind, number, seed):
    G, result = of_kind(kind, seed, NUMBERS[number], [0, 6, 12, 15, 15])
    assert result.lower_bound <= optimum(G, result.rule)


@pytest.mark.parametrize("kind", MAKERS, ids=lambda kind: kind.__name__)
def test_no_altered_field_makes_it_prove_more_than_the_optimum(kind):
    G, result = of_kind(kind, 1, NUMBERS["floats"], [0])
    best, tried, refused = optimum(G, result.rule), set(), 0
    modest = replace(result, lower_bound=0, status="done", guarantee=None, unrefined_value=None)
    modest = replace(modest, lengths=None, relaxation_value=None)
    assert ap.verify(G, modest, node_weight="size") == result.lower_bound
    for path, certificate in alterations(result.certificate):
        tried.add(path.split(".")[1] if path else "")
        try:
            proven = ap.verify(G, replace(modest, certificate=certificate), node_weight="size")
        except ap.VerificationError as refusal:
            assert "checker is at fault" not in str(refusal), path
            refused += 1
        else:
            assert proven <= best, path
    assert tried >= {field.name for field in dataclasses.fields(kind)}
    assert refused >= len(dataclasses.fields(kind))


@pytest.mark.parametrize("kind", MAKERS, ids=lambda kind: kind.__name__)
def test_it_shows_its_kind_and_size_and_reads_as_trees(kind):
    G, result = of_kind(kind, 1, int, [0])
    proof = result.certificate
    assert repr(proof).startswith(f"<{kind.__name__}: ")
    assert 0 < proof.nbytes < 2 * len(pickle.dumps(proof))
    if kind is not ap.SparsityProof:
        trees = list(proof.trees())
        assert len(trees) == len(proof)
        for _, nodes, parents in trees:
            assert all(map(G.has_edge, nodes[1:], parents[1:])) or kind is ap.DerivedProof


def test_a_semidefinite_proof_where_no_node_has_weight():
    G = nx.barbell_graph(4, 0)
    result = ap.partition(G, 2, max_weight=1, node_weight=[0] * 8, bound=False)
    borrowed = replace(result, certificate=ap.bisection(G, bound="sdp").certificate)
    assert isinstance(borrowed.certificate, ap.SemidefiniteProof)
    with pytest.raises(ap.VerificationError, match="not positive definite"):
        ap.verify(G, borrowed, node_weight=[0] * 8)


def test_a_strangers_trees_for_several_subsets():
    G = nx.grid_2d_graph(3, 4)
    result = ap.simultaneous_separator(G, [list(G)[:6], list(G)[4:]], 0.5)
    own = result.certificate
    listed = SimpleNamespace(trees=own.trees, measures=own.measures)
    assert ap.verify(G, replace(result, certificate=listed)) == result.lower_bound > 0
    with pytest.raises(ap.VerificationError, match="subsets"):
        ap.verify(G, replace(result, certificate=SimpleNamespace(trees=own.trees)))


def test_a_packing_that_is_read_the_wrong_way_or_damaged():
    own = ap.bisection(nx.cycle_graph(6), bound="lp").certificate
    with pytest.raises(TypeError, match=r"with trees\(\)"):
        next(own.tree_pairs())
    with pytest.raises(TypeError, match=r"with tree_pairs\(\)"):
        replace(own, directed=True).trees()
    with pytest.raises(ap.VerificationError, match="do not fit together"):
        next(replace(own, order=own.order[1:]).trees())
    full = own.chunks[0]._replace(words=~np.zeros_like(own.chunks[0].words))
    with pytest.raises(ap.VerificationError, match="not a tree"):
        next(replace(own, chunks=(full,)).trees())
