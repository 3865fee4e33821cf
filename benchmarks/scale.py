"""The bound on large graphs and with many parts.

python scale.py bounds FOLDER GRAPH:K:SECONDS ...    0 seconds is the call with no options
python scale.py lp FOLDER GRAPH:K:SECONDS ...        the same beside a feasible metric

A GRAPH that is a number is a Delaunay mesh of that many random points. After a dash, one of
`WEIGHTS` gives it edge weights from 1 to a million. Two parts are exact halves, and more are within
3%. With `--gigabytes`, the proof may take that much memory.
"""

import argparse
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import common
import numpy as np
import scipy.sparse as sp

import approxpart as ap

WEIGHTS = {  # from a uniform random number for each edge
    "spread": lambda draws: np.rint(10 ** (6 * draws)),
    "weak": lambda draws: np.where(draws < 0.3, 1, 10**6),
    "strong": lambda draws: np.where(draws < 0.3, 10**6, 1),
}


def graph(folder: Path, name: str) -> sp.csr_array:
    size, _, weights = name.partition("-")
    if not size.isdigit():
        return common.load(next(folder.rglob(f"{name}.*")))
    half = sp.triu(common.delaunay(int(size)), format="csr")
    if weights:
        half.data = WEIGHTS[weights](np.random.default_rng(1).random(half.nnz))
    return half + half.T


def prove(folder: Path, name: str, k: int, seconds: float, options: Any) -> tuple[Any, ...]:
    A = graph(folder, name)
    result = ap.partition(A, k, imbalance=0.03 * (k > 2), time_limit=seconds or None, **options)
    bound, checking = common.timed(ap.verify, A, result)
    reached = (at.seconds for at in result.history if at.lower_bound >= 0.6 * result.value)
    kind = type(result.certificate).__name__.removesuffix("Proof")
    rho = Fraction(result.rule.max_weights[0], A.shape[0])
    return A.shape[0], result.value, bound, kind, result.seconds, next(reached, ""), checking, rho


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=["bounds", "lp"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--metric-seconds", type=float, default=60)
    parser.add_argument("--gigabytes", type=int)
    parser.add_argument("--bound")
    options = parser.parse_args()
    given = {"memory_limit": options.gigabytes and options.gigabytes << 30, "bound": options.bound}
    given = {name: value for name, value in given.items() if value}
    more = (
        ("proof", "s", "s to 0.6", "verify s", "MB")
        if options.table == "bounds"
        else ("feasible metric", "bound / metric")
    )
    common.header("graph", "n", "k", "limit s", "cut", "bound", "bound / cut", *more)
    for name, parts, limit in (case.split(":") for case in options.cases):
        found, peak = common.isolated(prove, options.folder, name, int(parts), float(limit), given)
        size, cut, bound, *figures, rho = found
        figures.append(peak)
        if options.table == "lp":
            metric = ap.spreading_metric(
                graph(options.folder, name), rho, tolerance=0.01, time_limit=options.metric_seconds
            )
            figures = [f"{metric.volume:.1f}", f"{bound / metric.volume:.3f}"]
        shown = re.sub(r"^\d+(-|$)", "Delaunay ", name).strip()
        common.row(
            shown,
            size,
            parts,
            limit if float(limit) else "none",
            cut,
            bound,
            f"{bound / cut:.3f}",
            *figures,
        )


if __name__ == "__main__":
    main()
