"""Cut and partition graphs, with a proof of how good the answer is."""

import importlib
from typing import TYPE_CHECKING, Any

from approxpart import _shadowing  # noqa: F401  (first, so that its message is the one shown)
from approxpart.amortized.tree import DecompositionTree
from approxpart.certificates.branching import BranchingProof, CaseFlow
from approxpart.certificates.derived import (
    Binning,
    DerivedProof,
    NetModel,
    NodeNets,
    SideWeights,
    Symmetrising,
    Untying,
    Window,
)
from approxpart.certificates.even import EvenPacking
from approxpart.certificates.flows import FlowProof
from approxpart.certificates.multilevel import MultilevelProof
from approxpart.certificates.one_part import OnePartProof, PartCases
from approxpart.certificates.overload import OverloadedPacking
from approxpart.certificates.packing import TreePacking
from approxpart.certificates.semidefinite import SemidefiniteProof
from approxpart.certificates.small_side import SmallSideProof, WeightRange
from approxpart.certificates.sparsity import SparsityProof
from approxpart.checker.verify import verify
from approxpart.errors import (
    CertificateWarning,
    InfeasibleError,
    InvalidGraphError,
    NotFoundError,
    VerificationError,
)
from approxpart.graph.core import Graph
from approxpart.graph.hypergraph import Hypergraph
from approxpart.parametric.breakpoints import min_cut_curve, next_breakpoint
from approxpart.parametric.maximum import maximize_min_cut, reinforce
from approxpart.parametric.results import (
    Breakpoint,
    MinCutCurve,
    ParametricCut,
    ParametricMaximum,
    Reinforcement,
)
from approxpart.problems.balanced import balanced_cut, balanced_partition
from approxpart.problems.bisection import bisection
from approxpart.problems.feige_krauthgamer import decomposition_tree
from approxpart.problems.min_cut import min_cut, near_min_cuts
from approxpart.problems.multiway import multiway_cut
from approxpart.problems.partition import certify, partition
from approxpart.problems.ratio import amortized_cut, min_ratio_cut
from approxpart.problems.separator import separator, simultaneous_separator, vertex_separator
from approxpart.problems.spreading import spreading_metric
from approxpart.range_cuts.cuts import (
    critical_intervals,
    min_range_balanced_cut,
    min_range_cut,
    upper_edges,
)
from approxpart.range_cuts.euclidean import euclidean_skeleton
from approxpart.range_cuts.semi_online import SemiOnlineSubsetSum
from approxpart.range_cuts.subset_sum import SubsetSum
from approxpart.results import (
    Cut,
    Guarantee,
    Partition,
    RangeCut,
    Repartition,
    SpreadingMetric,
    VertexSeparator,
)
from approxpart.rules import Migration, PieceRule, RatioRule, SizeRule, Subset, WeightLimits
from approxpart.solve.charges import ChargedPartition

if TYPE_CHECKING:
    from approxpart import plot
    from approxpart.experiments import compare
    from approxpart.io import read_graph, read_hypergraph, write_graph, write_hypergraph
    from approxpart.io.partitions import read_partition, write_partition
    from approxpart.io.saved import load, save

__version__ = "0.2.0"

__all__ = [
    "Binning",
    "BranchingProof",
    "Breakpoint",
    "CaseFlow",
    "CertificateWarning",
    "ChargedPartition",
    "Cut",
    "DecompositionTree",
    "DerivedProof",
    "EvenPacking",
    "FlowProof",
    "Graph",
    "Guarantee",
    "Hypergraph",
    "InfeasibleError",
    "InvalidGraphError",
    "Migration",
    "MinCutCurve",
    "MultilevelProof",
    "NetModel",
    "NodeNets",
    "NotFoundError",
    "OnePartProof",
    "OverloadedPacking",
    "ParametricCut",
    "ParametricMaximum",
    "PartCases",
    "Partition",
    "PieceRule",
    "RangeCut",
    "RatioRule",
    "Reinforcement",
    "Repartition",
    "SemiOnlineSubsetSum",
    "SemidefiniteProof",
    "SideWeights",
    "SizeRule",
    "SmallSideProof",
    "SparsityProof",
    "SpreadingMetric",
    "Subset",
    "SubsetSum",
    "Symmetrising",
    "TreePacking",
    "Untying",
    "VerificationError",
    "VertexSeparator",
    "WeightLimits",
    "WeightRange",
    "Window",
    "amortized_cut",
    "balanced_cut",
    "balanced_partition",
    "bisection",
    "certify",
    "compare",
    "critical_intervals",
    "decomposition_tree",
    "euclidean_skeleton",
    "load",
    "maximize_min_cut",
    "min_cut",
    "min_cut_curve",
    "min_range_balanced_cut",
    "min_range_cut",
    "min_ratio_cut",
    "multiway_cut",
    "near_min_cuts",
    "next_breakpoint",
    "partition",
    "plot",
    "read_graph",
    "read_hypergraph",
    "read_partition",
    "reinforce",
    "save",
    "separator",
    "simultaneous_separator",
    "spreading_metric",
    "upper_edges",
    "verify",
    "vertex_separator",
    "write_graph",
    "write_hypergraph",
    "write_partition",
]

_LAZY = {  # imported at their first use, which most programs never reach
    "compare": "experiments",
    **dict.fromkeys(("read_graph", "write_graph", "read_hypergraph", "write_hypergraph"), "io"),
    **dict.fromkeys(("read_partition", "write_partition"), "io.partitions"),
    **dict.fromkeys(("load", "save"), "io.saved"),
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("experiments", "io", "plot"):
            return importlib.import_module(f"approxpart.{name}")
        if name not in _LAZY:
            raise AttributeError(f"module 'approxpart' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"approxpart.{_LAZY[name]}"), name)
        return globals()[name]
