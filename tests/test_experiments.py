import functools
import json
import os
import subprocess
import sys
import threading
import warnings
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import joblib
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import approxpart as ap
import lp
from approxpart.experiments.fingerprint import fingerprint, graph_fingerprint

COLUMNS = ["graph", "method", "seed", "value", "lower_bound", "gap", "seconds", "error"]
GRAPHS = {"ring": nx.cycle_graph(8), "barbell": nx.barbell_graph(3, 0)}
RING = {"ring": GRAPHS["ring"]}
ROOT = Path(__file__).parent.parent


def python(source, **variables):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **variables}
    command = [sys.executable, "-c", source]
    return subprocess.run(command, env=environment, check=True, capture_output=True).stdout


def defined(source):
    """The `method` of a source text, as a notebook cell would define it."""
    exec(source, space := {"__name__": "__main__"})
    return space["method"]


@pytest.fixture
def logged(tmp_path):
    """A method, and a function that counts its calls."""
    log = tmp_path / "log"
    log.touch()

    def method(G, seed):
        with log.open("a") as stream:
            stream.write(".")
        return len(G) + seed

    return method, lambda: len(log.read_text())


def test_a_row_per_run_in_order():
    methods = {"ours": functools.partial(ap.bisection, threads=1), "seed": lambda G, seed: seed}
    table = ap.compare(GRAPHS, methods, seeds=iter([3, 1]))
    assert list(table.columns) == COLUMNS
    assert list(table.graph) == ["ring"] * 4 + ["barbell"] * 4
    assert list(table.method) == ["ours", "ours", "seed", "seed"] * 2
    assert list(table.value) == [2, 2, 3, 1, 1, 1, 3, 1]
    assert list(table.lower_bound.dropna()) == [2, 2, 1, 1]
    assert list(table.gap.dropna()) == [0] * 4
    assert table.error.isna().all() and (table.seconds >= 0).all()


def test_an_empty_sweep_has_the_columns():
    assert list(ap.compare({}, {}, seeds=2).columns) == COLUMNS


@pytest.mark.parametrize(
    "answer",
    [
        5,
        np.float32(5),
        Fraction(5),
        ({"a", "b"}, {"c"}),
        [0, 0, 1],
        np.array([4, 4, 2]),
        {"c": "x", "a": "y", "b": "y"},
        (99, [0, 0, 1]),
        (99, (["a", "b"], ["c"])),
        SimpleNamespace(membership=[0, 0, 1]),
    ],
)
def test_numbers_and_the_partitions_of_peers(answer):
    G = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 5})])
    row = ap.compare({"G": G}, {"peer": lambda G, seed: answer}, seeds=1).iloc[0]
    assert row.error is None and row.value == 5 and np.isnan(row.lower_bound)


def test_results_that_are_not_cuts():
    methods = {
        "metric": lambda G, seed: ap.spreading_metric(G, 0.5, seed=seed),
        "lp": lambda G, seed: lp.solve([2], lambda x: lp.Row([0])),
    }
    table = ap.compare(RING, methods, seeds=1)
    assert np.allclose(table[["value", "lower_bound"]], 2, rtol=0.02)


def test_a_bound_is_not_rounded_up():
    answer = SimpleNamespace(value=2**60, lower_bound=2**60 - 1)
    table = ap.compare(RING, {"huge": lambda G, seed: answer}, seeds=1)
    assert int(table.lower_bound[0]) < 2**60


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (lambda G, seed: 1 / 0, "ZeroDivisionError: division by zero"),
        (lambda G, seed: sys.exit(3), "SystemExit: 3"),
        (lambda G: 0, "unexpected keyword argument 'seed'"),
        (lambda G, seed: None, "not NoneType"),
        (lambda G, seed: [{0, 1}, {2}], "puts node 3 in no part"),
    ],
)
def test_a_failure_is_a_row(method, message):
    table = ap.compare(RING, {"bad": method, "good": lambda G, seed: 1}, seeds=1)
    assert message in table.error[0] and np.isnan(table.value[0])
    assert table.error[1] is None and table.value[1] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"graphs": nx.path_graph(2)}, "graphs must map"),
        ({"methods": [len]}, "methods must map"),
        ({"methods": {"m": 3}}, "method 'm' must be a callable"),
        ({"seeds": [0.5]}, "each seed"),
        ({"seeds": None}, "seeds"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"progress": "yes"}, "progress"),
        ({"cache": __file__}, "must be a folder"),
    ],
)
def test_bad_options(change, message):
    with pytest.raises(ValueError, match=message):
        ap.compare(**{"graphs": RING, "methods": {}, "seeds": 1, **change})


@pytest.mark.parametrize("package", ["pandas", "joblib"])
def test_a_missing_package_names_the_extra(package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=rf"{package}.*approxpart\[experiments\]"):
        ap.compare({}, {}, seeds=1)


def test_progress_goes_to_standard_error(capsys):
    ap.compare(RING, {"m": lambda G, seed: 0}, seeds=2, progress=True)
    shown = capsys.readouterr()
    assert "compare" in shown.err and not shown.out


def test_a_sweep_resumes(tmp_path, logged):
    method, calls = logged
    first = ap.compare(GRAPHS, {"m": method}, seeds=2, cache=tmp_path / "new" / "cache")
    second = ap.compare(GRAPHS, {"m": method}, seeds=3, cache=tmp_path / "new" / "cache")
    assert calls() == 6
    pd.testing.assert_frame_equal(first, second[second.seed < 2].reset_index(drop=True))


def test_an_interrupt_keeps_the_finished_runs(tmp_path):
    def method(G, seed):
        if seed == 2:
            raise KeyboardInterrupt
        return seed

    with pytest.raises(KeyboardInterrupt):
        ap.compare(RING, {"m": method}, seeds=4, cache=tmp_path)
    entries = [json.loads(path.read_text()) for path in tmp_path.iterdir()]
    assert sorted(entry["outcome"]["value"] for entry in entries) == [0, 1]


def test_a_failure_is_tried_again(tmp_path):
    source = tmp_path / "number"
    methods = {"m": lambda G, seed: int(source.read_text())}
    assert "FileNotFoundError" in ap.compare(RING, methods, seeds=1, cache=tmp_path).error[0]
    source.write_text("7")
    assert ap.compare(RING, methods, seeds=1, cache=tmp_path).value[0] == 7


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"",
        lambda text: text[:30],
        lambda text: text.replace(b'"value": 8.0', b'"value": 9.0'),
        lambda text: b"\xff\x00\x80",
        lambda text: b"[" * 10**5,
        lambda text: b'{"outcome": [1]}',
    ],
)
def test_a_damaged_entry_is_rerun_and_repaired(damage, tmp_path, logged):
    method, calls = logged
    ap.compare(RING, {"m": method}, seeds=1, cache=tmp_path)
    (entry,) = tmp_path.glob("*.json")
    entry.write_bytes(damage(entry.read_bytes()))
    for _ in range(2):
        assert ap.compare(RING, {"m": method}, seeds=1, cache=tmp_path).value[0] == 8
    assert calls() == 2


def test_an_entry_that_cannot_be_written_costs_no_row(tmp_path):
    methods = {"m": lambda G, seed: 1}
    ap.compare(RING, methods, seeds=1, cache=tmp_path)
    (entry,) = tmp_path.iterdir()
    entry.unlink()
    entry.mkdir()
    with pytest.warns(UserWarning, match="could not be cached"):
        assert ap.compare(RING, methods, seeds=1, cache=tmp_path).value[0] == 1


def test_a_cache_that_cannot_be_written_is_named_before_the_work(tmp_path, monkeypatch, recwarn):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    methods = {"m": lambda G, seed: 1}
    ap.compare(RING, methods, seeds=1, cache=tmp_path)
    monkeypatch.setattr("approxpart.primitives.atomic.replacing", refuse)
    assert ap.compare(RING, methods, seeds=1, cache=tmp_path).value[0] == 1
    assert not recwarn
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match="be written"):
        ap.compare(RING, methods, seeds=2, cache=tmp_path)
    assert len(list(tmp_path.iterdir())) == 1


def test_names_are_not_paths(tmp_path):
    names = ["../outside", "a/b", "\0", "x" * 999, ("grid", 3)]
    graphs = {name: nx.path_graph(size) for size, name in enumerate(names)}
    table = ap.compare(graphs, {"..": lambda G, seed: len(G)}, seeds=1, cache=tmp_path / "cache")
    assert list(table.graph) == names
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]
    assert [path.stem.isalnum() for path in (tmp_path / "cache").iterdir()] == [True] * 5


@pytest.mark.parametrize(
    "source",
    [
        "method = lambda G, seed: VALUE",
        "method = lambda G, seed, value=VALUE: value",
        "method = (lambda value: lambda G, seed: value)(VALUE)",
        "values = {'a': [VALUE]}\nmethod = lambda G, seed: max(values[key][0] for key in 'a')",
        "def inner(n): return inner(n - 1) if n else VALUE\nmethod = lambda G, seed: inner(2)",
        "import functools\nmethod = functools.partial(lambda G, seed, k: k, k=VALUE)",
        "import functools\nf = functools.cache(lambda: VALUE)\nmethod = lambda G, seed: f()",
        "import functools\nmethod = functools.wraps(functools.wraps)(lambda G, seed: VALUE)",
        "import numpy as np\nx = np.full(9999, VALUE)\nmethod = lambda G, seed: x[5000]",
        "import types\nm = types.ModuleType('mine')\nm.k = VALUE\nmethod = lambda G, seed: m.k",
        "class M:\n def __call__(self, G, seed): return VALUE\nmethod = M()",
        "class M:\n k = property(lambda self: VALUE)\nmethod = lambda G, seed: M().k",
        "import dataclasses\n@dataclasses.dataclass\nclass M:\n k: int\n"
        " def run(self, G, seed): return self.k\nmethod = M(VALUE).run",
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_changed_method_is_rerun(source, tmp_path):
    for value in (1, 2, 1):
        methods = {"m": defined("\n" * value + source.replace("VALUE", str(value)))}
        assert ap.compare(RING, methods, seeds=1, cache=tmp_path).value[0] == value
    assert len(list(tmp_path.iterdir())) == 2


def test_a_module_imported_inside_a_method_is_watched(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    method = defined("def method(G, seed):\n import my_heuristic\n return my_heuristic.value")
    digests = set()
    for value in (1, 2, 1):
        (tmp_path / "my_heuristic.py").write_text(f"value = {value}")
        digests.add(fingerprint(method))
    assert len(digests) == 2


@pytest.mark.parametrize(
    "convert", [nx.Graph, nx.MultiDiGraph, nx.to_numpy_array, nx.to_scipy_sparse_array, ap.Graph]
)
def test_a_changed_graph_is_rerun(convert, tmp_path):
    def method(G, seed):
        return ap.Graph(G).to_networkx().size("weight") / (1 + ap.Graph(G).is_directed())

    for weight in (1, 2, 1):
        graphs = {"G": convert(nx.Graph([(0, 1, {"weight": weight})]))}
        assert ap.compare(graphs, {"m": method}, seeds=1, cache=tmp_path).value[0] == weight
    assert len(list(tmp_path.iterdir())) == 2


def test_a_graph_is_its_content(tmp_path):
    G = nx.karate_club_graph()
    before = graph_fingerprint(G)
    assert G.degree and G.edges and graph_fingerprint(G) == before  # views are cached in G
    G.nodes[0]["club"] = "neither"
    assert graph_fingerprint(G) != before
    assert graph_fingerprint(nx.Graph([(0, 1)])) != graph_fingerprint(nx.Graph([(1, 0)]))
    (path := tmp_path / "edges").write_text("0 1")
    before = graph_fingerprint(path)
    path.write_text("0 2")
    assert graph_fingerprint(path) != before


def test_a_method_with_unreadable_state_is_never_cached(tmp_path):
    lock = threading.Lock()
    with pytest.warns(UserWarning, match="method 'm' is not cached"):
        table = ap.compare(RING, {"m": lambda G, seed: +lock.locked()}, seeds=1, cache=tmp_path)
    assert table.value[0] == 0 and not list(tmp_path.iterdir())


def test_fresh_processes_import_no_extra_and_agree_on_fingerprints():
    source = """if True:
        import functools, sys, networkx as nx, approxpart as ap
        from approxpart.experiments.fingerprint import fingerprint
        assert not {"pandas", "joblib"} & set(sys.modules)
        names = {"Valjean", "Javert", "Cosette"}
        own = lambda G, seed: ap.bisection(G.subgraph(names)).value + ("a" in {"a", "b", "c"})
        peer = functools.partial(nx.community.kernighan_lin_bisection, max_iter=3)
        print(fingerprint((own, peer, ap.bisection, nx.les_miserables_graph())))
    """
    assert python(source, PYTHONHASHSEED="1") == python(source, PYTHONHASHSEED="2")


def test_worker_processes_and_their_death():
    lock = threading.Lock()
    methods = {
        "process": lambda G, seed: os.getpid(),
        "dies": lambda G, seed: os._exit(1),
        "cannot be sent": lambda G, seed: +lock.locked(),
    }
    table = ap.compare(RING, methods, seeds=1, n_jobs=2)
    assert table.error[0] is None and table.value[0] != os.getpid()
    assert "TerminatedWorkerError" in table.error[1] and "PicklingError" in table.error[2]


@pytest.mark.parametrize("streams", [True, False])
def test_the_callers_back_end_wins(streams):
    class Threads(joblib.parallel.ThreadingBackend):
        supports_return_generator = streams

    methods = {"m": lambda G, seed: os.getpid() + seed}
    with joblib.parallel_config(Threads(), n_jobs=2):
        table = ap.compare(RING, methods, seeds=9)
    assert list(table.value - table.seed) == [os.getpid()] * 9


def test_on_a_dask_cluster(tmp_path):
    import dask
    from distributed import Client, LocalCluster

    methods = {
        "process": lambda G, seed: os.getpid(),
        "ours": functools.partial(ap.min_cut, method="stoer_wagner"),  # little to compile
        "peer": nx.community.kernighan_lin_bisection,
        "fails": lambda G, seed: 1 / 0,
    }
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    lock = threading.Lock()
    hazards = {
        "dies": lambda G, seed: os._exit(1),
        "cannot be sent": lambda G, seed: +lock.locked(),
        "fine": lambda G, seed: 1,
    }
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            local_directory=str(tmp_path / "dask"),
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            **loopback,
        ) as cluster,
        Client(cluster) as client,
        joblib.parallel_config("dask"),
    ):
        workers = set(client.run(os.getpid).values())
        remote = ap.compare(GRAPHS, methods, seeds=2, cache=tmp_path / "cache")
        survived = ap.compare(RING, hazards, seeds=1)
    assert "KilledWorker" in survived.error[0] and "pickle" in survived.error[1]
    assert survived.value[2] == 1
    assert set(remote.value[remote.method == "process"]) <= workers - {os.getpid()}
    local = ap.compare(GRAPHS, methods, seeds=2)
    same = remote.method != "process", remote.columns != "seconds"
    pd.testing.assert_frame_equal(remote.loc[same], local.loc[same])
    resumed = ap.compare(GRAPHS, methods, seeds=2, cache=tmp_path / "cache")
    pd.testing.assert_frame_equal(resumed.dropna(subset="value"), remote.dropna(subset="value"))


NETS = {"x": [0, 1, 2, 3], "y": [2, 3], "z": [0, 4, 5]}


def thirds(G, seed):
    return [0, 1, 2, 2, 0, 1]


@pytest.mark.parametrize(("objective", "value"), [(None, 8), ("cut", 8), ("km1", 11)])
def test_labels_of_a_hypergraph_are_valued_by_the_objective(objective, value, tmp_path):
    graphs = {"H": ap.Hypergraph(NETS, weights=[3, 4, 5])}
    methods = {"labels": thirds, "result": lambda G, seed: ap.certify(G, thirds(G, 0), bound=False)}
    ap.compare(
        graphs, methods, seeds=1, cache=tmp_path
    )  # which must not answer for another objective
    table = ap.compare(graphs, methods, seeds=1, objective=objective, cache=tmp_path)
    assert table["value"].tolist() == [value, value]
    assert table["lower_bound"].isna().tolist() == [True, objective == "km1"]


def test_labels_of_a_graph_are_valued_by_volume():
    G, labels = nx.karate_club_graph(), [node % 3 for node in range(34)]
    G.edges[0, 31]["weight"] = 0
    volume = sum(len({labels[u] for u in G[v]} - {labels[v]}) for v in G)
    methods = {
        "labels": lambda G, seed: labels,
        "cut": lambda G, seed: ap.certify(G, labels, bound=False),
        "volume": lambda G, seed: ap.certify(G, labels, objective="volume", bound=False),
    }
    table = ap.compare({"G": G}, methods, seeds=1, objective="volume")
    assert table["value"].tolist() == [volume] * 3
    for objective in ("volume", "soed"):
        with pytest.raises(ValueError, match="objective"):
            ap.compare({"H": ap.Hypergraph(NETS)}, methods, seeds=1, objective=objective)


def test_fingerprints_cover_all_of_a_hypergraph():
    def versions():
        return [
            ap.Hypergraph(NETS),
            ap.Hypergraph(list(NETS.values())),
            ap.Hypergraph(NETS | {"y": [1, 3]}),
            ap.Hypergraph(NETS, weights=[1, 1, 2]),
            ap.Hypergraph(NETS, node_weights=[1, 1, 1, 1, 1, 2]),
            ap.Hypergraph(NETS, nodes=[*range(7)]),
        ]

    first, second = (list(map(graph_fingerprint, versions())) for _ in range(2))
    assert first == second and len(set(first)) == 6
