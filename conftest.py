"""The whole suite compiles its kernels on all cores first, and the examples in docstrings
and in the manual run in an empty folder."""

import contextlib
import json
import sys

import numba
import pytest

from approxpart.bounds import checking
from approxpart.primitives import ahead, cores, jit, signatures

checking.STRICT = True


def pytest_addoption(parser):
    parser.addoption("--record-signatures", action="store_true", help="add to signatures.json")
    parser.addoption("--check-signatures", action="store_true", help="fail if that would add any")


def pytest_sessionstart(session):
    is_whole = session.config.args_source == pytest.Config.ArgsSource.TESTPATHS
    if is_whole and not (session.config.option.record_signatures or numba.config.DISABLE_JIT):
        with contextlib.suppress(OSError):  # then each is compiled at its first call
            ahead.compile_all(cores.usable_cores())


def used_signatures():
    return {
        json.dumps([name, [*map(signatures.describe, arguments)]])
        for name, kernel in jit.KERNELS.items()
        for arguments in getattr(kernel, "signatures", ())
    }


def listed_signatures():
    return set(map(json.dumps, signatures.listed()))


@pytest.fixture(scope="session", autouse=True)
def _signatures_are_listed(request):
    yield
    if request.config.option.record_signatures:
        signatures.listed.cache_clear()
        lines = ",\n".join(sorted(used_signatures() | listed_signatures()))
        signatures.LISTING.write_text(f"[\n{lines}\n]\n")
    elif request.config.option.check_signatures:
        assert not used_signatures() - listed_signatures(), "run pytest --record-signatures"


@pytest.fixture(autouse=True)
def _empty_folder_for_examples(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
    yield
    if isinstance(request.node, pytest.DoctestItem) and "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
