"""The search through the cases, least bound first."""

import heapq
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from approxpart.bounds.context import Context
from approxpart.branching.cases import Cases
from approxpart.branching.nodes import Base, Choice, Errand, InheritedBound, Open, Piece
from approxpart.branching.record import Case, Evidence, Record, Routed
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.packing import no_proof
from approxpart.graph.numbers import is_whole
from approxpart.primitives.arrays import Array
from approxpart.primitives.shelf import Shelf
from approxpart.results import CLOSED
from approxpart.rules.constraint import FREE

FORCED_NODES = 3000  # over n: how many nodes are fixed in a row, as each takes a pass over all


Filed = TypeVar("Filed", bound=Evidence)


class CaseSearch(ABC):
    """Looks only for answers cheaper than its goal, which it needs before a step.

    It leaves the best that it finds in `found`, and its latest guess at one in `sketch`. Once the
    proof outgrows the memory, `kept` holds it as it stood then, with its bound.
    """

    cheap_cases = False  # whether a short search can add much to a relaxation that is still rising
    cases_kind: Any = Cases

    @staticmethod
    @abstractmethod
    def from_root(root: Any) -> tuple[InheritedBound, Any]:
        """What the first case inherits from a prover, and the `kit` to make such a search with."""

    def __init__(self, cases: Cases, kit: Any, context: Context) -> None:
        self.cases, self.kit, self.context, self.run = cases, kit, context, context.run
        self.memory: float = context.settings.memory_limit
        self.sketch: Array | None = None
        self._work = 0
        self.remote_work = 0  # that the checker has valued the outcome of
        self._slack = Fraction(0 if is_whole(cases.costs) else 0.9 * CLOSED)
        self._ages = itertools.count(0, -1)

    def begin(self, inherited: InheritedBound, labels: Array) -> Open:
        """Start a tree at the case `labels`. The case is returned, to be queued or grafted on."""
        assert inherited.packing is not None
        self.found: Array | None = None
        self.found_case: Array | None = None  # the labels of the case that `found` stands for
        self.kept: tuple[BranchingProof, Fraction] | None = None
        self.over, self.top, self.record = False, labels, Record(inherited.packing)
        self.target: float = math.inf  # a case whose bound reaches this many steps is closed
        self._present = self._closed = math.inf  # the bound of the case in hand, and of those done
        self.away: float = math.inf  # the least bound of a case that is with a worker
        self._best_first: list[Open] = []
        self._depth_first: list[Open] = []  # used while memory is short
        self.delegate: Iterator[None] | None = None  # if set, it takes the next cases
        self._steps, first = self._explore(), Choice(self.record.root)
        bound = self.cases.bound(labels, inherited.value, inherited.unused)
        first.base = Base(inherited, bound, inherited.packing)
        return Open(0, 0, first, inherited, 1)

    @property
    def work(self) -> int:
        return self._work + self.remote_work

    @property
    def lower(self) -> Fraction:
        """The least bound over all leaves."""
        waiting = (opened.bound for opened in (*self._best_first[:1], *self._depth_first))
        return int(min([self._present, self._closed, self.away, *waiting])) * self.cases.step

    @property
    def waiting(self) -> int:
        return len(self._best_first) + len(self._depth_first)

    def age(self) -> int:
        return next(self._ages)

    def pop(self) -> Open:
        return self._depth_first.pop() if self._depth_first else heapq.heappop(self._best_first)

    def proof(self) -> BranchingProof:
        return self.record.proof() if self.kept is None else self.kept[0]

    def set_incumbent(self, answer: Array) -> None:
        self.aim(self.cases.worth(answer))

    def aim(self, steps: int) -> None:
        self.target = min(self.target, math.ceil(steps * (1 - self._slack)))

    def step(self) -> None:
        """Do a few milliseconds of work."""
        self.over = next(self._steps, True) is not None

    def _explore(self) -> Iterator[None]:
        while self.waiting:
            if self.delegate is not None:
                yield from self.delegate
                self.delegate = None
                continue
            yield from self._visit(self.pop())
            self._present = math.inf
            yield

    def _visit(self, opened: Open) -> Iterator[None]:
        self._present, labels = opened.bound, opened.choice.labels(self.top)
        if opened.bound < self.target and not opened.streak:
            solved = yield from self._solve(opened, labels)
            if solved is None:
                return
            opened = solved
        if opened.bound < self.target:
            self._branch(opened, labels)
        else:
            self.queue(opened)

    def errand(self, opened: Open) -> tuple[Open, float] | None:
        """The case that a worker should get for this one and its `lp_work`, unless none is due."""
        if opened.bound < self.target:
            return opened, 0.0
        self.queue(opened)
        return None

    def do(self, errand: Errand, target: float, work: float) -> Piece:
        """On a worker: search below the errand's case until that much work is done."""
        opened, before = self._begin_errand(errand, target), self.work
        self.queue(opened._replace(bound=errand.bound, streak=errand.streak, sides=errand.sides))
        while not self.over and (self.work - before < work or self._present < math.inf):
            self.step()
        numbers: dict[Case, int] = {}
        proof = self.record.proof(numbers)
        left = {
            numbers[at.choice.case]: (at.streak, at.sides, at.inherited.start)
            for at in (*self._best_first, *self._depth_first)
        }
        return Piece(proof, left, self.found_case, self.work - before, opened.choice.spent)

    def _begin_errand(self, errand: Errand, target: float) -> Open:
        """An empty packing stands for the one that has stayed at home."""
        opened = self.begin(errand.inherited._replace(packing=no_proof(0)), errand.labels)
        self.target = target
        return opened

    def returned(self, opened: Open, piece: Piece, *, is_lp: bool) -> None:  # noqa: B027
        """Learn that an errand's piece has been grafted on its case."""

    def shelf_for(self, nbytes: int) -> Shelf | None:
        """Where that much more evidence goes, if not into the memory."""
        shelf = self.context.long_run.shelf
        is_short = self.record.nbytes + nbytes > self.memory * 3 / 4
        return shelf if is_short and shelf is not None and not shelf.is_full else None

    def has_room(self, nbytes: int) -> bool:
        is_short = self.record.nbytes + nbytes > self.memory * 3 / 4
        if self.kept is None and is_short and self.shelf_for(nbytes) is None:
            self.kept = self.record.proof(), self.lower
        return self.kept is None

    def _file(self, case: Case, evidence: Filed | None) -> Filed | None:
        """Add evidence to the proof, if there is room for it. It may become a copy on the disk."""
        if evidence is None or not self.has_room(evidence.nbytes):
            return None
        filed: Any = evidence
        if shelf := self.shelf_for(evidence.nbytes):
            is_flow = isinstance(filed, Routed)
            filed = (
                Routed(shelf.keep(filed.routing), filed.packing) if is_flow else shelf.keep(filed)
            )
        self.record.attach(case, filed)
        return filed

    @abstractmethod
    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        """The case with a bound of its own, or None if it has gone back into the queue."""

    @abstractmethod
    def _choose(self, opened: Open, labels: Array, parts: list[int]) -> tuple[int, int] | None:
        """The node to split on and the children's streak; None if the case needs a bound first."""

    def _outlook(self, opened: Open, labels: Array, parts: list[int]) -> tuple[Array, float]:
        """Per part and node, whether that child is closed at once; and the gap that is left."""
        cases, inherited = self.cases, opened.inherited
        spent = inherited.value + cases.extra(labels, inherited.unused)
        gap = float((self.target - 1) * cases.step) - spent
        shut = min(gap, 1e300) < cases.penalties(labels, inherited.unused)[:, parts].T
        return shut, min(max(gap, 0.0), spent)

    def _forced(self, opened: Open, labels: Array, shut: Array) -> int | None:
        """A node that has no part left, or only one."""
        choices = np.where(labels == FREE, len(shut) - shut.sum(axis=0), len(shut) + 2)
        in_turn = len(shut) > 1 and opened.streak < FORCED_NODES // len(labels)
        return int(choices.argmin()) if choices.min() <= in_turn else None

    def _branch(self, opened: Open, labels: Array) -> None:
        self._present = opened.choice.bound = opened.bound
        parts = self.cases.constraints.parts_to_try(labels)
        if (chosen := self._choose(opened, labels, parts)) is None:
            self.queue(opened._replace(streak=0))
            return
        node, streak = chosen
        children = (
            self.record.split(opened.choice.case, node, len(parts))
            if self.has_room(0)
            else [Case(None) for _ in parts]
        )
        for part, child in zip(parts, children):
            fixed, choice = labels.copy(), Choice(child, opened.choice, node, part)
            fixed[node] = part
            self.admit(opened._replace(choice=choice, streak=streak), fixed)
        self._work += 30_000 + 20 * len(opened.inherited.unused)

    def admit(self, opened: Open, labels: Array) -> None:
        if not self.cases.constraints.admits(labels):
            opened.choice.case.relies_on = None
            return
        bound = self.cases.bound(labels, opened.inherited.value, opened.inherited.unused)
        if bound > opened.bound:
            opened.choice.case.relies_on = opened.inherited.packing
        opened = opened._replace(bound=max(opened.bound, bound), age=self.age())
        if FREE in labels:
            self.queue(opened)
        else:
            self.offer(labels)
            self._closed = min(self._closed, opened.bound)

    def offer(self, labels: Array) -> None:
        if self.cases.cut(labels) < self.target and self.cases.constraints.admits(labels):
            self.found, self.found_case = self.cases.answer(labels), labels.copy()
            self.aim(self.cases.cut(labels))

    def queue(self, opened: Open) -> None:
        if opened.bound >= self.target:
            self._closed = min(self._closed, opened.bound)
        elif len(self._best_first) * self._open_bytes(opened) > self.memory / 8:
            self._depth_first.append(opened)
        else:
            heapq.heappush(self._best_first, opened)

    def _open_bytes(self, opened: Open) -> int:
        return 900 + (
            2 * opened.inherited.start.nbytes if opened.sides is None else opened.sides.nbytes
        )
