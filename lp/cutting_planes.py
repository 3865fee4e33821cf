"""Cutting planes through HiGHS."""

import math
from collections.abc import Sequence

import numpy as np

from lp.engine import Engine
from lp.highs import Model, SolverError
from lp.oracle import Row, Vector
from lp.solution import Batch

STEPS_OUT = (0.2, 0.6, 1.0)  # where to separate, from the best feasible point to the LP's
VIOLATION = 2e-9  # a row is added only if it is violated by more than this
FEASIBILITY = 1e-9  # HiGHS's own tolerance, which must be less
IDLE_ROUNDS = 2  # a row that stays slack for longer is purged
SLICE_WORK = 20_000_000  # per call of HiGHS, so that limits and Ctrl-C are heeded
BYTES_PER_ENTRY = 100  # a coefficient's copies here and inside HiGHS
RANGE = (2e-9, 1e9)  # of the coefficients that HiGHS sees


class CuttingPlanes(Engine):
    """Solve the LP on the rows found so far, add rows that its solution violates, and repeat.

    Rows are sought between that solution and the best feasible point, which keeps the rounds from
    oscillating. HiGHS sees scaled and clipped data. Its duals are valued against the true rows, so
    its tolerances can weaken the bound but cannot make it wrong.

    The parameters are those of `Engine`.

    Examples
    --------
    >>> import lp
    >>> solution = lp.solve([1, 2], lambda x: lp.Row([0, 1]), solver="highs")
    >>> round(solution.lower_bound, 1)
    1.0
    """

    name = "highs"
    default_tolerance = 1e-6

    def _prepare(self) -> None:
        self._model: Model | None = None
        # With groups, the model has a column for each one's share, and first a row for their sum.
        self._groups = self.oracle.groups if self.oracle.groups > 1 else 0
        self._first_row = int(self._groups > 0)
        self._needed = np.ones(1)  # the ratio that the model asks of each group's rows
        self._rows: list[Row] = []
        self._idle = np.zeros(0, np.int64)
        self._proof: tuple[Batch, ...] = ()
        self._unit = 1.0  # of x, inside the model
        self._scaled_for = math.inf  # the upper bound by which the costs are scaled
        self._futile = 0  # rounds in a row whose new rows HiGHS took as satisfied

    def step(self) -> None:
        try:
            if self._model is None:
                self._begin()
            else:
                self._advance(self._model)
        except SolverError:
            self.status = self.status or "stalled"

    def batches(self) -> tuple[Batch, ...]:
        proving = {id(row) for rows, _ in self._proof for row in rows}
        others = [row for row in self._rows if id(row) not in proving]
        return (*self._proof, (others, np.zeros(len(others))))

    def finish(self, *, primal: bool = True) -> None:
        if primal and self.primal is None:
            self.offer(self.guide, self.oracle.least_ratio(self.guide, self.tolerance))
            self._record()

    def _begin(self) -> None:
        rows = self._separate(self.guide)
        if rows:
            self._unit = _power_of_two(min(row.rhs / row.coefficients.max() for row in rows))
            self._model = Model(
                np.ones(len(self.costs) + self._groups),
                primal_feasibility_tolerance=FEASIBILITY,
                dual_feasibility_tolerance=FEASIBILITY,
            )
            ratio = sum(row.ratio(self.guide) for row in rows[: self.oracle.groups])
            self._scale_costs(self._model, self.volume(self.guide) / ratio)
            if self._groups:
                shares = len(self.costs) + np.arange(self._groups)
                self._model.add_rows([shares], [np.ones(self._groups)], 1.0)
            self._add(self._model, rows)
            self._value(np.ones(len(rows)))
        else:
            self.status = "stalled"
        self._record()

    def _advance(self, model: Model) -> None:
        entries = sum(len(row.columns) for row in self._rows)
        pivot_work = 1000 + (entries + len(self._rows) ** 2) // 3
        outcome = model.solve(max(10, SLICE_WORK // pivot_work))
        self.own_work += pivot_work * (model.iterations + 20)
        if outcome not in ("optimal", "unfinished"):
            raise SolverError(f"HiGHS calls a covering LP {outcome}")
        point, duals = model.point()
        before = self.lower
        self._value(np.maximum(duals[self._first_row :], 0))
        if outcome == "unfinished":
            return
        if self._groups:
            self._needed = point[len(self.costs) :]
        point = np.maximum(point[: len(self.costs)], 0) * self._unit
        violated = self._cut_off(point)
        self._record()
        self._futile = self._futile + 1 if model.iterations == 0 else 0
        full = BYTES_PER_ENTRY * entries > self.memory_limit
        if self.status is None and (not violated or self._futile > 3 or full):
            self.status = "stalled"
        if self.status is None:
            self._purge(model, point, rising=self.lower > before)
            self._add(model, violated)
            if self.upper < self._scaled_for / 64:
                self._scale_costs(model, self.upper)

    def _cut_off(self, point: Vector) -> list[Row]:
        """Rows that `point` violates, sought as near to the best feasible point as may be."""
        for share in STEPS_OUT:
            rows = self._separate((1 - share) * self.guide + share * point)
            violated = [row for row in rows if self._surplus(row, point) < -VIOLATION]
            if violated or self.gap <= self.tolerance:
                break
        return violated

    def _surplus(self, row: Row, point: Vector) -> float:
        return row.ratio(point) - self._needed[row.group]

    def _separate(self, x: Vector) -> Sequence[Row]:
        rows, ratio = self.oracle.separate(x)
        self.offer(x, ratio)
        if self.primal is not None:
            self.guide = self.primal
        return rows

    def _scale_costs(self, model: Model, optimum: float) -> None:
        self._scaled_for = optimum
        scale = _power_of_two(1024 / optimum) * self._unit
        model.set_costs(np.append(np.minimum(self.costs * scale, RANGE[1]), np.zeros(self._groups)))

    def _add(self, model: Model, rows: Sequence[Row]) -> None:
        values = [np.clip(row.coefficients * (self._unit / row.rhs), *RANGE) for row in rows]
        columns = [row.columns for row in rows]
        if self._groups:
            columns = [np.append(row.columns, len(self.costs) + row.group) for row in rows]
            values = [np.append(value, -1.0) for value in values]
        model.add_rows(columns, values, 0.0 if self._groups else 1.0)
        self._rows += rows
        self._idle = np.append(self._idle, np.zeros(len(rows), np.int64))

    def _purge(self, model: Model, point: Vector, *, rising: bool) -> None:
        slack = np.array([self._surplus(row, point) > 1e-7 for row in self._rows])
        self._idle = np.where(slack, self._idle + 1, 0)
        stale = self._idle > IDLE_ROUNDS
        if rising and stale.any():  # purging while the bound stands still could cycle
            model.delete_rows(np.flatnonzero(stale) + self._first_row)
            self._rows = [row for row, gone in zip(self._rows, stale) if not gone]
            self._idle = self._idle[~stale]

    def _value(self, duals: Vector) -> None:
        """Turn the model's duals into a feasible dual of the true LP, and keep it if it is best."""
        rows = [row for row, dual in zip(self._rows, duals) if dual > 0]
        if not rows:
            return
        sides, sizes = np.array([row.rhs for row in rows]), [len(row.columns) for row in rows]
        columns = np.concatenate([row.columns for row in rows])
        coefficients = np.concatenate([row.coefficients for row in rows])

        def load(multipliers: Vector) -> Vector:
            shares = coefficients * np.repeat(multipliers, sizes)
            return np.bincount(columns, shares, len(self.costs))

        multipliers = duals[duals > 0] / sides / _power_of_two(1024 / self._scaled_for)
        # A tolerance may overload a cheap column many times over: only its own rows give way.
        overload = np.maximum(1, load(multipliers) / self.costs)
        multipliers /= np.maximum.reduceat(overload[columns], np.cumsum([0, *sizes[:-1]]))
        groups = np.array([row.group for row in rows])
        worth = np.bincount(groups, multipliers * sides, self.oracle.groups)
        if not worth.all():
            return
        multipliers *= worth.min() / worth[groups]  # the least served group decides the value
        scale = self._shrink(load(multipliers), len(rows))
        multipliers *= scale
        value = float(worth.min()) * scale
        if value > self.lower:
            self.lower, self.load, self._proof = value, load(multipliers), ((rows, multipliers),)


def _power_of_two(value: float) -> float:
    return math.ldexp(1.0, math.frexp(value)[1])
