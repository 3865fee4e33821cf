"""Unusual hosts: other releases of Numba, applications, containers, zip files and forks."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
import zipfile
from pathlib import Path

import joblib
import numba
import numpy as np
import pytest
from numba.core import caching, cgutils, codegen, compiler, compiler_lock, cpu, event

from approxpart import progress
from approxpart.cli import main
from approxpart.primitives import ahead, buckets, cache, cores, jit, numba_private, signatures
from approxpart.primitives.compile_clock import CompileClock
from approxpart.run import Run

ROOT = Path(__file__).parents[1]
PLACE = "approxpart.primitives.buckets:_place"
PLACING = """
import numpy as np
from approxpart.primitives.buckets import _place
def place():
    _place(np.array([1, 0], np.int32), np.arange(2, dtype=np.int32), order := np.zeros(2, np.int32))
    return order.tolist()
"""


def python(code, folder, path=ROOT):
    variables = {**os.environ, "PYTHONPATH": str(path), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """The only kernel that there is, not yet compiled, and with an empty cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setattr(jit, "KERNELS", {})
    monkeypatch.setattr(jit.NOTICE, "told", False)
    monkeypatch.setattr(buckets, "_place", jit.kernel(buckets._place.py_func))
    listed = [(PLACE, dict(signatures.listed())[PLACE])]
    monkeypatch.setattr(signatures, "listed", lambda: listed)
    return buckets._place


def place(kernel):
    order = np.zeros(2, np.int32)
    kernel(np.array([1, 0], np.int32), np.arange(2, dtype=np.int32), order)
    return order.tolist()


def test_one_module_reaches_below_the_public_interface_of_numba():
    private = re.compile(
        r"numba\.(core|np|_[a-z])|from numba import .*\bcore\b|\._cache\b|targetctx"
    )
    files = (ROOT / "approxpart").rglob("*.py")
    assert [file.name for file in files if private.search(file.read_text("utf-8"))] == [
        "numba_private.py"
    ]


@pytest.mark.parametrize(
    ("extra", "owner", "name", "other"),
    [
        ("_storage", caching, "NullCache", None),
        ("_storage", caching.NullCache, "load_overload", lambda self, signature: None),
        ("_storage", compiler.CompileResult, "_reduce", None),
        ("_tuning", codegen, "JITCodeLibrary", None),
        ("_tuning", codegen.JITCodeLibrary, "_get_module_for_linking", lambda self, more: None),
        ("_tuning", cpu.CPUTargetOptions, "_nrt", None),
        ("_tuning", cgutils, "for_range", None),
        ("_events", event, "Listener", None),
    ],
)
def test_a_change_in_numba_is_noticed(extra, owner, name, other, monkeypatch):
    make = getattr(numba_private, extra)
    assert numba_private._checked(make) is not None
    if other is None:
        holders = [base for base in getattr(owner, "__mro__", [owner]) if name in vars(base)]
        for holder in holders:
            monkeypatch.delattr(holder, name)
    else:
        monkeypatch.setattr(owner, name, other)
    assert numba_private._checked(make) is None


def test_it_runs_on_plain_njit(tmp_path):
    code = """
from unittest import mock
import numba, numpy as np
from numba.core import caching, codegen, event
with (
    mock.patch.object(caching, "NullCache", None),
    mock.patch.object(codegen, "JITCodeLibrary", None),
    mock.patch.object(event, "Listener", None),
):
    from approxpart.primitives import cache, jit, numba_private as private, simd
    from approxpart.primitives.prefetch import prefetch
print(private.STORAGE, private.TUNING, private.EVENTS)

@jit.subroutine
def distance(rows):
    prefetch(rows, 0)
    return simd.squared_distance(rows, 0, 1)

@jit.kernel
def measure(rows):
    return distance(rows)

print(measure(np.eye(8, dtype=np.float32)), place(), bool(_place.signatures))
print(cache.obstacle())
""".replace("print(measure", PLACING + "print(measure")
    extras, answers, obstacle = python(code, tmp_path)
    assert (extras, answers) == ("None None None", "2.0 [1, 0] True")
    assert f"Numba {numba.__version__}" in obstacle
    assert list(tmp_path.iterdir()) == []


def test_stored_code_that_numba_cannot_take_is_compiled_again(kernel, monkeypatch):
    assert place(kernel) == [1, 0]
    monkeypatch.setattr(compiler.CompileResult, "_rebuild", lambda: None)
    again = jit.kernel(kernel.py_func)
    assert (again.files.has_files(), place(again), again.stats.cache_hits) == (True, [1, 0], {})


@pytest.mark.skipif(sys.platform == "win32", reason="sets an alarm")
def test_the_clock_runs_after_ctrl_c_during_a_wait_for_the_compiler(kernel):
    held, over = threading.Event(), threading.Event()

    def hold():
        with compiler_lock.global_compiler_lock:
            held.set()
            over.wait()

    (holder := threading.Thread(target=hold)).start()
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        held.wait()
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            place(kernel)
    finally:
        signal.signal(signal.SIGALRM, usual)
        over.set()
        holder.join()
    with Run("", time_limit=0.001) as run:
        time.sleep(0.02)
        assert run.expired()


def test_the_clock_stands_while_another_thread_compiles_and_mends_itself():
    clock = CompileClock()
    (compiling := threading.Thread(target=clock.stop)).start()
    compiling.join()
    stopped = clock.read()
    time.sleep(0.02)
    assert clock.read() == stopped
    clock.stop()  # neither thread resumes it
    before = clock.read()
    time.sleep(0.02)
    assert clock.read() > before


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_a_forked_child_leaves_the_helper_to_its_parent(tmp_path):
    code = """
import os, signal
from approxpart.primitives import ahead, cache
ahead._WORKER, cache.PATIENCE = "import time; time.sleep(300)", 300
ahead.begin(_place)
helper = _place.files.helper
if not (child := os.fork()):
    signal.alarm(100)
    print(place(), flush=True)
    os._exit(0)
print(os.waitpid(child, 0)[1], helper.poll())
helper.kill()
"""
    assert python(PLACING + code, tmp_path) == ["[1, 0]", "0 None"]


@pytest.mark.parametrize("name", ["qgis-bin.exe", "blender", "python-editor", ""])
def test_an_application_is_not_launched(name, kernel, monkeypatch):
    launched = []
    monkeypatch.setattr(sys, "executable", name)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **_: launched.append(command))
    ahead.begin(kernel)
    assert (ahead.compile_all(2), kernel.files.has_files(), launched) == (1, True, [])


@pytest.mark.parametrize("name", ["python", "python3.13t", "pythonw.exe", "Python"])
def test_an_interpreter_may_help_unless_it_is_frozen(name, monkeypatch):
    monkeypatch.setattr(sys, "executable", os.path.join("bin", name))
    assert ahead._has_interpreter()
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert not ahead._has_interpreter()


def test_an_applications_error_stream_need_not_be_a_file(monkeypatch):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    for stream in None, object():
        monkeypatch.setattr(sys, "stderr", stream)
        assert not progress._someone_is_watching()


def test_it_runs_from_a_zip_file_and_a_helper_stores_its_kernels(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "library.zip", "w") as archive:
        for pattern in "approxpart/**/*.py", "approxpart/**/*.json", "lp/*.py":
            for file in ROOT.glob(pattern):
                archive.write(file, file.relative_to(ROOT))
    code = """
from approxpart.experiments.packages import edition
from approxpart.primitives import ahead, cache
ahead.begin(_place)
_place.compile(next(ahead._signatures("approxpart.primitives.buckets:_place")))
print(cache.ROOT.name, len(_place.stats.cache_hits), place(), len(edition("lp")))
"""
    assert python(PLACING + code, tmp_path, path) == ["library.zip 1 [1, 0] 128"]


def test_with_nowhere_to_write_the_remedy_is_named(kernel, tmp_path, capsys):
    (tmp_path / "kernels").write_text("a file, so nothing can be made below it")
    assert place(kernel) == [1, 0]
    notice = capsys.readouterr().err
    assert "NUMBA_CACHE_DIR" in notice and "later runs skip" not in notice
    assert main(["compile"]) == 2
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_trying_the_cache_leaves_nothing_in_it(kernel):
    assert (cache.obstacle(), os.listdir(cache.folders()[0])) == (None, [])


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, {3}),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "50000 100000"}, {1}),
        ("0::/seen/from/outside", {"cpu.max": "200000 100000"}, {2}),
        (
            "3:cpu,cpuacct:/a",
            {"cpu/a/cpu.cfs_quota_us": "40", "cpu/a/cpu.cfs_period_us": "10"},
            {4},
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, set()),
        ("0::/", {"cpu.max": ""}, set()),
    ],
)
def test_a_containers_quota_is_read(groups, files, expected, tmp_path):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert set(cores.quotas(tmp_path)) == expected


@pytest.mark.parametrize(
    ("quota", "python_count", "numba_count", "expected"),
    [
        (99, "", "", 16),
        (3, "5", "7", 3),
        (7, "2", "5", 2),
        (7, "default", "4", 4),
        (7, "0", "x", 7),
    ],
)
def test_the_smallest_limit_on_cores_holds(quota, python_count, numba_count, expected, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(cores, "quotas", lambda: (quota,))
    monkeypatch.setenv("PYTHON_CPU_COUNT", python_count)
    monkeypatch.setenv("NUMBA_NUM_THREADS", numba_count)
    asked = Run("", time_limit=1, threads=40)
    assert (Run("").threads, asked.threads, asked.lanes) == (expected, 40, expected)


def test_a_joblib_worker_keeps_to_its_share():
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        assert joblib.Parallel(2)([joblib.delayed(cores.usable_cores)()]) == [1]
