"""The scheduler's rule, with made-up provers and a made-up search whose curves are known."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import approxpart as ap
from approxpart import effort, run
from approxpart.bounds.checking import CheckedProof
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Proof, Prover, further_gain, recent_gain
from approxpart.bounds.trees.relaxation import Settings
from approxpart.graph.gate import admit
from approxpart.rules.derivation import Derivation
from approxpart.solve import provers
from approxpart.solve.problem import Problem
from approxpart.solve.scheduler import Scheduler
from lp import Progress

STEP, STEPS = 10**6, 1000  # the work of a step, and the steps in a budget


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Only steps take time, and they cost only the work that they count."""
    now = [0.0]
    monkeypatch.setattr(effort, "STEP_WORK", 0)
    monkeypatch.setattr(run, "clock", lambda: now[0])
    monkeypatch.setattr(Scripted, "now", now)
    return now


class Scripted(Prover):
    """Its bound after some steps is `curve(steps)`. It forecasts by `belief`, or else truly."""

    work, status, now, checked = 0, None, None, 0

    def __init__(self, curve, belief=None, *, end=math.inf, seconds=0.01, proves=None):
        self.curve, self.belief, self.end, self.seconds = curve, belief or curve, end, seconds
        self.proves, self.incumbents = proves or curve, []

    @property
    def steps(self):
        return self.work // STEP

    def step(self):
        self.work += STEP
        self.now[0] += self.seconds
        self.status = "tolerance" if self.steps >= self.end else None

    @property
    def bound(self):
        return self.curve(self.steps)

    def forecast(self, work):
        return max(self.bound, self.belief((self.work + work) / STEP))

    def set_incumbent(self, labels):
        self.incumbents.append(labels)

    def finish(self):
        return Proof(self.bound, self.bound, self, (), self.status)


class ScriptedSearch:
    """The value of its best answer after some steps is `curve(steps)`."""

    work, status, found, used, step_seconds, floor = 0, None, None, 0, 0.0, 0.1

    def __init__(self, curve, end=300):
        self.curve, self.end = curve, end

    def step(self):
        self.work += STEP
        self.found = np.array([round(self.curve(self.work / STEP))])
        self.status = "done" if self.work >= self.end * STEP else None

    def forecast(self, work):
        return self.curve((self.work + work) / STEP)


class Numbers(Problem):
    """An answer is just its value."""

    admits = heuristic = provers = None

    def value(self, labels):
        return int(labels[0])


class Oracle:
    """In place of the checker: it knows what each made-up prover really proves."""

    def confirm(self, proof):
        prover = proof.certificate
        prover.checked += 1
        proven = prover.proves(prover.steps)
        bound = math.ceil(proven or 0)
        return CheckedProof(
            bound, bound, Fraction(proven or 0), prover, (), proof.status, proven is None
        )


def race(*entrants, search=None, time_limit=None, exact=False):
    """Towards a cut of 100."""
    with run.Run("race", time_limit) as call:
        context = Context(Settings(), call, Oracle(), STEPS * STEP, exact)
        problem = Numbers(Derivation(admit(nx.path_graph(2))), None)
        scheduler = Scheduler(problem, context, search, entrants)
        scheduler.consider(np.array([100]))
        scheduler.run()
        return scheduler.finish()


def rising(limit, pace):
    return lambda steps: limit * steps / (steps + pace)


def flat(value):
    return lambda steps: value * (steps > 0)


@pytest.mark.parametrize("order", [1, -1])
def test_provers_that_trail_get_just_their_floor_wherever_they_stand_in_the_list(order):
    strong, *weak = (Scripted(rising(limit, 400)) for limit in (90, 40, 10))
    assert race(*[strong, *weak][::order]).certificate is strong
    assert strong.steps > 0.9 * STEPS
    for prover in weak:
        assert prover.steps == pytest.approx(effort.PROVER_FLOOR * STEPS, abs=2)


def test_a_slow_starter_that_forecasts_its_win_gets_the_work_while_it_still_trails():
    early, slow = Scripted(rising(50, 2)), Scripted(lambda steps: max(0, steps - 600) / 5)
    assert race(early, slow).lower_bound >= 70
    assert early.steps <= effort.PROVER_FLOOR * STEPS + 1


def test_the_floor_finds_a_late_winner_that_no_forecast_saw():
    def hidden(steps):
        return 0 if steps < 20 else 60 + steps / 50

    early, late = Scripted(rising(50, 900)), Scripted(hidden)
    late.belief = lambda steps: hidden(steps) * (late.steps >= 20)
    assert race(early, late).certificate is late
    assert late.steps > 300


def test_a_prover_that_stalls_loses_the_work_once_its_forecast_falls():
    stalled, steady = Scripted(lambda steps: min(steps, 30)), Scripted(rising(90, 900))
    stalled.belief = lambda steps: 95 if stalled.steps < 100 else 30
    assert race(stalled, steady).certificate is steady
    assert stalled.steps == 100


def test_of_two_that_will_close_the_gap_the_sooner_one_gets_the_work():
    slow, quick = Scripted(lambda steps: steps / 6), Scripted(lambda steps: steps / 1.5)
    assert race(slow, quick).certificate is quick
    assert slow.steps < 10


def test_it_ends_as_soon_as_bound_and_cut_meet():
    prover = Scripted(float)
    proof = race(prover)
    assert (proof.lower_bound, prover.steps, prover.checked) == (100, 100, 1)


def test_the_search_gets_more_than_its_floor_only_while_it_promises_more():
    idle, busy = ScriptedSearch(lambda _: 100), ScriptedSearch(lambda steps: max(60, 100 - steps))
    beside_idle, beside_busy = (Scripted(lambda s: 55 + s / 100, end=100) for _ in range(2))
    for search, prover in ((idle, beside_idle), (busy, beside_busy)):
        search.seen = []
        prover.step = lambda p=prover, s=search: (s.seen.append(s.work), Scripted.step(p))
        race(prover, search=search)
    assert idle.seen[-1] == pytest.approx(11 * STEP, abs=STEP)
    assert busy.seen[10] == 31 * STEP  # then it has 9 left to gain, and the prover nearly 10
    assert [int(labels[0]) for labels in beside_busy.incumbents] == list(range(100, 59, -1))


def test_a_call_without_a_limit_keeps_to_its_budget_and_saves_what_cannot_gain():
    rivals = [Scripted(lambda steps: steps / 20) for _ in range(2)]
    race(*rivals)
    assert 0.98 * STEPS <= sum(prover.steps for prover in rivals) <= STEPS
    settled, trailing = Scripted(rising(50, 1)), Scripted(rising(20, 1))
    assert race(settled, trailing).lower_bound == 50
    assert settled.steps + trailing.steps == pytest.approx(effort.LEAST_USED * STEPS, abs=2)


def test_an_exact_run_goes_past_the_budget():
    prover = Scripted(lambda steps: steps / 30)
    assert race(prover, Scripted(flat(5)), exact=True).lower_bound == 100
    assert prover.steps == 2971


def test_a_timed_call_uses_its_time_and_leaves_enough_for_the_check(clock):
    settled = Scripted(flat(50))
    race(settled, Scripted(flat(20), end=3), time_limit=10)
    assert 10 - 0.05 < clock[0] + effort.CLOSING * settled.steps * settled.seconds <= 10


def test_under_a_time_limit_it_is_the_gain_per_second_that_counts():
    dear = Scripted(lambda steps: steps / 15, seconds=0.04)
    cheap = Scripted(lambda steps: steps / 20, seconds=0.01)
    assert race(dear, cheap, time_limit=10).certificate is cheap
    assert dear.steps * dear.seconds < 0.5


def test_a_claim_to_close_the_gap_counts_only_once_it_is_checked():
    boastful = Scripted(flat(100), proves=flat(40))
    honest = Scripted(lambda steps: steps / 5)
    proof = race(boastful, honest)
    assert (proof.certificate, proof.lower_bound) == (honest, 100)
    assert (boastful.checked, boastful.steps < 30) == (1, True)


def test_a_refused_proof_gives_way_to_the_next_best():
    refused, second = Scripted(flat(90), proves=lambda _: None), Scripted(flat(70))
    proof = race(refused, second, Scripted(flat(30)))
    assert (proof.certificate, proof.lower_bound) == (second, 70)


def test_only_the_proofs_that_can_be_best_are_checked_and_the_earliest_wins_a_tie():
    entrants = [Scripted(flat(value), end=2) for value in (30, 69.2, 69.9)]
    assert race(*entrants).certificate is entrants[1]
    assert [prover.checked for prover in entrants] == [0, 1, 0]


def test_forecasts_extend_a_known_curve():
    curve = [Progress(0, 2**i, 100 * (1 - 0.7**i), math.inf) for i in range(11)]
    gain = recent_gain(curve, 2**10)
    assert gain == pytest.approx(100 * (0.7**9 - 0.7**10))
    assert further_gain(gain, 2**10, 7 * 2**10, 0.7) == pytest.approx(100 * (0.7**10 - 0.7**13))
    assert further_gain(3, 10, 30, 1) == 6
    paused = [*curve, curve[-1]._replace(work=2**11)]
    assert 0 < recent_gain(paused, 2**11) < gain


def test_a_new_prover_is_one_line_in_a_table(monkeypatch):
    G, extra = nx.random_regular_graph(3, 40, seed=0), Scripted(flat(0))
    monkeypatch.setitem(provers.PROVERS, "scripted", lambda *_: extra)
    result = ap.bisection(G)
    assert extra.work > 0
    assert nx.cut_size(G, np.flatnonzero(extra.incumbents[-1])) == ap.verify(G, result)
