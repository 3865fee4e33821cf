"""The check of a proof for one part at a time: its exact covers, its pauses and damaged cases."""

import itertools
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import approxpart as ap
from approxpart.checker import one_part, part_cases
from approxpart.primitives.jit import uncompiled


def in_short_slices(monkeypatch, module, name):
    """A compiled kernel keeps the slice that it was compiled with, so run it as Python."""
    monkeypatch.setattr(module, "SLICE", 3)
    monkeypatch.setattr(module, name, uncompiled.__wrapped__(getattr(module, name)))


def listed_parts(rng):
    """Random parts of two kinds on six nodes, and what each costs."""
    listed = tuple(rng.random((7, 6)) < 1 / 3 for _ in range(2))
    listed = tuple(parts[parts.any(axis=1)] for parts in listed)
    return listed, [rng.integers(5, size=len(parts)).astype(float) for parts in listed]


@pytest.mark.parametrize("pauses", [False, True])
def test_the_cheapest_cover_against_enumeration(pauses, monkeypatch):
    if pauses:
        in_short_slices(monkeypatch, one_part, "_cover")
    rng, room, seen = np.random.default_rng(0), 9.0, Counter()
    for _ in range(60):
        listed, costs = listed_parts(rng)
        twice, once = listed
        covers = [
            costs[0][a] + costs[0][b] + costs[1][c]
            for a, b in itertools.combinations(range(len(twice)), 2)
            for c in range(len(once))
            if (twice[a].astype(int) + twice[b] + once[c] == 1).all()
        ]
        best = min([room, *covers])
        assert one_part._cheapest_cover(listed, costs, np.array([2, 1]), room) == best
        seen[best < room] += 1
    assert min(seen[True], seen[False]) >= 5


def test_a_cover_that_takes_too_many_tries_adds_nothing(monkeypatch):
    arguments = (np.eye(2, dtype=bool),), [np.ones(2)], np.array([2]), 9.0
    assert one_part._cheapest_cover(*arguments) == 2
    monkeypatch.setattr(one_part, "MOST_TRIES", 0)
    assert one_part._cheapest_cover(*arguments) == 0


@pytest.fixture(scope="module")
def districts():
    G = nx.grid_2d_graph(3, 4)
    return G, ap.partition(G, 3, connected=True, bound="one_part")


def test_a_walk_that_pauses_proves_the_same(districts, monkeypatch):
    in_short_slices(monkeypatch, part_cases, "walk_on")
    assert ap.verify(*districts) == districts[1].lower_bound > 0


def test_a_case_may_not_branch_on_a_node_that_it_has_fixed(districts):
    G, result = districts
    (cases,) = result.certificate.kinds
    twice = cases._replace(branches=np.array([0, 0, -1, -1, -1]), multipliers=np.zeros(3))
    with pytest.raises(ap.VerificationError, match="tree of cases is damaged"):
        ap.verify(G, replace(result, certificate=replace(result.certificate, kinds=(twice,))))
