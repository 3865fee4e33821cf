"""Proofs and searches on an executor, whose tasks may be lost, late, repeated or wrong."""

import itertools
import multiprocessing
import os
import pickle
from collections import Counter
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import approxpart as ap
from approxpart import crew
from approxpart.checker import subtrees
from approxpart.cli import main

CUBIC = nx.random_regular_graph(3, 110, seed=1)
TREES = {"method": "exact", "bound": "lp", "threads": 1}


class Here(Executor):
    """Runs a task at once. `fate` gets its number and its reply, and returns what to answer."""

    def __init__(self, fate=lambda number, reply: reply):
        self.fate, self.tasks, self.parcels = fate, Counter(), Counter()

    def submit(self, function, message):
        key, packed, task, _ = pickle.loads(message)
        self.tasks[task.__name__] += 1
        self.parcels[key] += packed is not None
        reply, future = self.fate(self.tasks.total(), function(message)), Future()
        if isinstance(reply, Exception):
            future.set_exception(reply)
        elif reply is not None:
            future.set_result(reply)
        return future


@pytest.fixture(scope="module")
def alone():
    return ap.bisection(CUBIC, **TREES)


def dense(size, seed=2):
    return nx.gnp_random_graph(size, 0.3, seed=seed)


def test_halves_agree_with_enumeration():
    executor = Here()
    for seed in range(8):
        G = nx.gnp_random_graph(14, 0.4, seed=seed)
        nx.set_edge_attributes(G, {e: 1 + (e[0] * e[1]) % 5 / 4 for e in G.edges}, "weight")
        best = min(nx.cut_size(G, S, weight="weight") for S in itertools.combinations(G, 7))
        result = ap.bisection(G, executor=executor, **TREES)
        assert result.value == best == ap.verify(G, result)
    assert executor.tasks["_do"] >= 3 and max(executor.parcels.values()) == 1


@pytest.mark.parametrize(
    "G, call",
    [
        (dense(34), lambda G, **o: ap.partition(G, 3, bound="sdp", **o)),
        (dense(21), lambda G, **o: ap.partition(G, 3, bound="lp", **o)),
        (dense(16), lambda G, **o: ap.bisection(G, fixed={0: 0}, bound="flow", **o)),
        (dense(22), lambda G, **o: ap.bisection(G, objective="volume", bound="lp", **o)),
        (dense(14), lambda G, **o: ap.vertex_separator(G, 0.25, **o)),
    ],
)
def test_every_kind_of_case_goes_to_the_workers(G, call):
    result = call(G, method="exact", executor=(executor := Here()))
    assert ap.verify(G, result) == result.value
    assert executor.tasks["_do"]


def test_runs_of_the_search_go_to_the_workers():
    G = nx.grid_2d_graph(20, 20)
    result = ap.partition(G, 4, bound=False, effort="fast", executor=Here())
    assert ap.verify(G, result) == 0
    with ThreadPoolExecutor(2) as pool:
        assert ap.bisection(G, bound=False, executor=pool).value == 20
    assert ap.bisection(G, bound=False, executor=(executor := Here())).value == 20
    assert executor.tasks["_make"] > 1


def boast(number, reply):
    """A worker that calls its open cases closed, or drops a case, or forgets its flows."""
    name, answer = pickle.loads(reply)
    if answer and isinstance(answer[1], list) and number % 3 == 0:
        piece, proof = answer[1][0], answer[1][0].proof
        answer[1][0] = [
            piece._replace(left={}),
            piece._replace(proof=replace(proof, branches=proof.branches[:-1])),
            piece._replace(proof=replace(proof, flows=()), found=np.zeros(110, np.int32)),
        ][number // 3 % 3]
    return pickle.dumps((name, answer))


@pytest.mark.parametrize(
    "fate",
    [
        lambda number, reply: reply if number % 4 else ConnectionError("the worker is gone"),
        lambda number, reply: reply if number % 4 else reply[:-9],
        boast,
    ],
)
def test_a_lost_or_wrong_task_costs_only_time(fate, alone):
    with pytest.warns(UserWarning, match="done here instead"):
        result = ap.bisection(CUBIC, executor=Here(fate), **TREES)
    assert ap.verify(CUBIC, result) == result.value == alone.value


def test_a_task_that_never_returns_is_done_here(monkeypatch, alone):
    monkeypatch.setattr(crew, "PATIENCE", (0.05, 1))
    executor = Here(lambda number, reply: reply if number % 9 else None)
    assert ap.verify(CUBIC, ap.bisection(CUBIC, executor=executor, **TREES)) == alone.value
    assert executor.tasks["_do"] > 9


def test_an_executor_that_is_shut_down_costs_only_time():
    (pool := ThreadPoolExecutor(1)).shutdown()
    with pytest.warns(UserWarning, match="cannot schedule"):
        assert ap.bisection(CUBIC, executor=pool, **TREES).optimal


def test_verify_shares_a_proof_and_refuses_what_it_would_alone(monkeypatch, alone):
    monkeypatch.setattr(subtrees, "TASK_BYTES", (5000, 5000))
    assert ap.verify(CUBIC, alone, executor=(executor := Here())) == alone.value
    assert executor.tasks["_least_of"] > 5
    proof, refused = alone.certificate, 0
    for place in np.linspace(0, len(proof.flows) - 1, 6).astype(int):
        weaker = replace(proof, flows=proof.flows[:place] + proof.flows[place + 1 :])
        claim = replace(alone, certificate=weaker, lower_bound=0, status="done")
        bound = ap.verify(CUBIC, claim)
        assert bound == ap.verify(CUBIC, claim, executor=Here())
        refused += bound < alone.value
    assert refused
    with pytest.raises(ap.VerificationError):
        cut_short = replace(alone, certificate=replace(proof, branches=proof.branches[:-1]))
        ap.verify(CUBIC, cut_short, executor=Here())


def test_a_run_on_workers_goes_on_from_a_checkpoint_on_the_disk(alone, stop_after, tmp_path):
    options = {"checkpoint": tmp_path / "run.zip", "memory_limit": 2**17, **TREES}
    executor = Here(lambda number, reply: (number == 12 and stop_after(0), reply)[1])
    with pytest.raises(KeyboardInterrupt):
        ap.bisection(CUBIC, executor=executor, **options)
    assert len(ap.load(tmp_path / "run.zip").certificate.branches) > 1
    assert ap.verify(CUBIC, ap.bisection(CUBIC, executor=Here(), **options)) == alone.value


def test_on_a_pool_of_processes(alone, recwarn):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert ap.verify(CUBIC, ap.bisection(CUBIC, executor=pool, **TREES)) == alone.value
    assert not recwarn.list


def test_on_a_dask_cluster_that_loses_a_worker(alone, tmp_path):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        inner, sent, before = client.get_executor(), [], set(client.run(os.getpid).values())

        class Killing(Executor):
            def submit(self, *arguments):
                sent.append(inner.submit(*arguments))
                if len(sent) == 12:
                    os.kill(min(before), 9)
                return sent[-1]

        result = ap.bisection(CUBIC, executor=Killing(), **TREES)
        assert len(sent) > 12 and ap.verify(CUBIC, result, executor=inner) == alone.value
        ap.write_graph(dense(16), graph := str(tmp_path / "g.graph"))
        saved, flag = str(tmp_path / "r.zip"), ["--scheduler", cluster.scheduler_address]
        assert main(["bisect", graph, "--method", "exact", "--save", saved, *flag]) == 0
        assert main(["verify", graph, saved, *flag]) == 0
