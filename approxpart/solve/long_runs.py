"""Results of a run in progress: those that it goes on from, its checkpoints, and that of Ctrl-C."""

import contextlib
import importlib
import math
import os
import warnings
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from approxpart import effort
from approxpart.bounds.checking import CheckedProof
from approxpart.bounds.context import Context
from approxpart.bounds.long_run import LongRun
from approxpart.certificates.derived import DerivedProof
from approxpart.certificates.restart import Restart, WarmStart
from approxpart.checker.memory import Memory, fingerprint
from approxpart.crew import Crew
from approxpart.errors import VerificationError
from approxpart.primitives.arrays import Array
from approxpart.primitives.atomic import check_writable
from approxpart.primitives.shelf import Shelf
from approxpart.results import Partition
from approxpart.solve.assembly import assemble
from approxpart.solve.problem import Problem
from approxpart.solve.request import LongOptions
from approxpart.solve.scheduler import Scheduler


def _archive() -> Any:
    """The one use of a higher floor. The format knows every class of result, and so lies above the
    solvers. It is loaded only for a checkpoint."""
    return importlib.import_module("approxpart.io.saved.archive")


def open_long_run(options: LongOptions) -> LongRun:
    if not any(options.given.values()):
        return LongRun()
    path, crew = _path(options), None if options.executor is None else Crew(options.executor)
    return LongRun(Memory(), crew, Shelf(path.resolve().parent if path else None))


def _path(options: LongOptions) -> Path | None:
    if options.checkpoint is None:
        return None
    if not isinstance(options.checkpoint, str | os.PathLike):
        raise ValueError(f"checkpoint must be a path, not {options.checkpoint!r}")
    if (path := Path(options.checkpoint)).exists() and not path.is_file():
        raise ValueError(f"the checkpoint {path} is not a file")
    return path


class Keeper:
    """Making one checks the earlier results, and leaves their `answers` and `proofs` here.

    `settled` is the answer that the result must show, where that is given.
    """

    def __init__(
        self,
        problem: Problem,
        context: Context,
        options: LongOptions,
        method: str,
        settled: Array | None,
    ) -> None:
        self._problem, self._context, self._method = problem, context, method
        self._path, self._settled = _path(options), settled
        self._is_long = any(options.given.values())
        self.answers, self.proofs = list[Array](), list[CheckedProof]()
        self._alive: list[Any] = []  # the branchers, whose warm starts outlast the scheduler
        if options.resume is not None:
            self._take_up(options.resume, "the result to resume")
        if self._path is not None:
            if self._path.exists():
                self._read(self._path)
            check_writable(self._path)
            tables = problem.derivation.original.tables
            nets = () if tables.net_names is None else tables.net_names.names
            _archive().check_names(tables.nodes, nets)

    @cached_property
    def _graph(self) -> str:
        return fingerprint(self._problem.derivation.original)

    def _read(self, path: Path) -> None:
        is_large = path.stat().st_size > self._context.settings.memory_limit * 3 // 4
        result = _archive().read(path, self._context.long_run.shelf if is_large else None)
        restart = getattr(result, "restart", None)
        if restart and restart.graph != self._graph:
            raise ValueError(f"the checkpoint {path} is for another graph, or other weights")
        self._take_up(result, f"the checkpoint {path}")
        problem, settled = self._problem, self._settled
        if settled is not None and problem.value(self.answers[-1]) < problem.value(settled):
            raise ValueError(f"the checkpoint {path} holds a better partition, which would be lost")

    def _take_up(self, result: Any, name: str) -> None:
        problem, long_run = self._problem, self._context.long_run
        if not isinstance(result, Partition):
            raise ValueError(f"{name} must be a Partition, and is a {type(result).__name__}")
        if tuple(result.nodes) != tuple(problem.derivation.original.nodes):
            raise ValueError(f"{name} is for other nodes, or for the same in another order")
        if result.rule != problem.rule:
            raise ValueError(f"{name} is for another rule than {problem.rule.describe()}")
        assert long_run.memory is not None
        long_run.memory.met = list(long_run.earlier)
        try:
            self.proofs.append(self._context.checker.examine(result))
        except VerificationError as refusal:
            raise VerificationError(f"{name} does not hold for this graph: {refusal}") from None
        long_run.earlier, long_run.memory.met = long_run.memory.met, None
        self.answers.append(problem.adopt(np.array(result.labels, np.int32)).astype(np.int32))
        if isinstance(result.restart, Restart):
            starts = (start for start in result.restart.starts if isinstance(start, WarmStart))
            long_run.starts = (*long_run.starts, *starts)

    def run(self, scheduler: Scheduler) -> None:
        """Run `scheduler` to its end, with a checkpoint now and then."""
        run, due = self._context.run, math.inf
        pause: float = effort.CHECKPOINT_SECONDS

        def is_due() -> bool:
            return run.seconds >= due

        while True:
            due = run.seconds + pause if self._path else math.inf
            scheduler.run(until=is_due)
            if (started := run.seconds) < due:
                self._alive = list(self._context.long_run.branchers)
                return
            self.save(self._so_far(scheduler, scheduler.finish()))
            affordable = (run.seconds - started) / effort.CHECKPOINT_SHARE
            pause = max(effort.CHECKPOINT_SECONDS, affordable)

    def result(self, labels: Array, proof: CheckedProof) -> Partition:
        context = self._context
        if self.proofs:  # a stranger's warm start must not reach a bound that is not checked
            proof = proof._replace(lower_bound=proof.checkable_bound)
        result = assemble(self._problem, labels, proof, context.run, self._method)
        if not self._is_long and (result.optimal or not context.exact):
            return result
        inner = result.certificate.proofs if isinstance(result.certificate, DerivedProof) else ()
        shown = (result.certificate, *inner) if self._is_long else None
        branchers = () if result.optimal else context.long_run.branchers
        starts = sorted(
            filter(None, (b.warm_start(shown) for b in branchers)), key=lambda s: s.name
        )
        return replace(result, restart=Restart(self._graph, tuple(starts)))

    def _so_far(self, scheduler: Scheduler, proof: CheckedProof) -> Partition:
        """It claims only what it can show, as a search may have been stopped halfway in a step."""
        labels = scheduler.best if self._settled is None else self._settled
        assert labels is not None
        proof = proof._replace(lower_bound=proof.checkable_bound, status="interrupted")
        return self.result(labels, proof)

    def save(self, result: Partition) -> None:
        """A failure must not end the run, or lose its result."""
        if self._path is not None:
            try:
                _archive().save(result, self._path)
            except (OSError, ValueError) as error:
                message = f"the checkpoint {self._path} was not written, and is as it was: {error}"
                warnings.warn(message, stacklevel=2)

    def rescue(self, scheduler: Scheduler, interrupt: Any) -> None:
        """Hang the best result so far on `interrupt`. Another Ctrl-C skips the proof's check."""
        scheduler.take_in()
        if scheduler.best is None:
            return
        with contextlib.suppress(KeyboardInterrupt):
            interrupt.result = self._so_far(scheduler, scheduler.checked)
            with contextlib.suppress(Exception):  # a prover was stopped where it cannot finish
                if self._context.run.settle():
                    interrupt.result = self._so_far(scheduler, scheduler.finish())
            self.save(interrupt.result)
