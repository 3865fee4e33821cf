"""Proofs in slices and on a cluster.

    python long_runs.py slices FOLDER GRAPH:K ...     one run, then slices of a fifth of its time
    python long_runs.py workers FOLDER GRAPH:K        one and two Dask workers, and a prediction
    python long_runs.py far FOLDER GRAPH:K --slices N --seconds S [--threads T]

A GRAPH may also be `gnp-NODES-PERCENT` or `cubic-NODES`. Two parts are exact halves.
"""

import argparse
import heapq
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import common
import networkx as nx

import approxpart as ap
from approxpart.branching.errands import Dispatcher
from approxpart.crew import Crew
from approxpart.io.saved import archive

BANDWIDTH = 125e6  # bytes per second, for the prediction


def problem(folder: Path, case: str) -> tuple[Any, Any]:
    name, parts = case.split(":")
    kind, *sizes = name.split("-")
    if kind == "gnp":
        G = nx.gnp_random_graph(int(sizes[0]), int(sizes[1]) / 100, seed=1)
    elif kind == "cubic":
        G = nx.random_regular_graph(3, int(sizes[0]), seed=1)
    else:
        G = common.load(next(folder.rglob(f"{name}.*")))
    rule = {"k": int(parts), "imbalance": 0.03 * (parts != "2"), "method": "exact"}
    return G, lambda **options: ap.partition(G, **rule, **options)


def slices(given: argparse.Namespace) -> None:
    common.header("graph", "optimum", "one run s", "slices", "their bounds", "all slices s")
    for case in given.cases:
        _, call = problem(given.folder, case)
        call(time_limit=1)
        (whole, seconds), bounds, started = common.timed(call), [], time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            while len(bounds) < 12 and whole.value not in bounds:
                result = call(time_limit=seconds / 5, checkpoint=Path(folder, "run.zip"))
                bounds.append(result.lower_bound)
        spent, shown = time.perf_counter() - started, " ".join(map(str, bounds))
        common.row(case, whole.value, seconds, len(bounds), shown, spent)


def far(given: argparse.Namespace) -> None:
    common.header("slice", "cut", "bound", "cases", "MB", "s", "of those saving")
    G, call = problem(given.folder, given.cases[0])
    with tempfile.TemporaryDirectory() as folder:
        path, saves = Path(folder, "run.zip"), []
        save = archive.save
        archive.save = lambda *arguments: saves.append(common.timed(save, *arguments)[1])
        for number in range(1, given.slices + 1):
            options = {"time_limit": given.seconds, "threads": given.threads}
            result, seconds = common.timed(call, checkpoint=path, **options)
            cases, size = len(getattr(result.certificate, "branches", "1")), path.stat().st_size
            figures = result.value, result.lower_bound, cases, size / 1e6, seconds, sum(saves)
            common.row(number, *figures)
            saves.clear()
            if result.optimal:
                break
        del result
        proven, seconds = common.timed(ap.verify, G, ap.load(path))
    print(f"\n`verify` confirms {proven} in {seconds:.0f} s.")


class Recording:
    """Each task of cases: the worker's seconds, its bytes, the seconds to take it in, and the tasks
    whose pieces hold its cases."""

    def __init__(self) -> None:
        self.tasks, self._makers, self._replies = [], {}, {}
        reply, take = Crew._reply, Dispatcher._take

        def replied(crew: Crew, task: Any) -> Any:
            before, outcome = crew.seconds, reply(crew, task)
            if outcome:
                self._replies[task] = crew.seconds - before, len(task.future.result())
            return outcome

        def taken(dispatcher: Dispatcher, task: Any, pieces: Any) -> None:
            started, needs = time.thread_time(), set()
            take(dispatcher, task, pieces)
            for (opened, _), _ in zip(task.note, pieces):
                makers = (self._makers.get(choice) for choice in opened.choice.lineage())
                needs.add(next((maker for maker in makers if maker is not None), None))
                self._makers[opened.choice] = len(self.tasks)
            own = time.thread_time() - started
            self.tasks.append(
                (*self._replies.pop(task, (0, 0)), own, needs - {None, len(self.tasks)})
            )

        self.patches = (
            mock.patch.multiple(Crew, _reply=replied),
            mock.patch.multiple(Dispatcher, _take=taken),
        )

    def replay(self, workers: int) -> float:
        """The seconds with that many workers. A task waits for those that it needs, and the
        caller's process takes in one reply at a time."""
        free, ends, home = [0.0] * workers, [], 0.0
        for seconds, nbytes, own, needs in self.tasks:
            start = max([heapq.heappop(free), *(ends[need] for need in needs)])
            heapq.heappush(free, start + seconds)
            home += own + nbytes / BANDWIDTH
            ends.append(max(start + seconds + own + nbytes / BANDWIDTH, home))
        return max(ends)


def workers(given: argparse.Namespace) -> None:
    from distributed import Client, LocalCluster

    common.header("workers", "s", "speed-up", "tasks", "verify s")
    (G, call), times = problem(given.folder, given.cases[0]), {}
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    for count in (1, 2):
        with LocalCluster(n_workers=count, **loopback) as cluster, Client(cluster) as client:
            executor, recording = client.get_executor(), Recording()
            call(executor=executor, time_limit=4)  # loads the kernels
            with recording.patches[0], recording.patches[1]:
                started = time.thread_time()
                result, times[count] = common.timed(call, executor=executor, threads=1)
                rest = time.thread_time() - started - sum(task[2] for task in recording.tasks)
            checking = common.timed(ap.verify, G, result, executor=executor)[1]
        common.row(count, times[count], times[1] / times[count], len(recording.tasks), checking)
    for count in (2, 16, 256):
        seconds = rest + recording.replay(count)
        common.row(f"{count}, predicted", seconds, times[1] / seconds, "", "")
    home = sum(task[2] for task in recording.tasks)
    print(f"\nThe caller's process spent {home:.1f} s on the pieces, and {rest:.1f} s on all else.")


def main() -> None:
    tables = {table.__name__: table for table in (slices, workers, far)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=tables)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--slices", type=int, default=6)
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--threads", type=int)
    given = parser.parse_args()
    tables[given.table](given)


if __name__ == "__main__":
    main()
