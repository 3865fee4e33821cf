"""Tasks on the caller's executor. One that is lost or overdue is done in this process instead."""

import os
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from approxpart.errors import VerificationError

HELD = 4  # parcels that a worker keeps
PATIENCE = (5.0, 8)  # a task is overdue after these seconds and so many times the longest so far

_worker = threading.local()


class Parcel:
    """What many tasks share, `make(*arguments)`. A worker asks for it once, and then keeps it."""

    def __init__(self, make: Callable[..., Any], *arguments: Any) -> None:
        self.key, self._recipe = uuid.uuid4().hex, (make, arguments)

    @cached_property
    def packed(self) -> bytes:
        return pickle.dumps(self._recipe)

    @cached_property
    def opened(self) -> Any:
        return self._recipe[0](*self._recipe[1])


@dataclass(eq=False)
class Task:
    """The call `function(parcel.opened, *arguments)`, which must be safe to repeat."""

    parcel: Parcel
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    note: Any = None  # the sender's own, which stays here
    future: "futures.Future[bytes] | None" = None
    sent: float = 0.0

    @property
    def is_out(self) -> bool:
        return self.future is not None and not self.future.done()


def _serve(message: bytes) -> bytes:
    """Runs on a worker. Bytes go both ways, as Dask would look into anything else and rebuild it.

    The reply names the worker. It has the seconds and the outcome too, unless the parcel is needed.
    """
    key, packed, function, arguments = pickle.loads(message)
    name = vars(_worker).setdefault("name", uuid.uuid4().hex), os.getpid()
    held: dict[str, Any] = vars(_worker).setdefault("parcels", {})
    if key not in held:
        if packed is None:
            return pickle.dumps((name, None))
        make, parts = pickle.loads(packed)
        held[key] = make(*parts)
    opened, started = held.pop(key), time.perf_counter()
    outcome, held[key] = function(opened, *arguments), opened
    for oldest in list(held)[:-HELD]:
        del held[oldest]
    return pickle.dumps((name, (time.perf_counter() - started, outcome)))


class Crew:
    """`seconds` are those that the workers have spent on the tasks collected so far."""

    def __init__(self, executor: Any) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise ValueError(
                f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}"
            )
        if callable(getattr(executor, "get_executor", None)):  # a Dask client
            executor = executor.get_executor()
        self._executor, self._workers, self._out = executor, set[Any](), set[Task]()
        self.seconds, self._longest, self._has_warned = 0.0, 0.0, False

    @property
    def room(self) -> int:
        """How many tasks keep all workers busy. No executor tells their number, but replies do."""
        return 2 * max(1, len(self._workers)) + 1

    def send(self, task: Task, *, with_parcel: bool = False) -> Task:
        self._out.add(task)
        task.sent = time.monotonic()
        try:
            packed = task.parcel.packed if with_parcel else None
            message = pickle.dumps((task.parcel.key, packed, task.function, task.arguments))
            task.future = self._executor.submit(_serve, message)
        except Exception as error:  # executors and pickle have errors of their own
            task.future = None
            self.report(error)
        return task

    def collect(self, tasks: list[Task], wait: float) -> list[tuple[Task, Any]]:
        """Take finished tasks out of the list, with their outcomes. Wait that long for a first."""
        waiting = [task.future for task in tasks if task.future is not None]
        if wait and waiting and len(waiting) == len(tasks):
            futures.wait(waiting, wait, futures.FIRST_COMPLETED)
        done = [(task, reply[0]) for task in tasks if (reply := self._reply(task))]
        due = time.monotonic() - PATIENCE[0] - PATIENCE[1] * self._longest
        lost = (task for task in tasks if task.future is None or task.sent < due)
        if not done and (task := next(lost, None)):
            done = [(task, self.do_here(task))]
        for task, _ in done:
            tasks.remove(task)
            self._out.discard(task)
        return done

    def _reply(self, task: Task) -> tuple[Any] | None:
        if task.future is None or task.is_out:
            return None
        try:
            name, answer = pickle.loads(task.future.result())
            self._workers.add(name)
            if answer is None:
                self.send(task, with_parcel=True)
                return None
            seconds, outcome = answer
            self.seconds, self._longest = self.seconds + seconds, max(self._longest, seconds)
        except Exception as error:  # if it is the task's own, it is raised again here
            task.future = None
            if not isinstance(error, VerificationError):  # which is no fault of the worker's
                self.report(error)
            return None
        return (outcome,)

    def do_here(self, task: Task) -> Any:
        if task.future is not None:
            task.future.cancel()
        return task.function(task.parcel.opened, *task.arguments)

    def report(self, error: Exception) -> None:
        if not self._has_warned:
            self._has_warned = True
            message = f"a task on the executor failed ({error!r}); such tasks are done here instead"
            warnings.warn(message, stacklevel=2)

    def dismiss(self) -> None:
        """Cancel the tasks that have not begun. The others end soon, as their work is bounded."""
        while self._out:
            if (future := self._out.pop().future) is not None:
                future.cancel()
