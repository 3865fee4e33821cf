"""Behaviour that only a fresh interpreter shows."""

import errno
import importlib
import os
import pkgutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import networkx as nx
import numba
import numpy as np
import pytest

import approxpart as ap
from approxpart.cli import main
from approxpart.primitives import buckets, cache, jit, signatures


def python(code, cwd=None, **environment):
    command = [sys.executable, "-c", code]
    environment = {**os.environ, "PYTHONPATH": str(cache.ROOT), **environment}
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


def test_importing_compiles_nothing_and_lp_stands_alone(tmp_path):
    done = python(
        "import sys, lp; assert not {'approxpart', 'numba'} & {*sys.modules}\n"
        "import approxpart; assert not {'networkx', 'pulp', 'highspy'} & {*sys.modules}",
        NUMBA_CACHE_DIR=str(tmp_path),
    )
    assert (done.returncode, done.stderr, list(tmp_path.rglob("*.nbc"))) == (0, "", [])


def test_the_first_run_says_that_it_compiles_and_the_second_does_not(tmp_path):
    code = "import approxpart as ap, numpy as np; ap.TreePacking.from_trees(1, [(1, [0], [-1])])"
    first, second = (python(code, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert "compiling" in first.stderr
    assert (second.returncode, second.stderr) == (0, "")


def test_a_users_own_lp_module_is_named(tmp_path):
    (tmp_path / "lp.py").write_text("raise SystemExit('must not run')")
    assert "lp.py shadows it" in python("import approxpart", cwd=tmp_path).stderr


def test_the_hash_seed_changes_nothing():
    code = (
        "import networkx as nx, approxpart as ap; G = nx.les_miserables_graph()\n"
        "for r in ap.bisection(G, effort='fast'), ap.separator(G, 0.5, tolerance=0.5):\n"
        "    print(r.labels, r.gap, r.cut_edges)"
    )
    one, other = (python(code, PYTHONHASHSEED=seed) for seed in "12")
    assert one.stdout == other.stdout != ""


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_is_a_plain_keyboard_interrupt():
    code = (
        # A background job inherits an ignored SIGINT, so the child sets the usual handler.
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "import networkx as nx, approxpart as ap; G = nx.random_regular_graph(4, 5000, seed=0)\n"
        "ap.bisection(G, time_limit=0.3); print('ready', flush=True)\n"
        "try: ap.bisection(G, time_limit=3600)\n"
        "except KeyboardInterrupt: print('stopped', ap.bisection(nx.path_graph(4)).value)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "ready\n"
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "stopped 1\n"
        finally:
            child.kill()


PLACING = (
    "from approxpart.primitives.buckets import _place\n"
    "import numpy as np; owners = np.array([2, 0, 1], np.{})\n"
    "_place(owners, np.arange(3, dtype=owners.dtype), order := 0 * owners); print(order)"
)


def test_two_first_runs_at_once_keep_their_signatures_apart(tmp_path):
    kinds, own = ("int16", "int64"), {"NUMBA_CACHE_DIR": str(tmp_path)}
    for told in (True, False):
        with ThreadPoolExecutor(2) as pool:
            runs = list(pool.map(lambda kind: python(PLACING.format(kind), **own), kinds))
        assert [(run.stdout, "compiling" in run.stderr) for run in runs] == [
            ("[1 2 0]\n", told)
        ] * 2


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Makes a kernel anew, as another process would, and says whether it came from the disk."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "KERNELS", {})

    def was_loaded(dtype=np.int32):
        kernel, order = jit.kernel(buckets._place.py_func), np.zeros(2, dtype)
        kernel(np.array([1, 0], dtype), np.arange(2, dtype=dtype), order)
        assert order.tolist() == [1, 0]
        return bool(kernel.stats.cache_hits)

    return was_loaded


def test_a_damaged_or_crossed_cache_mends_itself(fresh, tmp_path):
    assert [fresh(), fresh(np.int64), fresh()] == [False, False, True]
    files = list(tmp_path.rglob("*.nbc"))
    one, other = (path.read_bytes() for path in files)
    for damage in (b"", one[:-9]), (other, one):
        for path, content in zip(files, damage):
            path.write_bytes(content)
        assert [fresh(), fresh(np.int64), fresh()] == [False, False, True]


def test_a_full_disk_costs_only_time_and_old_code_is_not_used(fresh, tmp_path, monkeypatch):
    def fill(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    assert not fresh()
    monkeypatch.setattr(cache, "_digest", lambda module: "upgraded")
    with monkeypatch.context() as full:
        full.setattr(Path, "write_bytes", fill)
        assert [fresh(), fresh()] == [False, False]
    assert [fresh(), fresh(), len(list(tmp_path.glob("*/*")))] == [False, True, 1]


def test_code_that_changes_under_the_same_sources_is_kept_out(fresh, tmp_path, monkeypatch):
    """As after a reload, or under a stale .pyc."""
    assert not fresh()
    plain = buckets._place.py_func
    source = Path(buckets.__file__).read_text(encoding="utf-8").replace("+= 1", "+= 0")
    module = compile(source, buckets.__file__, "exec")
    other = next(code for code in module.co_consts if getattr(code, "co_name", "") == "_place")

    def run(function):
        order = np.zeros(2, np.int32)
        jit.kernel(function)(np.zeros(2, np.int32), np.zeros(1, np.int32), order)
        return order.tolist()

    assert run(type(plain)(other, plain.__globals__)) == [1, 0]
    with monkeypatch.context() as patch:
        patch.setattr(plain, "__code__", other)
        assert run(plain) == [1, 0]
    assert (run(plain), fresh()) == ([0, 1], True)


def test_a_kernel_depends_on_every_module_that_it_names():
    used = cache._source("approxpart.bounds.multilevel.solver")[1]
    assert {"approxpart.bounds.multilevel.routing", "approxpart.run"} <= set(used)


def test_compile_lists_every_kernel_and_leaves_nothing_to_compile():
    for module in pkgutil.walk_packages(ap.__path__, "approxpart."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
    assert set(jit.KERNELS) == {name for name, _ in signatures.listed()}
    assert main(["compile"]) == 0
    done = python("import networkx as nx, approxpart as ap; ap.partition(nx.cycle_graph(300), 3)")
    assert (done.returncode, done.stderr) == (0, "")


def test_it_runs_without_the_compiler():
    code = (
        "import networkx as nx, approxpart as ap; G = nx.cycle_graph(9)\n"
        "results = ap.bisection(G), ap.bisection(G, bound='sdp'), ap.partition(G, 3, "
        "effort='fast')\n"
        "print([ap.verify(G, own) for own in (*results, ap.min_cut(G), ap.min_range_cut(G))])"
    )
    assert python(code, NUMBA_DISABLE_JIT="1").stdout == "[2, 2, 3, 2, 0]\n"


def test_the_callers_own_highs_may_choose_its_threads():
    for threads in 1, 3:
        assert ap.spreading_metric(nx.path_graph(4), 0.5, solver="highs").gap < 1e-6
        theirs = highspy.Highs()
        theirs.setOptionValue("output_flag", False)
        theirs.setOptionValue("threads", threads)
        theirs.addVar(0, 1)
        assert theirs.run() == highspy.HighsStatus.kOk
