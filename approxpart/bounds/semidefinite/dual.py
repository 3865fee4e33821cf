"""From nearly stationary vectors to multipliers that make the matrix positive semidefinite."""

import math
from typing import Any, NamedTuple

import numpy as np

from approxpart.bounds.checking import Checker, report_refusal
from approxpart.bounds.semidefinite.descent import VECTORS, Lagrangian, State, add_forces
from approxpart.bounds.semidefinite.inequalities import APART, WALK, Inequalities, Rows
from approxpart.bounds.semidefinite.lanczos import Symmetric, least_eigenvalue
from approxpart.bounds.semidefinite.model import Model
from approxpart.certificates.packing import TreePacking, no_proof
from approxpart.certificates.semidefinite import SemidefiniteProof, caution
from approxpart.checker.semidefinite import NotPositiveDefinite
from approxpart.errors import VerificationError
from approxpart.graph.numbers import float_below
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE

LANCZOS_STEPS = (70, 250)  # for an estimate, and before a factorisation
STIFFEST = 1e5  # the balance term's eigenvalue, over those of the Laplacian
BALANCE_COST = 1e-5  # the share of the bound that may be spent on a safely large balance term
RETRIES = 12


class Proven(NamedTuple):
    bound: float
    certificate: Any


class Dual:
    """The multipliers that `state` suggests, for the case `labels`.

    `value` is what they would prove if the matrix were semidefinite. `estimate` is what is left
    once the diagonal is lowered by about its least eigenvalue, each node in proportion to `scales`.
    """

    def __init__(
        self,
        model: Model,
        labels: Array,
        inequalities: Inequalities,
        packing: TreePacking | None,
        problem: Lagrangian,
        state: State,
    ) -> None:
        self.model, self._labels, self._packing = model, labels, packing
        self._rows: Rows = problem.rows
        self._inequalities = inequalities._replace(multipliers=state.multipliers[:-1].copy())
        self._share, self._coefficients = float(state.multipliers[-1]), state.coefficients.copy()
        self.vectors, stretch = state.store[VECTORS].copy(), model.stretch
        forces = np.zeros_like(self.vectors)
        add_forces(problem, state, self.vectors, forces)
        forces = forces.astype(np.float64) / (2 * stretch)
        self._free = labels == FREE
        self._diagonal = np.where(self._free, (forces * self.vectors).sum(axis=1), 0.0)
        self._reduce(forces)
        self._constant = float((state.multipliers * problem.rows.sides).sum())
        self._degrees = self._at_nodes(np.abs(self._coefficients))
        self._scales = (
            self._degrees + 0.05 * np.median(self._degrees) + 1e-6 * self._degrees.mean() + 1e-30
        )
        mean_multipliers = state.mean_multiplier[:, 0].astype(np.float64)
        self._balances = np.array(
            list(map(self._choose_balance, mean_multipliers, model.weights, model.spreads))
        )
        self.work = 100_000 + 10 * len(self._coefficients)
        self.value = self._worth(0.0)
        self._shift = self._needed_shift(LANCZOS_STEPS[0])
        self.estimate = self._worth(self._shift)

    def _at_nodes(self, values: Array) -> Array:
        size = self.model.size
        return np.bincount(self._rows.tails, values, size) + np.bincount(
            self._rows.heads, values, size
        )

    def _reduce(self, forces: Array) -> None:
        """A fixed node is its part's anchor, and the last of k anchors is minus the others' sum."""
        labels, parts = self._labels, self.model.parts
        used = np.unique(labels[~self._free])[: parts - 1]
        self._members = (labels[:, None] == used).astype(np.float64)  # per node and anchor
        if len(used) == parts - 1 and (labels > used[-1]).any():
            self._members[labels > used[-1]] = -1
        self._gram = (parts * np.eye(len(used)) - 1) / (parts - 1)
        self._anchors = np.zeros((0, 0))
        if len(used):
            vectors = self.model.anchors(forces.shape[1])[used]
            block = np.linalg.solve(self._gram, vectors @ (self._members.T @ forces).T)
            self._anchors = (block + block.T) / 2

    def _choose_balance(self, mean_multiplier: Array, weights: Array, spread: Array) -> float:
        """At a solution the multiplier is a multiple of the mean. A larger multiple keeps the
        matrix semidefinite, and where the parts must be nearly equal it costs next to nothing."""
        model = self.model
        if not weights.any():
            return 0.0
        outward = (mean_multiplier * (weights[:, None] * self.vectors).sum(axis=0)).sum() >= 0
        radius = math.sqrt(spread[int(outward)])
        most = STIFFEST / float((weights**2 / self._scales).sum())
        balance = min(most, math.hypot(*mean_multiplier) / (2 * model.stretch * radius + 1e-300))
        safe = min(most, BALANCE_COST * np.abs(self._diagonal).sum() / (spread[1] + 1e-100))
        return float(max(balance, safe) if outward or safe >= balance else -balance)

    def _worth(self, shift: float) -> float:
        """In the model's unit."""
        inner = self._diagonal.sum() + (self._anchors * self._gram).sum()
        inner -= shift * self._reduced_scales().sum()
        inner -= (self._balances[:, None] * self.model.spreads).max(axis=1).sum()
        return float(self._constant + self.model.stretch * inner)

    def _reduced_scales(self) -> Array:
        return np.append(self._scales[self._free], np.abs(self._members).T @ self._scales)

    def _on_anchors(self, matrix: Symmetric) -> Symmetric:
        """With a row for each free node and then for each anchor, and still sparse."""
        tails, heads, entries, diagonal, balances, weights = matrix
        free, members = self._free, self._members
        row, loose, inner = np.cumsum(free) - 1, int(free.sum()), free[tails] & free[heads]
        side, outer = members * diagonal[:, None], np.flatnonzero(~inner)
        for ones, others in ((tails[outer], heads[outer]), (heads[outer], tails[outer])):
            np.add.at(side, ones, entries[outer, None] * members[others])
        corner = np.einsum("va,vb->ab", members[~free], side[~free]) - self._anchors
        border = np.vstack([side[free], np.triu(corner, 1)])
        ones, others = np.nonzero(border)
        return Symmetric(
            np.append(row[tails[inner]], ones),
            np.append(row[heads[inner]], loose + others),
            np.append(entries[inner], border[ones, others]),
            np.append(diagonal[free], corner.diagonal()),
            balances,
            np.hstack([weights[:, free], np.einsum("jv,va->ja", weights, members)]),
        )

    def _needed_shift(self, steps: int) -> float:
        """The vectors span the eigenvalues around 0, so the least is sought near them."""
        roots, near, rows = self._reduced_scales() ** 0.5, self.vectors, self._rows
        diagonal = self._at_nodes(self._coefficients) - self._diagonal
        matrix = Symmetric(
            rows.tails,
            rows.heads,
            -self._coefficients,
            diagonal,
            self._balances,
            self.model.weights,
        )
        if len(self._anchors):
            matrix = self._on_anchors(matrix)
            near = np.vstack([near[self._free], near[(self._members == 1).argmax(axis=0)]])
        self.work += (
            min(steps, len(roots))
            * (len(matrix.entries) + min(steps, len(roots)) * len(roots))
            // 6
        )
        return 1e-9 - 1.01 * min(
            0.0, least_eigenvalue(matrix.scaled(1 / roots), near * roots[:, None], steps)
        )

    def prove(self, checker: Checker, shown: TreePacking | None = None) -> Proven | None:
        """Lower the diagonal until the checker's factorisation succeeds. `shown` is the packing
        that the certificate holds if it builds on none."""
        shift, is_root = self._shift, self._labels is self.model.constraints.fixed_part
        if self.model.size > 2 * LANCZOS_STEPS[0]:
            shift = 1.02 * max(shift, self._needed_shift(LANCZOS_STEPS[1])) + 1e-6
        for retry in range(RETRIES):
            certificate = self._certificate(shift, is_root, shown)
            try:
                bound = checker.value(certificate, None if is_root else self._labels)
                return Proven(float_below(bound), certificate)
            except NotPositiveDefinite:
                shift = (shift + 1e-5) * (1.5 + retry)
            except VerificationError as refusal:
                report_refusal(certificate, refusal)
                break
        return None

    def _certificate(
        self, shift: float, with_vectors: bool, shown: TreePacking | None
    ) -> SemidefiniteProof:
        model, unit, free = self.model, self.model.unit, self._free
        inequalities, size = self._inequalities, model.size
        # A cautious check takes a share off the matrix's diagonal, which this makes up for.
        pivots = self._degrees + np.abs(self._balances) @ model.weights**2 + np.abs(self._diagonal)
        margin = 2 * caution(size) * pivots
        lowered = np.append(margin[free], np.abs(self._members).T @ margin)
        lowered += shift * self._reduced_scales()
        diagonal, count = self._diagonal.copy(), int(free.sum())
        diagonal[free] -= lowered[:count]
        anchors = self._anchors - np.diag(lowered[count:])
        packing = self._packing if self._packing is not None and self._share else shown
        is_apart = inequalities.kinds == APART
        kept = np.flatnonzero((inequalities.multipliers > 0) & ~is_apart)
        used = inequalities.chosen(kept[np.argsort(inequalities.kinds[kept], kind="stable")])
        small = np.int16 if size < 2**15 else np.int32
        return SemidefiniteProof(
            packing=no_proof(0) if packing is None else packing,
            share=self._share,
            apart=float(inequalities.multipliers[is_apart].sum()) * unit,
            ceiling=model.ceiling,
            walks=int((used.kinds == WALK).sum()),
            starts=used.starts,
            members=used.nodes.astype(small),
            multipliers=used.multipliers * unit,
            diagonal=diagonal * unit,
            balance=float(self._balances[0]) * unit,
            other_balances=tuple((self._balances[1:] * unit).tolist()),
            anchors=anchors.ravel() * unit,
            vectors=self.vectors if with_vectors else np.zeros((0, 0), np.float32),
        )
