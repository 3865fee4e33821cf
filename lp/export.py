"""Generated rows as a PuLP problem, and so as an MPS file or input to any solver PuLP drives."""

from collections.abc import Iterable
from typing import Any

from lp.oracle import Row, Vector


def to_pulp(costs: Vector, rows: Iterable[Row], name: str) -> Any:
    import pulp

    problem = pulp.LpProblem(name, pulp.LpMinimize)
    x = [problem.add_variable(f"x{column}", lowBound=0) for column in range(len(costs))]
    problem += pulp.lpSum(cost * variable for cost, variable in zip(costs.tolist(), x))
    for number, row in enumerate(rows):
        terms = zip(row.columns.tolist(), row.coefficients.tolist())
        activity = pulp.lpSum(coefficient * x[column] for column, coefficient in terms)
        problem += activity >= float(row.rhs), f"row{number}"
    return problem
