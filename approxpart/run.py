"""One call's clock, random numbers, threads and progress bar."""

import copy
import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

import numpy as np

from approxpart import options
from approxpart.effort import PRESETS
from approxpart.primitives.cores import usable_cores
from approxpart.primitives.jit import clock
from approxpart.progress import Bar

Seed = int | np.random.Generator
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

LANES = 2  # tasks in flight where the result must not depend on the number of threads
SETTLING = 1.0  # seconds that Ctrl-C waits for the threads


class _Default(str):
    """A default that can be told from the same word given by the caller."""


DEFAULT_EFFORT = _Default("normal")


class Cancelled(BaseException):
    """Ends a worker's task after the call that started it has been interrupted."""


class Run:
    """Use as a context manager around a public function's work.

    Without a time limit, every decision rests on counted work and never on the clock, and work is
    split into a fixed number of `lanes`. That makes a result repeatable on any number of threads.
    """

    def __init__(
        self,
        title: str,
        time_limit: float | None = None,
        seed: Seed = 0,
        threads: int | None = None,
        progress: bool | None = None,
        effort: str = DEFAULT_EFFORT,
    ) -> None:
        self._started = clock()
        self.timed = time_limit is not None
        self.effort = PRESETS[options.choice("effort", effort, PRESETS)]
        self.effort_given = not isinstance(effort, _Default)
        options.refuse("with time_limit", effort=self.timed and self.effort_given)
        self.limit = float(
            options.at_least("time_limit", time_limit, 0) if self.timed else math.inf
        )
        if not isinstance(seed, np.random.Generator):
            seed = options.count("seed", seed, 0)
        self._entropy = np.random.default_rng(seed).integers(2**63, size=2)
        self.rng = np.random.default_rng(self._entropy)
        cores = usable_cores()
        self.threads = cores if threads is None else options.count("threads", threads)
        self.lanes = min(self.threads, cores) if self.timed else LANES
        self._bar = Bar(title, None if progress is None else options.flag("progress", progress))
        self._pool: ThreadPoolExecutor | None = None
        self._running: list[Future[Any]] = []
        self._over = threading.Event()

    def __enter__(self) -> Self:
        self.report(0.0)
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            vars(error).setdefault("result", None)
        self._over.set()
        if self._pool is not None:
            self._pool.shutdown(wait=False, cancel_futures=True)
        self._bar.close()

    @property
    def seconds(self) -> float:
        return clock() - self._started

    @property
    def remaining(self) -> float:
        return self.limit - self.seconds

    def expired(self, share: float = 1.0) -> bool:
        """Whether that share of the time limit is used. Tasks call this between kernels."""
        if self._over.is_set():
            raise Cancelled
        return self.timed and self.seconds >= share * self.limit

    def inside_task(self) -> "Run":
        """A view for code that runs as a task: the same clock, but one thread and no bar."""
        view = copy.copy(self)
        view.threads, view._bar = 1, Bar("", False)
        return view

    def afresh(self, share: float) -> "Run":
        """A run that draws the numbers of a new call with the same seed, and gets that share of the
        time left. Use it as a context manager too."""
        fork = copy.copy(self)
        fork.rng, fork._started = np.random.default_rng(self._entropy), clock()
        fork.limit = share * max(0.0, self.remaining)
        fork._bar, fork._pool, fork._over = Bar("", False), None, threading.Event()
        fork._running = []
        return fork

    def spawn(self, count: int) -> list[np.random.Generator]:
        """Independent generators, one for each task."""
        return self.rng.spawn(count)

    def map(self, function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        """`function` of each item, in order, computed on the threads. See `inside_task`."""
        items = list(items)
        if self.threads == 1 or len(items) <= 1:
            return [function(item) for item in items]
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self.threads, thread_name_prefix="approxpart")
        self._running[:] = [self._pool.submit(function, item) for item in items]
        outcomes = [future.result() for future in self._running]
        self._running.clear()
        return outcomes

    def settle(self) -> bool:
        """After Ctrl-C, end the threads' tasks. True if they end soon, so that work can go on."""
        self._over.set()
        if wait([task for task in self._running if not task.cancel()], SETTLING).not_done:
            return False
        self._over.clear()
        return True

    def report(self, done: float, **figures: Any) -> None:
        """Update the bar. `done` is the share of the fixed work; with a limit the clock rules."""
        seconds = self.seconds
        self._bar.update(seconds, seconds / max(self.limit, 1e-9) if self.timed else done, figures)
