"""Draw the README's picture: a mesh, its proven bisection, and the metric behind the bound.

Run `python examples/readme_picture.py [FILE]`, which writes docs/bisection.png by default.
"""

import io
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from PIL import Image
from scipy.spatial import Delaunay

import approxpart as ap
from approxpart import plot

PICTURE = Path(__file__).resolve().parent.parent / "docs" / "bisection.png"
HOLES = ((1.0, 2.0, 1.5), (-0.9, -2.0, 1.6), (-5.4, 0.6, 1.3), (5.5, -0.5, 1.2))  # x, y, radius


def plate() -> nx.Graph:
    """A triangulated ellipse with four round holes."""
    turns = np.exp(2j * np.pi * np.arange(48) / 48)
    rims = [9 * turns.real + 5.4j * turns.imag]
    for x, y, radius in HOLES:
        count = round(6.5 * radius)
        rims.append(x + 1j * y + radius * np.exp(2j * np.pi * np.arange(count) / count))
    rows, columns = np.mgrid[-7:8, -10:11].reshape(2, -1)
    lattice = columns + rows % 2 / 2 + 0.866j * rows
    within = np.hypot(lattice.real / 8.4, lattice.imag / 4.85) < 1
    points = np.concatenate([*rims, lattice[within & (clearance(lattice) > 0.55)]])
    triangles = Delaunay(np.column_stack([points.real, points.imag])).simplices
    G = nx.Graph()
    G.add_nodes_from((node, {"pos": (point.real, point.imag)}) for node, point in enumerate(points))
    for corners in triangles[clearance(points[triangles].mean(axis=1)) > 0].tolist():
        nx.add_cycle(G, corners)
    return G


def clearance(points: np.ndarray) -> np.ndarray:
    """The distance to the nearest hole, which is negative inside one."""
    return np.min([abs(points - x - 1j * y) - radius for x, y, radius in HOLES], axis=0)


def main(path: Path) -> None:
    G = plate()
    metric = ap.spreading_metric(G, 1 / 2)
    tied = (ap.bisection(G, seed=seed) for seed in range(10))  # show the one nearest the metric
    result = max(tied, key=lambda cut: sum(metric.lengths[edge] for edge in cut.cut_edges))
    proven = ap.verify(G, result)
    if proven < result.value:
        raise SystemExit(f"the cut of {result.value} edges is not proven: the bound is {proven}")
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
    plot.partition(G, result, ax=left).set_title(f"A bisection that cuts {result.value} edges")
    plot.metric(G, metric, ax=right).set_title(
        f"The spreading metric: {proven} is the least possible"
    )
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=150, bbox_inches="tight")
    path.parent.mkdir(parents=True, exist_ok=True)
    small = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(path, optimize=True)  # a palette makes the file much smaller
    print(f"{path}: {len(G)} nodes, {result}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else PICTURE)
