"""Behaviour that only a fresh interpreter shows."""

import os
import signal
import subprocess
import sys
import time

import pytest


def python(code, cwd=None, **environment):
    command = [sys.executable, "-c", code]
    environment = {**os.environ, **environment}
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
        "for r in ap.bisection(G), ap.separator(G, 0.3, tolerance=0.2):\n"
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
