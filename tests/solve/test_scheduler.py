import math

import networkx as nx
import numpy as np
import pytest

import approxpart as ap
from approxpart import effort
from approxpart.bounds.prover import Proof, Prover
from approxpart.graph.gate import admit
from approxpart.run import Run
from approxpart.solve import provers
from approxpart.solve.scheduler import Scheduler


@pytest.fixture(autouse=True)
def _all_start_at_once(monkeypatch):
    monkeypatch.setattr(effort, "LATE_START", 0)


class Scripted(Prover):
    """Its bound after some steps is `curve(steps)`."""

    work, status = 0, None

    def __init__(self, curve, steps=1000):
        self.curve, self.steps, self.incumbents = curve, steps, []

    def step(self):
        self.work += 1

    @property
    def lower(self):
        return self.curve(self.work)

    def budget(self):
        return self.steps

    def set_incumbent(self, labels):
        self.incumbents.append(labels)

    def finish(self):
        return Proof(self.lower, self.lower, self, (), None)


def race(*entrants):
    """Towards a cut of 100."""
    with Run("race") as run:
        scheduler = Scheduler(admit(nx.complete_graph(20)), run, None, entrants)
        scheduler.consider(np.arange(20) % 2)
        scheduler.run()
        return scheduler.finish()


def rising(limit, pace):
    return lambda work: limit * (1 - math.exp(-work / pace))


@pytest.mark.parametrize("order", [1, -1])
def test_provers_that_trail_get_little_and_stop_with_the_best(order):
    strong, *weak = (Scripted(rising(limit, 50)) for limit in (90, 40, 10))
    assert race(*[strong, *weak][::order]).certificate is strong
    assert strong.work == 1000
    assert all(0 < prover.work < 150 for prover in weak)


def test_a_late_starter_takes_over():
    early, late = Scripted(rising(50, 5)), Scripted(lambda work: min(80, max(0, 5 * (work - 20))))
    assert race(early, late).lower == 80
    assert early.work < late.work == 1000


def test_it_ends_as_soon_as_bound_and_cut_meet():
    prover = Scripted(float)
    assert race(prover).lower == prover.work == 100


def test_a_new_prover_is_one_line_in_a_table(monkeypatch):
    G, extra = nx.random_regular_graph(3, 40, seed=0), Scripted(lambda work: 0.0)
    monkeypatch.setitem(provers.PROVERS, "scripted", lambda *_: extra)
    result = ap.bisection(G)
    assert extra.work > 0
    assert nx.cut_size(G, np.flatnonzero(extra.incumbents[-1])) == ap.verify(G, result)
