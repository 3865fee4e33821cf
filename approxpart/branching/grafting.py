"""Joining a subtree of cases from elsewhere to a search: a worker's, or that of an earlier run.

Every bound in it is the checker's. A leaf that falls short of the goal is open again.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart import effort
from approxpart.bounds.checking import Checker
from approxpart.branching.nodes import Base, Choice, InheritedBound, Open, Piece
from approxpart.branching.record import Case, Evidence, Routed
from approxpart.branching.routing import Routing
from approxpart.branching.search import CaseSearch
from approxpart.certificates.branching import LEAF, CaseFlow
from approxpart.checker.cases import Standing, Tree
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE

NO_LABELS = np.zeros(0, np.int32)
INHERITED = -1  # the witness of a bound that the subtree's first case had before


class _Valued(NamedTuple):
    node: int
    standing: Standing  # without labels, unless they leave nothing free


def inherited_from(
    checker: Checker, packing: Any, worth: Fraction, unused: Array, start: Any = None
) -> InheritedBound:
    """A packing that the checker has valued, in the search's terms."""
    return InheritedBound(float(worth) * (1 - 1e-12), checker.per_price(unused), start, packing)


def graft(search: CaseSearch, top: Open, piece: Piece, *, is_lp: bool = False) -> None:
    """If the checker refuses the piece, it raises `VerificationError` and changes nothing.

    With `is_lp`, the piece is only new evidence for a case whose children are here already.
    """
    walk, proof = search.context.checker.walk, piece.proof
    start = Standing(top.choice.labels(search.top), {}, top.bound, INHERITED)
    if piece.work:  # a worker's
        packing = top.inherited.packing
        assert packing is not None
        owner = next(choice for choice in top.choice.lineage() if choice.case.owns(packing))
        start.above[0] = walk.packing(packing, owner.labels(search.top))
        if shelf := search.shelf_for(proof.nbytes):
            proof = shelf.keep(proof)
        proof = replace(proof, packings=(packing, *proof.packings[1:]))
    tree = walk.read(proof)
    if piece.work:
        tree.packings[0] = [own for own in tree.packings[0] if own[0]]
    valued = []
    for _, node, standing in walk.cases(tree, start):
        if node == LEAF and not is_lp:
            standing = walk.at_leaf(standing, search.target)
        is_full = node == LEAF and FREE not in standing.labels
        valued.append(_Valued(node, standing if is_full else standing._replace(labels=NO_LABELS)))
    search.remote_work += piece.work + effort.CHECKED_CASE * len(valued)
    _Joiner(search, top, piece, proof.packings).join(tree, valued, is_lp)


class _Joiner:
    def __init__(self, search: CaseSearch, top: Open, piece: Piece, packings: Any) -> None:
        self._search, self._top, self._piece, self._packings = search, top, piece, packings
        self._before = top.choice.case.relies_on
        self._routed: dict[int, Routed] = {}  # by the identity of each `CaseFlow`

    def _evidence(self, witness: int | CaseFlow | None) -> Evidence | None:
        if isinstance(witness, CaseFlow):
            return self._routed[id(witness)]
        return None if witness is None else self._before if witness < 0 else self._packings[witness]

    def join(self, tree: Tree, valued: list[_Valued], is_lp: bool) -> None:
        record, counts = self._search.record, Counter(at.standing.parent for at in valued)
        splits: dict[int, tuple[Choice, InheritedBound, Iterator[Case]]] = {}
        for case, (node, standing) in enumerate(valued):
            choice, inherited = self._top.choice, self._top.inherited
            if case:
                parent, inherited, children = splits[standing.parent]
                choice = Choice(next(children), parent, parent.case.node, standing.part)
            inherited = self._attach(tree, case, standing, choice, inherited)
            if node != LEAF:
                choice.bound = int(standing.floor)
                splits[case] = (
                    choice,
                    inherited,
                    iter(record.split(choice.case, node, counts[case])),
                )
            elif not is_lp:
                self._open(case, standing, choice, inherited)

    def _attach(
        self, tree: Tree, case: int, standing: Standing, choice: Choice, inherited: InheritedBound
    ) -> InheritedBound:
        """File the case's own evidence, and return what its children inherit."""
        record, checker = self._search.record, self._search.context.checker
        packings, has_lp = tree.packings.get(case, []), False
        start = self._piece.left[case][2] if case in self._piece.left else inherited.start
        inherited = inherited._replace(start=start)
        for place, packing in packings:
            if not choice.case.owns(packing):
                record.attach(choice.case, packing)
            worth, unused = standing.above[place]
            # The first case of an earlier run may have a better root now.
            if self._piece.work or case or worth > inherited.value:
                inherited, has_lp = inherited_from(checker, packing, worth, unused, start), True
        for flow in tree.flows.get(case, ()):
            routed = Routed(Routing(0, *flow[2:]), self._packings[flow.packing])
            record.attach(choice.case, self._routed.setdefault(id(flow), routed))
        if has_lp and standing.floor < math.inf:
            choice.base = Base(inherited, int(standing.floor), self._evidence(standing.witness))
        return inherited

    def _open(
        self, case: int, standing: Standing, choice: Choice, inherited: InheritedBound
    ) -> None:
        """A case that a worker calls closed and the checker does not is split, so that it ends."""
        choice.case.relies_on = self._evidence(standing.witness)
        if standing.floor == math.inf:
            return
        streak, sides, _ = self._piece.left.get(case, (int(self._piece.work > 0), None, None))
        opened = Open(int(standing.floor), self._search.age(), choice, inherited, streak, sides)
        if len(standing.labels):
            self._search.admit(opened, standing.labels.astype("int32"))
        else:
            self._search.queue(opened)
