"""Cut against time (`bound=False`), beside METIS, KaMinPar and Mt-KaHyPar.

    python benchmarks/peers.py FOLDER [--plot PATH] [--rows]
    python benchmarks/peers.py --million

k is 2, 8 and 64, within 3%, on all cores. Our time is the whole call from a SciPy matrix. That of
KaMinPar and Mt-KaHyPar leaves out building their graphs. "same time" gets as long as Mt-KaHyPar's
quality preset took. A row is the geometric mean of three seeds, or one run for the contestants that
are only in the picture. A peer's cut that breaks the size rule is still counted.
"""

import argparse
import tempfile
from pathlib import Path

import common
import families
import scipy.sparse as sp

import approxpart as ap

IMBALANCE = 0.03
SEEDS = range(3)
PEERS = {
    "METIS": lambda A, k, seed=0: common.timed(common.metis, A, k, IMBALANCE, seed),
    "KaMinPar": lambda A, k: common.kaminpar(A, k, IMBALANCE),
    "Mt default": lambda A, k: common.mt_kahypar(A, k, IMBALANCE, "default"),
    "Mt quality": lambda A, k, seed=0: common.mt_kahypar(A, k, IMBALANCE, "quality", seed=seed),
}
OURS = ("fast", "same time", "normal")


def ours(A, k, **options):
    result, seconds = common.timed(ap.partition, A, k, bound=False, **options)
    return result.labels, seconds


def warm_up():
    for A in (common.delaunay(35_000), common.power_law(3000)):
        for k in (2, 5):
            ours(A, k, effort="fast")


def contest(A, k, is_drawn):
    """The cut and the seconds of each contestant."""
    runs = {name: [PEERS[name](A, k, seed) for seed in SEEDS] for name in ("METIS", "Mt quality")}
    limits = [seconds for _, seconds in runs["Mt quality"]]
    runs["fast"] = [ours(A, k, effort="fast", seed=seed) for seed in SEEDS]
    runs["same time"] = [ours(A, k, time_limit=limits[seed], seed=seed) for seed in SEEDS]
    if is_drawn:
        runs |= {name: [PEERS[name](A, k)] for name in ("KaMinPar", "Mt default")}
        runs["normal"] = [ours(A, k)]
    return {
        name: (
            common.geometric_mean(max(1, common.cut_of(A, labels)) for labels, _ in found),
            common.geometric_mean(seconds for _, seconds in found),
        )
        for name, found in runs.items()
    }


def mean_ratio(rows, name, other, column):
    return common.geometric_mean(row[name][column] / row[other][column] for row in rows)


def compare(folder, picture, shows_rows):
    warm_up()
    for peer in PEERS.values():
        peer(common.delaunay(3000), 2)
    results = {}
    common.header(
        *("family", "same time / Mt quality", "worst row", "time"),
        *("fast / METIS", "worst row", "time"),
    )
    for family, graphs in families.families(folder).items():
        rows = {(name, k): contest(A, k, picture) for name, A in graphs.items() for k in (2, 8, 64)}
        results[family] = list(rows.values())
        shown = {f"{name}, {k} parts": [row] for (name, k), row in rows.items() if shows_rows}
        shown[family + ", held out" * (family == families.HELD_OUT)] = results[family]
        for title, chosen in shown.items():
            cells = []
            for pair in (("same time", "Mt quality"), ("fast", "METIS")):
                worst = max(mean_ratio([row], *pair, 0) for row in chosen)
                cut, seconds = (mean_ratio(chosen, *pair, column) for column in (0, 1))
                cells += [f"{cut:.3f}", f"{worst:.3f}", f"{seconds:.2f}"]
            common.row(title, *cells)
    if picture:
        draw(results, picture)


def draw(results, path):
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(
        1, len(results), figsize=(15, 3.6), sharey=True, layout="constrained"
    )
    for ax, (family, rows) in zip(axes, results.items()):
        points = {name: [mean_ratio(rows, name, "METIS", i) for i in (1, 0)] for name in rows[0]}
        ax.plot(*zip(*map(points.get, PEERS)), "s", color="grey", label="peers")
        ax.plot(*zip(*map(points.get, OURS)), "o-", color="#0072B2", label="approxpart")
        for name, point in points.items():
            shift = {
                "KaMinPar": (5, -8),
                "fast": (-8, -13),
                "same time": (-36, -13),
                "normal": (-8, -13),
            }.get(name, (5, 4))
            ax.annotate(name, point, xytext=shift, textcoords="offset points", fontsize=8)
        ax.set(title=family, xscale="log", xlabel="time over METIS's")
        ax.margins(0.15, 0.1)
    axes[0].set_ylabel("cut over METIS's")
    axes[0].legend()
    figure.savefig(path, dpi=90)


def on_a_million(path, name):
    A = sp.load_npz(path)
    if name == "fast":
        warm_up()
    labels, seconds = ours(A, 64, effort="fast") if name == "fast" else PEERS[name](A, 64)
    return common.cut_of(A, labels), seconds


def million():
    common.header("graph", "partitioner", "cut", "s", "MB")
    cases = {
        "Delaunay": (common.delaunay, 10**6, ("fast", "METIS", "Mt default")),
        "power law": (common.power_law, 10**6, ("fast", "METIS", "Mt default")),
        "shuffled grid": (families.shuffled_grid, 10**6, ("fast", "METIS")),
        "the same, ten million": (families.shuffled_grid, 10**7, ("fast", "METIS")),
    }
    for title, (make, size, names) in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            sp.save_npz(path := Path(folder, "graph.npz"), make(size), compressed=False)
            for name in names:
                figures, memory = common.isolated(on_a_million, path, name)
                common.row(title, name, *figures, round(memory))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--million", action="store_true")
    parser.add_argument("--rows", action="store_true", help="show each graph and k too")
    given = parser.parse_args()
    if given.million:
        million()
    else:
        compare(given.folder, given.plot, given.rows)


if __name__ == "__main__":
    main()
