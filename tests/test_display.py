from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import pytest

import approxpart as ap
import lp
from approxpart import display
from approxpart.results import Result

NAMES = ["<b>bold</b>", "</table>", "a&amp;b", "$x$", '"quoted"', "_low"]
G = nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate(NAMES)))
LINES = nx.path_graph(NAMES[:3])
nx.set_edge_attributes(LINES, dict(zip(LINES.edges, [1, 4])), "weight")
nx.set_edge_attributes(LINES, dict(zip(LINES.edges, [3, 1])), "rate")
RAY = LINES, ["weight", "rate"], [0], [1]

CALLS = {
    ap.Cut: lambda: ap.min_cut(G),
    ap.Partition: lambda: ap.bisection(G),
    ap.Repartition: lambda: ap.bisection(G, initial={NAMES[0]: 1}, migration_cost=1),
    ap.VertexSeparator: lambda: ap.vertex_separator(G, 0.5),
    ap.ChargedPartition: lambda: ap.bisection(G, method="feige_krauthgamer"),
    ap.RangeCut: lambda: ap.min_range_cut(G),
    ap.ParametricCut: lambda: ap.next_breakpoint(*RAY).after,
    ap.SpreadingMetric: lambda: ap.spreading_metric(G, 0.5),
    ap.DecompositionTree: lambda: ap.decomposition_tree(G),
    ap.Breakpoint: lambda: ap.next_breakpoint(*RAY),
    ap.MinCutCurve: lambda: ap.min_cut_curve(*RAY),
    ap.ParametricMaximum: lambda: ap.maximize_min_cut(*RAY[:2], bounds=[(0, 2)]),
    ap.Reinforcement: lambda: ap.reinforce(LINES, ["rate"], 2),
}


def read(result):
    """The figures in large type and the details below, as a reader sees them."""
    table = ElementTree.fromstring(result._repr_html_())
    tags = {"table", "caption", "b", "tr", "th", "td", "big", "span", "i"}
    assert {element.tag for element in table.iter()} <= tags
    assert [bold.text for bold in table.iter("b")] == [type(result).__name__]
    names, values, *rows = [["".join(cell.itertext()) for cell in row] for row in table.iter("tr")]
    return dict(zip(names, values, strict=True)), dict(rows)


def test_every_kind_of_result_is_covered():
    exported = [getattr(ap, name) for name in ap.__all__]
    assert {kind for kind in exported if isinstance(kind, type) and issubclass(kind, Result)} == {
        *CALLS
    }


@pytest.mark.parametrize("kind", CALLS)
def test_the_main_figures_come_first_and_names_stay_text(kind):
    result = CALLS[kind]()
    figures, details = read(result)
    assert type(result) is kind
    for field in "value", "volume", "lower_bound":
        if hasattr(result, field):
            shown = Fraction(figures[field.replace("_", " ")])
            assert float(shown) == pytest.approx(getattr(result, field))
    if hasattr(result, "gap"):
        assert float(figures["gap"].rstrip("%")) == pytest.approx(100 * result.gap, abs=0.05)
    for index, part in enumerate(getattr(result, "parts", ())):
        assert set(details[f"part {index}"].split(", ")) == part
    assert "$x$" not in result._repr_html_()
    assert len(repr(result)) < 120 and "\n" not in repr(result)


def test_a_large_result_stays_short():
    long = nx.path_graph([f"{node}{'<' * 500}" for node in range(400)])
    result = ap.partition(long, 20, bound=False)
    figures, details = read(result)
    assert (figures["parts"], figures["gap"]) == ("20", "100.0%")
    assert details["part weights"].endswith("(20 in all)")
    assert len(result._repr_html_()) < 12_000


def test_an_empty_list_says_so():
    assert read(ap.min_cut_curve(*RAY, stop=1))[1] == {"breakpoints": "none"}


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (display.Percent(0), "0.0%"),
        (display.Percent(0.1234), "12.3%"),
        (display.Percent(2e-5), "0.002%"),
        (10**20 + 1, "100000000000000000001"),
        (0.1 + 0.2, "0.3"),
        (Fraction(3, 2), "3/2"),
        (Fraction(0.1), "0.1"),
    ],
)
def test_numbers(value, shown):
    assert display.text(value) == shown


def test_only_an_optimal_result_shows_a_gap_of_0():
    result = ap.bisection(nx.Graph([(0, 1, {"weight": 0.1})]))
    assert "gap=0.0%" in repr(replace(result, lower_bound=0.1 - 1e-14))
    assert "gap=0.0001%" in repr(replace(result, lower_bound=0.1 - 1e-7, status="tolerance"))


def test_large_objects_show_their_size():
    path = nx.path_graph(4)
    assert repr(ap.spreading_metric(path, 0.5).lengths) == "<EdgeLengths: 3 edges>"
    nodes = ap.vertex_separator(path, 0.5, refine=False).metric.lengths
    assert repr(nodes) == "<NodeLengths: 4 nodes>"
    assert repr(ap.SubsetSum(5)) == "<SubsetSum: 0 values, limit 5>"
    assert repr(lp.solve([2], lambda _: [lp.Row([0], rhs=1)])).startswith("<Solution: 2 <= ")
