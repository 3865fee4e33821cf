"""The cut alone (`bound=False`), beside PyMetis, KaHIP strong and known records.

    python benchmarks/cuts.py CONTEST FOLDER [--graphs NAME ...]

default   exact halves with default effort, beside one run of each peer
restarts  exact halves on one thread for 3 s, beside KaHIP restarted for as long
records   halves within 5% for 60 s, beside the folder's reference.csv
million   exact halves of a Delaunay mesh of a million points; with --seconds, a bound too

Weights are ignored. A peer's cut that breaks the size rule is marked with * and still counted.
"""

import argparse
import time
from pathlib import Path
from typing import Any

import common
import scipy.sparse as sp

import approxpart as ap

Graphs = dict[str, sp.csr_array]


def peer(name: str, A: sp.csr_array, parts: int, imbalance: float) -> tuple[int, str, float]:
    labels, seconds = common.timed(getattr(common, name), A, parts, imbalance)
    cut = common.cut_of(A, labels)
    return cut, f"{cut}{'' if common.fits(labels, parts, imbalance) else '*'}", seconds


def summarise(what: str, pairs: list[tuple[float, float]]) -> None:
    mean = common.geometric_mean(ours / theirs for ours, theirs in pairs if ours and theirs)
    print(f"\ngeometric mean of {what}: {mean:.3f}")


def default(graphs: Graphs, given: argparse.Namespace) -> None:
    common.header("graph", "cut", "s", "METIS", "KaHIP", "KaHIP s")
    rows = []
    for name, A in graphs.items():
        result, seconds = common.timed(ap.bisection, A, bound=False)
        metis, kahip = peer("metis", A, 2, 0), peer("kahip", A, 2, 0)
        common.row(name, result.value, seconds, metis[1], *kahip[1:])
        rows.append(((result.value, metis[0]), (result.value, kahip[0]), (seconds, kahip[2])))
    for what, pairs in zip(("cut / METIS", "cut / KaHIP", "time / KaHIP's"), zip(*rows)):
        summarise(what, list(pairs))


def restarts(graphs: Graphs, given: argparse.Namespace) -> None:
    common.header("graph", "cut", "KaHIP", "its runs")
    pairs, seconds = [], given.seconds or 3
    for name, A in graphs.items():
        value = ap.bisection(A, bound=False, threads=1, time_limit=seconds).value
        runs, deadline = [], time.perf_counter() + seconds
        while not runs or time.perf_counter() < deadline:
            labels = common.kahip(A, 2, 0, seed=len(runs))
            runs.append((not common.fits(labels, 2, 0), common.cut_of(A, labels)))
        broken, best = min(runs)
        common.row(name, value, f"{best}{'*' * broken}", len(runs))
        pairs.append((value, best))
    summarise("cut / KaHIP", pairs)


def records(graphs: Graphs, given: argparse.Namespace) -> None:
    common.header("graph", "cut", "record")
    pairs = []
    for name, record in common.references(given.folder, 2, "imbalance=0.05").items():
        if name in graphs:
            options = {"imbalance": 0.05, "bound": False, "time_limit": given.seconds or 60}
            pairs.append((ap.bisection(graphs[name], **options).value, record))
            common.row(name, *pairs[-1])
    summarise("cut / record", pairs)


def on_a_million(path: Path, options: dict[str, Any]) -> tuple[Any, ...]:
    A = sp.load_npz(path)
    ap.verify(small := common.delaunay(3000), ap.bisection(small, time_limit=0.5))
    result, seconds = common.timed(ap.bisection, A, **options)
    proven, checking = common.timed(ap.verify, A, result)
    return result.value, proven, seconds, checking


def million(graphs: Graphs, given: argparse.Namespace) -> None:
    import tempfile

    A = common.delaunay(10**6)
    common.header("run", "cut", "bound", "s", "verify s", "MB")
    _, cut, seconds = peer("metis", A, 2, 0)
    common.row("METIS", cut, "", seconds, "", "")
    runs = [{"bound": False}] + [{"time_limit": given.seconds}] * bool(given.seconds)
    with tempfile.TemporaryDirectory() as folder:
        sp.save_npz(path := Path(folder, "mesh.npz"), A, compressed=False)
        for options in runs:
            figures, memory = common.isolated(on_a_million, path, options)
            common.row(", ".join(f"{k}={v}" for k, v in options.items()), *figures, round(memory))


def main() -> None:
    contests = {f.__name__: f for f in (default, restarts, records, million)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("contest", choices=contests)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--graphs", nargs="+")
    parser.add_argument("--seconds", type=float)
    given = parser.parse_args()
    paths = common.find_graphs(given.folder, given.graphs) if given.folder else []
    for size in (300, 3000):  # loads the kernels
        ap.partition(common.delaunay(size), 3, bound=False, connected=size == 300)
    contests[given.contest]({path.stem: common.load(path) for path in paths}, given)


if __name__ == "__main__":
    main()
