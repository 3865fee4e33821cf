"""The parts that the public docstrings share: options, errors and references."""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Public = TypeVar("Public", bound=Callable[..., Any])

SECTIONS = ("Parameters", "Attributes", "Returns", "Raises", "Notes", "References", "Examples")
OPTIONS = {  # each one's type, and then its meaning
    "G": "graph|A networkx, igraph or rustworkx graph, a SciPy sparse matrix, a square array, a "
    "DataFrame or a `Graph`. It is left unchanged.",
    "weight": "str or None|The edge attribute to weigh by, which is 1 where it is missing. `None` "
    "gives unit weights.",
    "node_weight": "str, mapping or array, optional|A node attribute, or a weight for each node. "
    "By default a `Graph`'s own weights, or else 1. W is their total.",
    "node_cost": "str, mapping or array, optional|What each node costs to remove; by default 1.",
    "imbalance": "float or sequence|A part weighs at most `(1 + imbalance) * ceil(W / k)`, with no "
    "ceiling for fractional weights. With several weights per node, it may be one for each.",
    "min_weight": "number or sequence, optional|The least that a part weighs: for all, "
    "or for each.",
    "max_weight": "number or sequence, optional|The most, likewise. Either replaces `imbalance`.",
    "objective": '{"cut", "km1", "volume"}|What an answer pays: the weight of the edges or nets '
    "that are cut; each net's weight for each part after its first; or, for each node of a graph, "
    "the number of other parts among its neighbours.",
    "connected": "bool|Whether every part must be connected.",
    "fixed": "mapping, optional|`{node: i}` puts that node in `parts[i]`.",
    "together": "iterable of collections, optional|Groups of nodes that each share a part.",
    "initial": "partition, optional|Sets of nodes, labels, a mapping or an earlier result to start "
    "from. It may leave nodes out. The new parts are numbered to overlap its parts most.",
    "migration_cost": "float, optional|What each node that leaves its `initial` part "
    "adds to `value`.",
    "tree": 'DecompositionTree, optional|For "feige_krauthgamer", a tree of the same '
    "graph to reuse.",
    "alpha": 'float, optional|For "feige_krauthgamer", how the tree is marked: above 1/2 and below '
    "1, and 3/4 by default.",
    "ratio_cut": '{"lp", "sdp", "planar"} or callable|The ratio cut of a divide step: a method of '
    "`min_ratio_cut`, "
    "or a function that takes a `Graph` and returns the nodes of one side.",
    "rho": "float|The share of W that a piece may weigh, above 0 and at most 1.",
    "method": '{"region_growing", "auto", "exact"}|The algorithm of the paper and then the search; '
    "the search alone; or the search and a proof of the optimum.",
    "nu": "float, optional|The smaller share for which the metric is made, and whose optimum the "
    "theorem compares with.",
    "metric": "SpreadingMetric or mapping, optional|Feasible lengths to round, in place "
    "of the LP's.",
    "growth": '{"auto", "log_n", "log_opt"}|The rule that stops a ball. "auto" takes the one with '
    "the lower ceiling.",
    "rounding": '{"best", "paper"}|The best ball of many, or the first from a random node.',
    "remove": '{"edges", "nodes"}|What is paid for. "nodes" gives a `VertexSeparator`.',
    "refine": "bool|`False` returns the algorithm's own answer, with no local search.",
    "bound": "bool|`False` skips the proof, and `lower_bound` is then 0.",
    "effort": '{"fast", "normal", "high"}|A fixed, repeatable amount of work. It is an '
    "error beside "
    "`time_limit`.",
    "solver": '{"auto", "highs", "pst", "young"}|The LP engine: cutting planes, or one of two '
    'packing methods. "auto" packs, with cutting planes beside that on small graphs.',
    "tolerance": "float, optional|The relative gap at which a relaxation counts as solved.",
    "memory_limit": "int|Bytes for the certificate.",
    "time_limit": "float, optional|Seconds to spend, not counting compilation. Reading the graph "
    "and finding a first answer are not cut short.",
    "seed": "int or numpy.random.Generator|Without a time limit, the same seed gives "
    "the same result.",
    "threads": "int, optional|By default all usable cores.",
    "progress": "bool, optional|Whether to show a bar. By default one appears after two "
    "seconds, on "
    "a terminal or in a notebook.",
    "checkpoint": "str or path, optional|Where the best result so far is saved: about once a "
    "minute, at the end and on Ctrl-C. If the file exists, the run goes on from it. For the "
    'methods "auto" and "exact", as are the next two.',
    "resume": "Partition, optional|An earlier result for this graph and rule to go on from.",
    "executor": "concurrent.futures.Executor, optional|Its workers get the cases of a proof and "
    "the runs of the search.",
    "costs": "sequence|d + 1 edge attributes or matrices. At the point mu, an edge costs "
    "`c[0] + sum(mu[i] * c[i + 1])`.",
    "start": "sequence of numbers|The point at which the ray begins.",
    "direction": "sequence of numbers|The ray's direction.",
    "failure_probability": "float, optional|How often a randomized method may miss before it is "
    "corrected; by default 1e-6.",
    "path": "str or path|The file.",
    "pos": "mapping, array or str, optional|Each node's (x, y), or the attribute that holds it.",
    "ax": "matplotlib.axes.Axes, optional|Where to draw; by default in a new figure.",
}
ANY_BOUND = (
    'bool or str|`True` picks the proofs that suit the graph, and `False` skips them. "lp", "sdp", '
    '"multilevel", "flow", "small_side", "even" or "one_part" uses that kind alone.'
)
ERRORS = {
    "InvalidGraphError": "If the graph or its weights are not acceptable.",
    "InfeasibleError": "If no answer can obey the rule.",
    "NotFoundError": "If the search ends with neither an answer nor a proof that there is none.",
    "ValueError": "If an option is bad, or cannot be honoured.",
}
REFERENCES = {
    "AMQ": "H. Aissi, S. T. McCormick and M. Queyranne (2020). Faster Algorithms for Next "
    "Breakpoint and Max Value for Parametric Global Minimum Cuts.",
    "ARV": "S. Arora, S. Rao and U. Vazirani (2009). Expander Flows, Geometric "
    "Embeddings and Graph "
    "Partitioning.",
    "CKR": "G. Calinescu, H. Karloff and Y. Rabani (2000). An Improved Approximation Algorithm for "
    "Multiway Cut.",
    "E": "D. Eppstein (1997). Minimum Range Balanced Cuts via Dynamic Subset Sums.",
    "ENRS": "G. Even, J. Naor, S. Rao and B. Schieber (1999). Fast Approximate Graph Partitioning "
    "Algorithms.",
    "FK": "U. Feige and R. Krauthgamer (2006). A Polylogarithmic Approximation of the Minimum "
    "Bisection.",
    "KI": "N. Katoh and K. Iwano (1994). Efficient Algorithms for the Minimum Range Cut Problems.",
    "KPR": "P. Klein, S. A. Plotkin and S. Rao (1993). Excluded Minors, Network Decomposition, and "
    "Multicommodity Flow.",
    "KS": "D. R. Karger and C. Stein (1996). A New Approach to the Minimum Cut Problem.",
    "LR": "T. Leighton and S. Rao (1999). Multicommodity Max-Flow Min-Cut Theorems and "
    "Their Use in "
    "Designing Approximation Algorithms.",
    "NI": "H. Nagamochi and T. Ibaraki (1992). Computing Edge-Connectivity in Multigraphs and "
    "Capacitated Graphs.",
}


def documented(
    *references: str, rule: bool = False, nets: bool = False
) -> Callable[[Public], Public]:
    """Complete a function's numpydoc sections. With a `rule`, an answer may not exist. With
    `nets`, it takes a hypergraph."""

    def complete(function: Public) -> Public:
        text, *pieces = re.split(
            rf"(?m)^({'|'.join(SECTIONS)})\n-+\n", inspect.cleandoc(function.__doc__ or "")
        )
        sections = dict(zip(pieces[::2], map(str.strip, pieces[1::2])))
        parameters = inspect.signature(function).parameters
        written = _entries(sections.get("Parameters", ""))
        sections["Parameters"] = "\n".join(
            written.get(name) or _option(p, nets) for name, p in parameters.items()
        )
        errors = (
            ["InvalidGraphError"] * ("G" in parameters) + [*ERRORS][1:3] * rule + ["ValueError"]
        )
        shared = {name: f"{name}\n    {ERRORS[name]}" for name in errors}
        sections["Raises"] = "\n".join((shared | _entries(sections.get("Raises", ""))).values())
        sections["References"] = "\n\n".join(_filled(REFERENCES[key], "") for key in references)
        blocks = (
            f"{name}\n{'-' * len(name)}\n{sections[name]}"
            for name in SECTIONS
            if sections.get(name)
        )
        function.__doc__ = "\n\n".join([text.strip(), *blocks])
        return function

    return lambda function: complete(function) if function.__doc__ else function


def _entries(section: str) -> dict[str, str]:
    return {entry.split()[0]: entry for entry in re.findall(r"(?m)^\S.*(?:\n .*)*", section)}


def _option(parameter: inspect.Parameter, nets: bool) -> str:
    takes_names = parameter.name == "bound" and parameter.annotation is not bool
    kind, meaning = (ANY_BOUND if takes_names else OPTIONS[parameter.name]).split("|")
    if nets and parameter.name == "G":
        kind, meaning = f"{kind} or Hypergraph", f"{meaning} In a hypergraph, nets stand for edges."
    return f"{parameter.name} : {kind}\n{_filled(meaning, '    ')}"


@functools.cache
def _filled(text: str, indent: str) -> str:
    return textwrap.fill(
        text, 88, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
