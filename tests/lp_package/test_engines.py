import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import lp

SOLVERS = list(lp.ENGINES)


def covering(seed, rows=30, columns=12, spread=0):
    rng = np.random.default_rng(seed)
    A = rng.uniform(0.1, 3, (rows, columns)) * (rng.random((rows, columns)) < 0.4)
    A[np.arange(rows), rng.integers(columns, size=rows)] += 1
    b, c = rng.uniform(0.5, 4, rows), rng.uniform(1, 5, columns)
    c *= 10.0 ** rng.uniform(-spread, spread, columns)

    def oracle(x):
        worst = (A @ x / b).argmin()
        return lp.Row(range(columns), A[worst], b[worst], tag=worst)

    return A, b, c, oracle


def check(solution, A, b, c):
    """Both solutions are feasible for the listed matrix, and have the values reported."""
    assert (A @ solution.primal >= b * (1 - 1e-12)).all()
    assert c @ solution.primal == pytest.approx(solution.upper_bound)
    y = np.bincount([row.tag for row in solution.rows], solution.dual, len(b))
    assert (y >= 0).all()
    assert (y @ A <= c).all()
    assert y @ b == pytest.approx(solution.lower_bound)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_the_listed_lp(solver, seed):
    A, b, c, oracle = covering(seed)
    best = linprog(c, A_ub=-A, b_ub=-b).fun
    solution = lp.solve(c, oracle, solver=solver)
    check(solution, A, b, c)
    assert solution.status == "tolerance"
    assert solution.gap <= (1e-6 if solver == "highs" else 1e-2)
    assert solution.lower_bound <= best * (1 + 1e-9) <= solution.upper_bound * (1 + 2e-9)
    assert solution.history[-1][2:] == (solution.lower_bound, solution.upper_bound)
    assert [p.work for p in solution.history] == sorted(p.work for p in solution.history)


@given(st.integers(0, 10**6), st.sampled_from([1e-30, 1e-9, 1, 1e12]))
def test_cutting_planes_on_costs_of_any_scale_and_range(seed, scale):
    A, b, c, oracle = covering(seed, spread=6)
    solution = lp.solve(c * scale, oracle)
    check(solution, A, b, c * scale)
    assert solution.gap <= 1e-6


@pytest.mark.parametrize("solver", SOLVERS)
def test_stops_on_work_time_and_callback(solver):
    A, b, c, oracle = covering(1, rows=200, columns=80)
    for options, status in [
        ({"work_limit": 1}, "work_limit"),
        ({"time_limit": 0}, "time_limit"),
        ({"callback": lambda point: point.lower_bound > 0}, "callback"),
    ]:
        solution = lp.solve(c, oracle, solver=solver, **options)
        assert solution.status == status
        assert solution.gap > 0.01
        check(solution, A, b, c)


def test_tolerance_and_start_change_the_work():
    *_, c, oracle = covering(2, rows=200, columns=60)
    exact = lp.solve(c, oracle)
    assert lp.solve(c, oracle, tolerance=0.3).history[-1].work < exact.history[-1].work
    warm = lp.solve(c, oracle, start=exact.primal, work_limit=1)
    assert warm.upper_bound == pytest.approx(exact.upper_bound, rel=1e-4)


def test_memory_limit_drops_old_rows_and_keeps_the_proof():
    A, b, c, oracle = covering(3, rows=200, columns=80)
    options = {"solver": "young", "tolerance": 0, "work_limit": 8e6}
    small = lp.solve(c, oracle, memory_limit=100_000, **options)
    check(small, A, b, c)
    assert len(small.rows) < 100 < len(lp.solve(c, oracle, **options).rows)


@pytest.mark.parametrize("solver", SOLVERS)
def test_exported_rows_solve_to_a_value_between_the_bounds(solver, tmp_path):
    import highspy

    *_, c, oracle = covering(4)
    solution = lp.solve(c, oracle, solver=solver, tolerance=None if solver == "highs" else 0.1)
    solution.to_pulp().writeMPS(str(tmp_path / "rows.mps"))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "rows.mps"))
    highs.run()
    value = highs.getInfo().objective_function_value
    assert solution.lower_bound * (1 - 1e-7) <= value <= solution.upper_bound * (1 + 1e-7)


@pytest.mark.parametrize("solver", SOLVERS)
def test_oracle_may_return_only_violated_rows_or_none_at_all(solver):
    rows = [lp.Row([0, 1]), lp.Row([1, 2]), lp.Row([0, 2])]
    solution = lp.solve([1, 1, 1], lambda x: [r for r in rows if r.ratio(x) < 1], solver=solver)
    assert solution.lower_bound == pytest.approx(1.5, rel=0.01)
    empty = lp.solve([1, 1], lambda x: None, solver=solver)
    assert (empty.upper_bound, empty.status) == (0, "tolerance")


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: lp.solve([1, 0], lambda x: None), "cost 1"),
        (lambda: lp.solve([], lambda x: None), "at least one"),
        (lambda: lp.solve([1], lambda x: lp.Row([3])), "column"),
        (lambda: lp.solve([1], lambda x: None, solver="cbc"), "solver"),
        (lambda: lp.solve([1], lambda x: None, tolerance=2), "tolerance"),
        (lambda: lp.Row([0], [-1]), "negative"),
        (lambda: lp.Row([0], [0]), "infeasible"),
        (lambda: lp.Row([0], rhs=0), "right-hand side"),
    ],
)
def test_bad_input(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()
