"""Cut against time (`bound=False`), beside METIS, KaMinPar and Mt-KaHyPar.

    python benchmarks/peers.py FOLDER [--plot PATH]
    python benchmarks/peers.py --million

k is 2, 8 and 64, within 3%, on all cores. Our time is the whole call from a SciPy matrix. That of
KaMinPar and Mt-KaHyPar leaves out building their graphs. "same time" gets as long as Mt-KaHyPar's
quality preset took. A peer's cut that breaks the size rule is marked with * and still counted.
"""

import argparse
import tempfile
from pathlib import Path

import common
import networkx as nx
import scipy.sparse as sp

import approxpart as ap

IMBALANCE = 0.03
PEERS = {
    "METIS": lambda A, k: common.timed(common.metis, A, k, IMBALANCE),
    "KaMinPar": lambda A, k: common.kaminpar(A, k, IMBALANCE),
    "Mt default": lambda A, k: common.mt_kahypar(A, k, IMBALANCE, "default"),
    "Mt quality": lambda A, k: common.mt_kahypar(A, k, IMBALANCE, "quality"),
}
OURS = ("fast", "same time", "normal")


def families(folder):
    def public(name):
        return common.load(common.find_graphs(folder, [name])[0])

    meshes = {name: public(name) for name in ("4elt", "cti", "wing")}
    meshes["Delaunay 100,000"] = common.delaunay(100_000)
    social = {
        "PGPgiantcompo": public("PGPgiantcompo"),
        "email-Enron": common.load(next(folder.rglob("email-Enron.txt"))),
        "Holme-Kim 30,000": nx.to_scipy_sparse_array(nx.powerlaw_cluster_graph(30_000, 4, 0.5, 1)),
        "power law 50,000": common.power_law(50_000),
    }
    others = {
        "geometric 20,000": nx.to_scipy_sparse_array(
            nx.random_geometric_graph(20_000, 0.012, seed=1)
        ),
        "grid 150 x 150": nx.to_scipy_sparse_array(nx.grid_graph([150, 150])),
        "grid 28 x 28 x 28": nx.to_scipy_sparse_array(nx.grid_graph([28, 28, 28])),
        "t60k": public("t60k"),
    }
    return {"meshes": meshes, "social graphs": social, "meshes not tuned on": others}


def ours(A, k, **options):
    result, seconds = common.timed(ap.partition, A, k, bound=False, **options)
    return result.labels, seconds


def warm_up():
    for A in (common.delaunay(35_000), common.power_law(3000)):
        for k in (2, 5):
            ours(A, k, effort="fast")


def contest(A, k):
    """The cut, the seconds and a mark for each contestant."""
    runs = {name: peer(A, k) for name, peer in PEERS.items()}
    runs["fast"] = ours(A, k, effort="fast")
    runs["same time"] = ours(A, k, time_limit=runs["Mt quality"][1])
    runs["normal"] = ours(A, k)
    return {
        name: (common.cut_of(A, labels), seconds, "" if common.fits(labels, k, IMBALANCE) else "*")
        for name, (labels, seconds) in runs.items()
    }


def mean_ratio(rows, name, other, column):
    return common.geometric_mean(row[name][column] / row[other][column] for row in rows)


def compare(folder, picture):
    warm_up()
    for peer in PEERS.values():
        peer(common.delaunay(3000), 2)
    common.header("graph", "k", *(cell for name in (*PEERS, *OURS) for cell in (name, "s")))
    results = {}
    for family, graphs in families(folder).items():
        for name, A in graphs.items():
            for k in (2, 8, 64):
                results.setdefault(family, []).append(row := contest(A, k))
                cells = ((f"{cut}{mark}", f"{s:.2g}") for cut, s, mark in row.values())
                common.row(name, k, *(cell for pair in cells for cell in pair))
    ratios = "cut / METIS's", "time", "cut / Mt quality's", "worst row", "time"
    common.header("geometric means", *ratios)
    for family, rows in results.items():
        for name in rows[0]:
            means = [mean_ratio(rows, name, o, i) for o in ("METIS", "Mt quality") for i in (0, 1)]
            worst = max(row[name][0] / row["Mt quality"][0] for row in rows)
            cuts = [f"{ratio:.3f}" for ratio in (means[0], means[2], worst)]
            common.row(f"{family}, {name}", cuts[0], means[1], *cuts[1:], means[3])
    if picture:
        draw(results, picture)


def draw(results, path):
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(1, 3, figsize=(11, 3.6), sharey=True, layout="constrained")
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
    for title, make in (("Delaunay", common.delaunay), ("power law", common.power_law)):
        with tempfile.TemporaryDirectory() as folder:
            sp.save_npz(path := Path(folder, "graph.npz"), make(10**6), compressed=False)
            for name in ("fast", "METIS", "Mt default"):
                figures, memory = common.isolated(on_a_million, path, name)
                common.row(title, name, *figures, round(memory))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--million", action="store_true")
    given = parser.parse_args()
    if given.million:
        million()
    else:
        compare(given.folder, given.plot)


if __name__ == "__main__":
    main()
