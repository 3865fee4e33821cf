"""Open cases go to the workers as tasks of bounded work, and come back as pieces of the proof."""

import math
from collections.abc import Iterator
from typing import Any

from approxpart import effort
from approxpart.bounds.checking import Checker
from approxpart.bounds.context import Context
from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.cases import Cases
from approxpart.branching.grafting import graft
from approxpart.branching.nodes import Errand, Open, Piece
from approxpart.branching.search import CaseSearch
from approxpart.crew import Crew, Parcel, Task
from approxpart.errors import VerificationError
from approxpart.rules.constraint import FREE
from approxpart.run import Run

MOST_ERRANDS = 64  # in one task


def _set_up(kind: Any, cases: Cases, kit: Any, settings: Settings, checker: Checker) -> CaseSearch:
    run = Run("", threads=1, progress=False)
    search: CaseSearch = kind(cases, kit, Context(settings, run, checker, math.inf, exact=True))
    search.memory = math.inf  # a task's work bounds its piece
    return search


def _do(search: CaseSearch, errands: list[Errand], target: float, work: float) -> list[Piece]:
    """The pieces of as many errands as that work allows. Each gets a share of what is left."""
    pieces = list[Piece]()
    for errand in errands:
        pieces.append(search.do(errand, target, max(1, work / (len(errands) - len(pieces)))))
        target, work = search.target, work - pieces[-1].work
        if work <= 0:
            break
    return pieces


class Dispatcher:
    """It does no case itself. It ends when no case is left, or when the proof has no more room."""

    def __init__(self, search: CaseSearch, crew: Crew) -> None:
        self._search, self._crew, self._tasks = search, crew, list[Task]()
        shared = search.cases, search.kit, search.context.settings, search.context.checker
        self._parcel = Parcel(_set_up, type(search), *shared)
        self._batch = 2  # errands in a task, at most

    def run(self) -> Iterator[None]:
        search, crew = self._search, self._crew
        while self._tasks or (search.waiting and search.has_room(0)):
            while search.waiting and len(self._tasks) < crew.room and search.has_room(0):
                self._send()
            for task, pieces in crew.collect(self._tasks, effort.POLLING):
                self._take(task, pieces)
            self._note_away()
            yield

    def _note_away(self) -> None:
        bounds = (at.bound for task in self._tasks for at, lp_work in task.note if not lp_work)
        self._search.away = min(bounds, default=math.inf)

    def _send(self) -> None:
        """An LP is a task by itself, so that no case waits for it."""
        search, room, chosen = self._search, self._crew.room, list[tuple[Open, float]]()
        count = min(self._batch, -(-search.waiting // room))
        while search.waiting and len(chosen) < count:
            if (sent := search.errand(search.pop())) is not None and sent[1]:
                self._start([sent])
            elif sent is not None:
                chosen.append(sent)
        if chosen:
            self._start(chosen)
        self._note_away()

    def _start(self, chosen: list[tuple[Open, float]]) -> None:
        search, errands = self._search, []
        for at, lp_work in chosen:
            labels, inherited = at.choice.labels(search.top), at.inherited._replace(packing=None)
            errands.append(Errand(labels, inherited, at.bound, at.streak, at.sides, lp_work))
        least, most = effort.TASK_WORK
        work = min(most, max(least, search.work / (8 * self._crew.room)))
        task = Task(self._parcel, _do, (errands, search.target, work), chosen)
        self._tasks.append(self._crew.send(task))

    def _take(self, task: Task, pieces: list[Piece]) -> None:
        search = self._search
        for (opened, lp_work), errand, piece in zip(task.note, task.arguments[0], pieces):
            try:
                self._join(opened, piece, bool(lp_work))
            except VerificationError as refusal:
                self._crew.report(refusal)
                again = Task(self._parcel, _do, ([errand], *task.arguments[1:]))
                self._join(opened, self._crew.do_here(again)[0], bool(lp_work))
        for opened, lp_work in task.note[len(pieces) :]:
            if not lp_work:
                search.queue(opened)
        if not task.note[0][1]:
            is_done = len(pieces) == len(task.note)
            self._batch = min(MOST_ERRANDS, self._batch + 2) if is_done else max(1, len(pieces))

    def _join(self, opened: Open, piece: Piece, is_lp: bool) -> None:
        search = self._search
        if piece.found is not None and FREE not in piece.found:
            search.offer(piece.found)
        graft(search, opened, piece._replace(work=max(1, piece.work)), is_lp=is_lp)
        search.returned(opened, piece, is_lp=is_lp)
