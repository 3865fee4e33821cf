"""Guards around joblib's Dask back end.

It waits for ever for a task that cannot be sent or that kills its workers. And while the cluster
has a single thread, as after such a death, joblib runs the tasks in the caller's own process.
"""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from approxpart.experiments.runs import Task, describe


def unsendable(tasks: Sequence[Task]) -> dict[int, str]:
    """The rows whose graph or method Dask could not serialise, each with its error."""
    if _dask_backend() is None:
        return {}
    import cloudpickle  # type: ignore[import-untyped]

    errors = {}
    for key, thing in {id(x): x for task in tasks for x in (task.graph, task.method)}.items():
        try:
            cloudpickle.dumps(thing)
        except Exception as error:
            errors[key] = describe(error)
    found = {task.row: errors.get(id(task.graph)) or errors.get(id(task.method)) for task in tasks}
    return {row: error for row, error in found.items() if error}


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """Keep all tasks on the cluster, and hear also of those that its scheduler gives up on."""
    backend = _dask_backend()
    if backend is None:
        yield
        return
    name = "submit" if hasattr(backend, "submit") else "apply_async"  # before joblib 1.5
    plain_submit, plain_count = getattr(backend, name), backend.effective_n_jobs

    def submit(function: Any, callback: Callable[[Any], None]) -> Any:
        unused = [callback]

        def once(result: Any) -> None:
            if unused:
                unused.pop()(result)

        def if_lost(future: Any) -> None:
            if (error := future.exception()) is not None:
                once(error)

        future = plain_submit(function, callback=once)
        future.add_done_callback(if_lost)
        return future

    overrides = {name: submit, "effective_n_jobs": lambda n_jobs: max(2, plain_count(n_jobs))}
    vars(backend).update(overrides)
    try:
        yield
    finally:
        for overridden in overrides:
            vars(backend).pop(overridden, None)


def _dask_backend() -> Any:
    from joblib.parallel import get_active_backend

    backend, _ = get_active_backend()
    dask = sys.modules.get("joblib._dask")
    return backend if dask and isinstance(backend, dask.DaskDistributedBackend) else None
