"""Whether a tuning constant matters: the plain call with another value, over that without.

    python constants.py SUITE FOLDER MODULE.NAME=VALUE[,MODULE.NAME=VALUE] ...

MODULE is below approxpart, as in `refinement.two_parts.COARSEST=120`. Constants that kernels read
are compiled in, and must be changed in the source. The first row only changes the seeds, and so
shows the noise. Work is counted, so the figures do not depend on the machine's speed.
"""

import argparse
import ast
import importlib
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import common

import approxpart as ap
from approxpart.solve.scheduler import Scheduler

HALVES = ("email", "add20", "uk", "data", "PGPgiantcompo", "4elt", "cti", "delaunay_n15")
PARTS = (("jazz", 4), ("email", 8), ("power", 16), ("3elt", 4), ("PGPgiantcompo", 8), ("4elt", 32))
LARGE = ("PGPgiantcompo", "t60k", "wing", "finan512")
PROOFS = ("jazz", "power", "delaunay_n12", "3elt", "add32", "whitaker3")
SUITES = {  # the calls, and how many seeds each gets
    "two": ([(name, {"k": 2, "imbalance": 0, "bound": False}) for name in HALVES], 3),
    "many": ([(name, {"k": k, "bound": False}) for name, k in PARTS], 3),
    "large": ([(name, {"k": k, "bound": False}) for name in LARGE for k in (2, 16)], 2),
    "fast": (
        [(name, {"k": k, "bound": False, "effort": "fast"}) for name in LARGE for k in (2, 16)],
        8,
    ),
    "proofs": (
        [(name, {"k": 2, "imbalance": 0}) for name in PROOFS]
        + [("karate", {"k": 4}), ("dolphins", {"k": 3}), ("lesmis", {"k": 3})],
        2,
    ),
}


def measure(path: Path, options: dict[str, Any], variant: str) -> tuple[float, float, float]:
    """The cut, the bound and the counted work."""
    A = common.load(path)
    for setting in filter(None, re.split(r",(?=[a-z])", variant)):
        name, value = setting.split("=")
        module, constant = f"approxpart.{name}".rsplit(".", 1)
        mock.patch.object(
            importlib.import_module(module), constant, ast.literal_eval(value)
        ).start()
    schedulers, finish = [], Scheduler.finish
    mock.patch.object(
        Scheduler, "finish", lambda self: schedulers.append(self) or finish(self)
    ).start()
    result = ap.partition(A, threads=1, **options)
    mock.patch.stopall()
    return result.value, result.lower_bound or 1, 1 + sum(a.work for a in schedulers[-1]._accounts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("variants", nargs="*")
    given = parser.parse_args()
    calls, seeds = SUITES[given.suite]
    paths = common.find_graphs(given.folder, [name for name, _ in calls])
    common.header("change", "cut", "bound", "work")
    with ProcessPoolExecutor() as pool:

        def run(variant: str, first_seed: int = 0) -> list[tuple[float, float, float]]:
            tasks = [
                pool.submit(measure, path, options | {"seed": seed}, variant)
                for path, (_, options) in zip(paths, calls)
                for seed in range(first_seed, first_seed + seeds)
            ]
            return [task.result() for task in tasks]

        reseeded, usual = run("", seeds), run("")
        for variant in ("", *given.variants):
            columns = zip(zip(*(run(variant) if variant else reseeded)), zip(*usual))
            means = (common.geometric_mean(a / b for a, b in zip(*pair)) for pair in columns)
            common.row(variant or "other seeds", *(f"{mean:.3f}" for mean in means))


if __name__ == "__main__":
    main()
