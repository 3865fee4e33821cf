"""What a proof by cases proves: the least bound of a leaf. Workers may check its subtrees."""

import itertools
import math

from approxpart.certificates.branching import BranchingProof
from approxpart.checker.cases import DAMAGED, Standing, Tree, Walk
from approxpart.checker.fields import require
from approxpart.checker.problem import Check, Checked, Problem, spending_all
from approxpart.crew import Crew, Parcel, Task

SHARES = 64  # the tasks into which a large proof is split
TASK_BYTES = (2**18, 2**26)  # of the certificates in one task, at least and at most
CASE_BYTES = 500  # that take about as long to check as a case without a certificate


def check_cases(problem: Problem, proof: BranchingProof, check: Check) -> Checked:
    walk = Walk(problem, check)
    tree = walk.read(proof)
    if problem.crew is None:
        least = walk.least(tree, walk.root)
    else:
        parcel = Parcel(Walk, problem._replace(crew=None, memory=None), check)
        least = _Sharing(walk, tree, problem.crew, parcel).least()
    require(least < math.inf, DAMAGED)
    return spending_all(int(least) * walk.step, problem.instance)


def _least_of(walk: Walk, subtrees: list[tuple[Tree, Standing]]) -> float:
    return min(walk.least(*subtree) for subtree in subtrees)


class _Sharing:
    """It walks the top of the tree itself. A worker finds out if a subtree has the wrong size."""

    def __init__(self, walk: Walk, tree: Tree, crew: Crew, parcel: Parcel) -> None:
        self._walk, self._tree, self._crew, self._parcel = walk, tree, crew, parcel
        parents = [at.parent for *_, at in walk.cases(Tree(0, tree.nodes, {}, {}), walk.root)]
        self._sizes = [1] * len(parents)
        for case in range(len(parents) - 1, 0, -1):
            self._sizes[parents[case]] += self._sizes[case]
        self._sums = [0, *itertools.accumulate(map(self._bytes, range(len(parents))))]
        self._most = min(max(self._sums[-1] // SHARES, TASK_BYTES[0]), TASK_BYTES[1])
        self._batch, self._batched = list[tuple[Tree, Standing]](), 0
        self._tasks, self._least = list[Task](), math.inf

    def _bytes(self, case: int) -> int:
        held = [packing for _, packing in self._tree.packings.get(case, ())]
        held += [flow.amounts for flow in self._tree.flows.get(case, ())]
        try:
            return CASE_BYTES + sum(int(each.nbytes) for each in held)
        except (AttributeError, TypeError, ValueError):  # its checker will say what is wrong
            return CASE_BYTES

    def least(self) -> float:
        top = self._walk.least(self._tree, self._walk.root, self._hand_over)
        self._send(0)
        return min(top, self._least)

    def _hand_over(self, case: int, standing: Standing) -> int:
        tree, end = self._tree, case + self._sizes[case]
        if not case or (nbytes := self._sums[end] - self._sums[case]) > self._most:
            return 0
        packings = {at: tree.packings[at] for at in range(case, end) if at in tree.packings}
        flows = {at: tree.flows[at] for at in range(case, end) if at in tree.flows}
        subtree = Tree(case, tree.nodes[case:end], packings, flows)
        self._batch.append((subtree, standing._replace(witness=None)))
        self._batched += nbytes
        if self._batched >= self._most // 2:
            self._send(self._crew.room - 1)
        return end - case

    def _send(self, most: int) -> None:
        """Send the batch, and wait until at most that many tasks are out."""
        if self._batch:
            self._tasks.append(self._crew.send(Task(self._parcel, _least_of, (self._batch,))))
            self._batch, self._batched = [], 0
        while len(self._tasks) > most:
            for _, least in self._crew.collect(self._tasks, 0.1):
                self._least = min(self._least, least)
