"""Checkpoints, `resume` and Ctrl-C. Slices are counted in steps, so that no test reads a clock."""

import errno
import itertools
import json
import os
import subprocess
import sys
import time
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import approxpart as ap
from approxpart import effort
from approxpart.bounds import checking
from approxpart.certificates.restart import Restart
from approxpart.cli import main
from approxpart.io.saved import archive
from approxpart.primitives.shelf import Shelf

CUBIC = nx.random_regular_graph(3, 110, seed=1)
EXACT = {"method": "exact", "threads": 1}
TREES = {**EXACT, "bound": "lp"}


def dense(size):
    return nx.gnp_random_graph(size, 0.3, seed=2)


CALLS = {
    "halves": (CUBIC, lambda G, **o: ap.bisection(G, solver="young", **TREES, **o)),
    "semidefinite": (dense(30), lambda G, **o: ap.partition(G, 4, bound="sdp", **EXACT, **o)),
    "three parts": (dense(21), lambda G, **o: ap.partition(G, 3, **TREES, **o)),
    "flows": (dense(16), lambda G, **o: ap.bisection(G, fixed={0: 0}, bound="flow", **EXACT, **o)),
    "nets": (dense(22), lambda G, **o: ap.bisection(G, objective="volume", **TREES, **o)),
    "removed nodes": (dense(20), lambda G, **o: ap.vertex_separator(G, 0.25, **EXACT, **o)),
}


def interrupted(call, *arguments, **options):
    try:
        return call(*arguments, **options)
    except KeyboardInterrupt as interrupt:
        return interrupt.result


def cases_of(result):
    proof = getattr(result.certificate, "proofs", [result.certificate])[0]
    return len(getattr(proof, "branches", ()))


@pytest.mark.parametrize("name", CALLS)
def test_slices_finish_what_one_run_does(name, stop_after, tmp_path):
    (G, call), path, slices = CALLS[name], tmp_path / "run.zip", []
    whole = call(G)
    steps = stop_after(None)
    while not (slices and slices[-1].optimal):
        assert len(slices) < 8
        stop_after(steps // 3 + 10)
        result = interrupted(call, G, checkpoint=path)
        slices.append(ap.load(path))
        assert ap.verify(G, slices[-1]) == slices[-1].lower_bound == result.lower_bound
    bounds, values = [r.lower_bound for r in slices], [r.value for r in slices]
    assert bounds == sorted(bounds) and values == sorted(values, reverse=True)
    assert values[-1] == whole.value == whole.lower_bound
    assert any(r.status == "interrupted" and cases_of(r) > 1 for r in slices)


def test_a_resumed_run_agrees_with_enumeration(stop_after):
    resumed = 0
    for seed in range(6):
        G = nx.gnp_random_graph(13, 0.4, seed=seed)
        nx.set_edge_attributes(G, {e: 1 + (e[0] * e[1]) % 5 / 4 for e in G.edges}, "weight")
        best = min(nx.cut_size(G, S, weight="weight") for S in itertools.combinations(G, 6))
        ap.bisection(G, **TREES)
        stop_after(stop_after(None) - 3)
        first = interrupted(ap.bisection, G, **TREES)
        stop_after(None)
        result = ap.bisection(G, resume=first, **TREES)
        assert first.lower_bound <= best == result.value == ap.verify(G, result)
        resumed += cases_of(first) > 1 and not first.optimal
        stop_after(None)
    assert resumed >= 2


@pytest.mark.parametrize(
    "call",
    [
        lambda G, **o: ap.certify(G, [v % 2 for v in G], **o),
        lambda G, **o: ap.multiway_cut(G, [0, 1, 2], **o),
        lambda G, **o: ap.partition(G, 3, initial=[v % 3 for v in G], migration_cost=0.5, **o),
        lambda G, **o: ap.separator(G, 0.5, **o),
        lambda G, **o: ap.simultaneous_separator(G, [{0, 1, 2}, {3, 4}], 0.7, **o),
        lambda G, **o: ap.balanced_cut(G, 0.4, remove="nodes", **o),
        lambda G, **o: ap.balanced_cut(nx.DiGraph(list(G.edges)), 0.4, **o),
        lambda G, **o: ap.balanced_partition(G, 4, **o),
        lambda G, **o: ap.min_ratio_cut(G, objective="conductance", **o),
    ],
)
def test_every_problem_goes_on_from_its_checkpoint(call, tmp_path):
    G, path = nx.petersen_graph(), tmp_path / "run.zip"
    first = call(G, checkpoint=path, time_limit=0, **EXACT)
    result = call(G, checkpoint=path, **EXACT)
    assert first.lower_bound <= result.lower_bound == call(G, **EXACT).lower_bound
    again = call(G, checkpoint=path, method="auto", bound=False)
    assert (again.value, again.lower_bound) == (result.value, result.lower_bound)


def test_a_finished_checkpoint_takes_no_step(stop_after, tmp_path):
    first = ap.bisection(dense(14), checkpoint=tmp_path / "run.zip", **TREES)
    stop_after(None)
    again = ap.bisection(dense(14), checkpoint=tmp_path / "run.zip", **TREES)
    assert again.optimal and again.parts == first.parts and stop_after(None) == 0


def test_a_file_that_is_not_this_runs_is_refused_and_left_alone(tmp_path):
    G, path = nx.cycle_graph(8), tmp_path / "run.zip"
    good = ap.bisection(G, checkpoint=path)
    whole, chord = path.read_bytes(), G.copy()
    chord.add_edge(*sorted(good.parts[0], key=lambda v: G.degree(v))[::3])
    chord.add_edge(*list(good.parts[0])[:2], weight=5)
    files = {
        "damaged": lambda: path.write_bytes(whole[: len(whole) // 2]),
        "not a saved result": lambda: path.write_text("my notes"),
        "must be a Partition": lambda: ap.save(ap.min_cut(G), path),
        "another rule": lambda: ap.save(ap.partition(G, 4), path),
        "other nodes": lambda: ap.save(ap.bisection(nx.cycle_graph(10)), path),
        "another graph": lambda: ap.save(ap.bisection(chord, checkpoint=tmp_path / "c.zip"), path),
        "does not hold": lambda: ap.save(replace(good, value=1, lower_bound=1), path),
        "proves 0": lambda: ap.save(
            replace(good, certificate=ap.bisection(G, bound=False).certificate), path
        ),
    }
    for cause, write in files.items():
        write()
        before = path.read_bytes()
        with pytest.raises((ValueError, ap.VerificationError), match=cause):
            ap.bisection(G, checkpoint=path)
        assert path.read_bytes() == before


def test_bad_options_are_refused_before_any_work(stop_after, tmp_path):
    G = nx.cycle_graph(8)
    for options, cause in [
        ({"checkpoint": tmp_path}, "not a file"),
        ({"checkpoint": 3}, "must be a path"),
        ({"checkpoint": tmp_path / "no" / "run.zip"}, "No such file"),
        ({"resume": "run.zip"}, "must be a Partition"),
        ({"executor": 4}, "must be a concurrent.futures.Executor"),
        ({"checkpoint": tmp_path / "run.zip", "method": "feige_krauthgamer"}, "checkpoint cannot"),
        ({"checkpoint": tmp_path / "run.zip", "refine": False}, "checkpoint cannot"),
    ]:
        with pytest.raises((ValueError, OSError), match=cause):
            ap.bisection(G, **options)
    assert stop_after(None) == 0 and not list(tmp_path.iterdir())


def test_nodes_that_cannot_be_saved_are_refused_at_once(stop_after, tmp_path):
    with pytest.raises(ValueError, match="cannot save"):
        ap.bisection(nx.path_graph([object() for _ in range(4)]), checkpoint=tmp_path / "run.zip")
    assert stop_after(None) == 0


def test_a_proof_about_the_nets_model_is_not_taken_for_one_about_the_nets():
    """With no star and with tight limits, both have the same nodes and the same rule."""
    rng = np.random.default_rng(1)
    H = ap.Hypergraph([rng.choice(16, 3, False) for _ in range(40)], nodes=range(16))
    rule = {"k": 2, "min_weight": 8, "max_weight": 8, "bound": "lp"}
    first = ap.partition(H, effort="fast", **rule)
    recipe = replace(first.certificate.recipe, weights=1.5 * first.certificate.recipe.weights)
    first = replace(first, certificate=replace(first.certificate, recipe=recipe), restart=None)
    first = replace(first, lower_bound=0, status="done")
    assert ap.partition(H, method="exact", resume=first, **rule).optimal


def test_certify_does_not_overwrite_a_better_partition(tmp_path):
    G, path = nx.cycle_graph(8), tmp_path / "run.zip"
    ap.bisection(G, checkpoint=path)
    with pytest.raises(ValueError, match="better partition"):
        ap.certify(G, [0, 1] * 4, imbalance=0, checkpoint=path)


@pytest.mark.parametrize("lengths", [np.nan, -1.0, 1e-200, 1e280])
def test_a_forged_warm_start_changes_no_bound(lengths, stop_after):
    G = dense(18)
    best = ap.bisection(G, **TREES).value
    stop_after(stop_after(None) // 2)
    first = interrupted(ap.bisection, G, **TREES)
    (start,) = first.restart.starts
    forged = replace(start, lengths=np.where(start.lengths > 1, lengths, 1.0), fills=1e9)
    first = replace(first, restart=Restart(first.restart.graph, (forged,)))
    assert ap.verify(G, ap.bisection(G, resume=first, **TREES)) == best


def test_forged_trees_in_a_warm_start_prove_nothing(monkeypatch, stop_after):
    monkeypatch.setattr(checking, "STRICT", False)
    stop_after(20)
    first = interrupted(ap.bisection, CUBIC, **TREES)
    (start,) = first.restart.starts
    forged = replace(start, blocks=tuple(replace(b, value=3 * b.value) for b in start.blocks))
    first = replace(first, restart=Restart(first.restart.graph, (forged,)))
    result = ap.bisection(CUBIC, resume=first, memory_limit=2**16, **TREES)
    assert first.lower_bound <= result.lower_bound == ap.verify(CUBIC, result)


def test_a_full_disk_leaves_the_previous_checkpoint_and_the_run_goes_on(
    monkeypatch, stop_after, tmp_path
):
    G, path = dense(18), tmp_path / "run.zip"
    stop_after(5)
    interrupted(ap.bisection, G, checkpoint=path, **TREES)
    before, write = path.read_bytes(), archive._write_array

    def fill_up(member, blocks):
        write(member, blocks)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(archive, "_write_array", fill_up)
    monkeypatch.setattr(effort, "CHECKPOINT_SECONDS", 0.01)
    with pytest.warns(UserWarning, match="was not written") as caught:
        assert ap.bisection(G, checkpoint=path, **TREES).optimal
    assert len(caught) > 1 and path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_a_kill_while_it_saves_leaves_the_previous_checkpoint(tmp_path):
    """The process saves without a pause, so the kill most likely finds it writing."""
    code = """
import sys, time, networkx as nx, approxpart as ap
from approxpart import effort
from approxpart.io.saved import archive
effort.CHECKPOINT_SECONDS, effort.CHECKPOINT_SHARE, write = 0.001, 1e9, archive._write_array
archive._write_array = lambda *arguments: (write(*arguments), time.sleep(0.01))
ap.bisection(nx.random_regular_graph(3, 400, seed=1), method="exact", checkpoint=sys.argv[1])
"""
    path = tmp_path / "run.zip"
    with subprocess.Popen([sys.executable, "-c", code, str(path)]) as process:
        while process.poll() is None and not (path.exists() and list(tmp_path.glob(".*.tmp"))):
            time.sleep(0.002)
        assert process.poll() is None
        process.kill()
    G, saved = nx.random_regular_graph(3, 400, seed=1), ap.load(path)
    assert ap.verify(G, saved) == saved.lower_bound and saved.status == "interrupted"
    assert ap.bisection(G, checkpoint=path, time_limit=0).lower_bound >= saved.lower_bound


def test_a_proof_that_outgrows_the_memory_goes_to_the_disk(monkeypatch, stop_after, tmp_path):
    small, path = {"memory_limit": 2**17, **TREES}, tmp_path / "run.zip"
    assert ap.bisection(CUBIC, **small).checkable_bound is not None
    stop_after(stop_after(None) * 2 // 3)
    assert not interrupted(ap.bisection, CUBIC, checkpoint=path, **small).optimal
    result = ap.bisection(CUBIC, checkpoint=path, **small)
    assert result.checkable_bound is None and result.certificate.nbytes > 2**17
    assert not any(flow.amounts.flags.owndata for flow in result.certificate.flows[-20:])
    monkeypatch.setattr(archive, "MOST_IN_MEMORY", 0)
    assert ap.verify(CUBIC, ap.load(path)) == result.value
    assert list(tmp_path.iterdir()) == [path]


def test_with_no_room_on_the_disk_the_bound_is_labelled(monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(Shelf, "_segment", refuse)
    result = ap.bisection(CUBIC, checkpoint=tmp_path / "run.zip", memory_limit=2**17, **TREES)
    assert ap.verify(CUBIC, result) == result.checkable_bound < result.lower_bound


def test_ctrl_c_before_any_answer_has_no_result():
    class Interrupting(dict):
        def __getitem__(self, node):
            raise KeyboardInterrupt

    assert (
        interrupted(ap.bisection, nx.path_graph(2), node_weight=Interrupting({0: 1, 1: 1})) is None
    )


def test_the_command_line_shows_and_saves_what_ctrl_c_leaves(stop_after, tmp_path, capsys):
    graph, saved, parts, run = (str(tmp_path / n) for n in ("g.graph", "s.zip", "p.txt", "r.zip"))
    ap.write_graph(dense(18), graph)
    command = ["bisect", graph, "--method", "exact", "--bound", "lp", "--json"]
    stop_after(10)
    with pytest.raises(KeyboardInterrupt):
        main([*command, "--save", saved, "--output", parts])
    shown, result = json.loads(capsys.readouterr().out), ap.load(saved)
    assert (shown["status"], shown["lower_bound"]) == ("interrupted", result.lower_bound)
    assert result.lower_bound > 0 and (np.loadtxt(parts) == result.labels).all()
    assert main([*command, "--resume", saved, "--checkpoint", run]) == 0
    assert ap.load(run).optimal and main(["verify", graph, run]) == 0
    assert main([*command, "--checkpoint", graph]) == 2
