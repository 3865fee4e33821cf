"""Handing runs to joblib, whichever back end the caller chose."""

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from pickle import PicklingError

from approxpart.experiments.dask_failures import guarded, unsendable
from approxpart.experiments.runs import Outcome, Task, describe, perform

Finished = tuple[int, Outcome]


def finish(tasks: Sequence[Task], n_jobs: int | None) -> Generator[Finished, None, None]:
    """Yield each task's row and outcome as it ends.

    A task that kills its worker, or cannot be sent to one, stops all of joblib's work without
    being named. The tasks that were under way then run one at a time, which finds it.
    """
    refused = unsendable(tasks)
    yield from ((row, Outcome(error=error)) for row, error in refused.items())
    waiting = {task.row: task for task in tasks if task.row not in refused}
    while waiting:
        try:
            for row, outcome in _together(list(waiting.values()), n_jobs):
                del waiting[row]
                yield row, outcome
        except Exception as error:
            if not _blames_a_task(error):
                raise
            for row in list(waiting)[: 2 * _worker_count(n_jobs)]:
                yield _alone(waiting.pop(row), n_jobs)


def _together(tasks: Sequence[Task], n_jobs: int | None) -> Iterator[Finished]:
    from joblib import Parallel, delayed

    settings = {"n_jobs": n_jobs, "batch_size": 1}
    calls = [delayed(perform)(*task.arguments()) for task in tasks]
    try:
        stream = Parallel(return_as="generator_unordered", **settings)
    except ValueError:  # this back end returns only lists, so report a few runs at a time
        size = 2 * _worker_count(n_jobs)
        with Parallel(**settings) as parallel:
            for start in range(0, len(calls), size):
                yield from parallel(calls[start : start + size])
    else:
        with guarded():
            yield from stream(calls)


def _alone(task: Task, n_jobs: int | None) -> Finished:
    try:
        (finished,) = _together([task], n_jobs)
    except Exception as error:
        if not _blames_a_task(error):
            raise
        return task.row, Outcome(error=describe(error))
    return finished


def _worker_count(n_jobs: int | None) -> int:
    from joblib import Parallel, effective_n_jobs

    return max(1, effective_n_jobs(Parallel(n_jobs=n_jobs).n_jobs))


def _blames_a_task(error: Exception) -> bool:
    from_dask = type(error).__name__ == "KilledWorker"
    unsent = isinstance(error, AttributeError | TypeError) and "pickle" in str(error).lower()
    return from_dask or unsent or isinstance(error, BrokenExecutor | PicklingError)
