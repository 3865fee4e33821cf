"""The commands' flags."""

import argparse
from collections.abc import Collection
from fractions import Fraction
from typing import Any, NoReturn

import approxpart
from approxpart.amortized.divide import RELAXATIONS
from approxpart.cli import commands
from approxpart.effort import PRESETS
from approxpart.graph.inputs.nets import MODELS
from approxpart.problems import bisection, multiway, partition, ratio
from approxpart.rules import OBJECTIVES, RATIOS
from approxpart.solve import separators
from approxpart.solve.provers import PROVERS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def number(text: str) -> Any:
    """An int, a float, or a fraction such as 1/3."""
    try:
        return int(text) if text.isdigit() else Fraction(text) if "/" in text else float(text)
    except ZeroDivisionError:
        raise ValueError(text) from None


def column(text: str) -> int | str:
    return int(text) if text.isdigit() else text


def numbers(text: str, between: str = ",") -> Any:
    return tuple(map(number, text.split(between))) if between in text else number(text)


def limits(text: str) -> Any:
    """Commas part the parts, and colons the weights."""
    return [numbers(word, ":") for word in text.split(",")] if "," in text else numbers(text, ":")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="approxpart", description=approxpart.__doc__)
    parser.add_argument("--version", action="version", version=approxpart.__version__)
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, command: Any, summary: str) -> argparse.ArgumentParser:
        sub = subcommands.add_parser(
            name, help=summary, description=summary, argument_default=argparse.SUPPRESS
        )
        sub.set_defaults(command=command)
        sub.add_argument("file", metavar="FILE", help="the graph or hypergraph")
        _input_flags(sub)
        return sub

    sub = add("bisect", commands.bisect, "cut a graph into halves, and bound the best such cut")
    group = sub.add_argument_group("the partition")
    group.add_argument(
        "--imbalance", type=numbers, help="0.03 lets a part be 3%% heavy (default 0)"
    )
    group.add_argument("--size", type=numbers, help="the exact weight of the first part")
    group.add_argument("--separate", nargs=2, metavar="NODE", help="two nodes to keep apart")
    _tie_flags(group)
    _objective_flag(group)
    _search_flags(group, bisection.METHODS)
    _effort_flags(sub)
    _output_flags(sub)

    sub = add(
        "partition", commands.partition, "cut a graph into k parts, and bound the best such cut"
    )
    group = sub.add_argument_group("the partition")
    group.add_argument("-k", type=int, required=True, help="the number of parts")
    _rule_flags(group, "default 0.03")
    _search_flags(group, partition.METHODS)
    _effort_flags(sub)
    _output_flags(sub)

    sub = add("certify", commands.certify, "bound the best partition of a given one's kind")
    sub.add_argument("partition_file", metavar="PARTITION_FILE", help="a part number per line")
    group = sub.add_argument_group("the rule")
    _rule_flags(group, "default: no part heavier than its heaviest")
    group.add_argument(
        "--method", choices=partition.CERTIFY_METHODS, help="exact: prove the optimum"
    )
    _short_form(group, "--me", "memory_limit", int)
    _effort_flags(sub)
    _output_flags(sub)

    sub = add("multiway", commands.multiway, "cut terminals apart, and bound the best such cut")
    sub.add_argument("terminals", metavar="TERMINAL", nargs="+", help="the node of each part")
    group = sub.add_argument_group("the partition")
    _connected_flag(group)
    _tie_flags(group)
    _objective_flag(group)
    group.add_argument("--method", choices=multiway.METHODS)
    _effort_flags(sub)
    _output_flags(sub)

    sub = add("separate", commands.separate, "remove edges or nodes, and leave only light parts")
    group = sub.add_argument_group("the separator")
    rule = group.add_mutually_exclusive_group(required=True)
    rule.add_argument("--rho", type=number, help="any number of pieces, each of at most this share")
    rule.add_argument("--balance", type=number, help="two sides, each of at most 1 less this share")
    rule.add_argument("-k", type=int, help="at most k parts, each of at most SLACK / k")
    group.add_argument("--slack", type=number, help="with -k (default 2)")
    group.add_argument("--remove", choices=["edges", "nodes"], help="what is paid for")
    group.add_argument("--node-cost", metavar="NAME", help="of removing a node (default: 1)")
    _method_flags(group, separators.METHODS)
    _effort_flags(sub, names_bounds=False)
    _output_flags(sub)

    sub = add("ratio", commands.ratio, "find a cut of low ratio, and bound the least ratio")
    group = sub.add_argument_group("the cut")
    group.add_argument("--objective", choices=RATIOS, help="default expansion")
    _method_flags(group, ratio.METHODS)
    _effort_flags(sub, names_bounds=False)
    _output_flags(sub)

    sub = add("verify", commands.verify, "check a saved result against its graph")
    sub.add_argument("result_file", metavar="RESULT_FILE", help="what --save wrote")
    sub.add_argument("--node-cost", metavar="NAME", help="of a vertex separator (default: 1)")
    sub.add_argument("--json", action="store_true", help="print the outcome as JSON")
    _scheduler_flag(sub)

    summary = "compile every kernel now, so that no later call has to"
    sub = subcommands.add_parser("compile", help=summary, description=summary)
    sub.set_defaults(command=commands.compile_kernels)
    sub.add_argument("--threads", type=int, help="processes to compile in (default: usable cores)")
    return parser


def _rule_flags(group: Any, default: str) -> None:
    group.add_argument(
        "--imbalance",
        type=numbers,
        metavar="E[,E...]",
        help=f"0.05 lets a part be 5%% heavy, under all weights or each ({default})",
    )
    for flag in ("--min-weight", "--max-weight"):
        group.add_argument(
            flag,
            type=limits,
            metavar="W[,W...]",
            help="for all parts, or each; W:W is one for each weight",
        )
    _short_form(group, "--mi", "min_weight", limits)
    _connected_flag(group)
    _tie_flags(group)
    _objective_flag(group)


def _connected_flag(group: Any) -> None:
    group.add_argument("--connected", action="store_true", help="every part is connected")
    group.add_argument("--c", dest="connected", action="store_true", help=argparse.SUPPRESS)


def _objective_flag(group: Any) -> None:
    group.add_argument(
        "--objective",
        choices=OBJECTIVES,
        help="the edges or nets cut (default); each net's parts less one; or a graph's volume",
    )


def _tie_flags(group: Any) -> None:
    group.add_argument(
        "--fixed", metavar="PARTITION_FILE", help="each node's part, or -1 if it is free"
    )
    group.add_argument(
        "--fix", nargs=2, action="append", metavar=("NODE", "PART"), help="one fixed node"
    )
    group.add_argument(
        "--together", nargs="+", action="append", metavar="NODE", help="a group that shares a part"
    )


def _short_form(group: Any, flag: str, name: str, kind: Any) -> None:
    """An abbreviation that release 0.1.0 took, and that a later flag would make ambiguous."""
    group.add_argument(flag, dest=name, type=kind, help=argparse.SUPPRESS)


def _input_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the graph")
    group.add_argument("--format", help="the file's format (default: by its name, then content)")
    _short_form(group, "--f", "format", str)
    group.add_argument("--model", choices=MODELS, help="read a Matrix Market file as a hypergraph")
    group.add_argument(
        "--weight", metavar="NAME", help="the weights of edges or nets; 'none' makes them 1"
    )
    group.add_argument(
        "--node-weight",
        metavar="NAME[,NAME...]",
        help="the node weights, by name or number; 'all' of a METIS file's; 'none' makes them 1",
    )
    group.add_argument("--directed", action="store_true", help="every row or entry is an arc")
    arcs = group.add_mutually_exclusive_group()
    arcs.add_argument("--keep-arcs", action="store_true", help="a cut pays for each arc it crosses")
    arcs.add_argument("--merge-arcs", choices=["max", "mean"], help="opposite arcs are one edge")
    arcs.add_argument("--undirected", action="store_true", help="the same, if their weights agree")
    group.add_argument("--header", action=argparse.BooleanOptionalAction, help="of an edge list")
    group.add_argument("--ends", nargs=2, type=column, metavar="COLUMN", help="of an edge list")
    group.add_argument("--encoding", help="of a file that does not declare it")
    group.add_argument("--max-bytes", type=int, metavar="N", help="the largest file to read")
    group.add_argument("--max-nodes", type=int, metavar="N", help="the most nodes to accept")


def _method_flags(group: Any, methods: Collection[str]) -> None:
    group.add_argument("--method", choices=methods)
    group.add_argument("--no-refine", dest="refine", action="store_false", help="no local search")


def _search_flags(group: Any, methods: Collection[str]) -> None:
    _method_flags(group, methods)
    group.add_argument("--alpha", type=number, help="of feige_krauthgamer's labeling (default 3/4)")
    group.add_argument("--ratio-cut", choices=RELAXATIONS, help="of feige_krauthgamer (default lp)")
    _short_form(group, "--r", "ratio_cut", str)
    group.add_argument(
        "--initial", metavar="PARTITION_FILE", help="or saved result: a partition to improve"
    )
    group.add_argument(
        "--migration-cost",
        type=number,
        metavar="COST",
        help="of each node that leaves its --initial part",
    )


def _effort_flags(parser: argparse.ArgumentParser, *, names_bounds: bool = True) -> None:
    group = parser.add_argument_group("effort")
    proof = group.add_mutually_exclusive_group()
    if names_bounds:
        proof.add_argument("--bound", choices=PROVERS, help="use this relaxation alone")
    proof.add_argument("--no-bound", dest="bound", action="store_false", help="skip the proof")
    group.add_argument("--effort", choices=PRESETS, help="a fixed amount of work (default normal)")
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="in place of --effort")
    group.add_argument("--solver", choices=["auto", "highs", "pst", "young"], help="the LP engine")
    group.add_argument(
        "--tolerance", type=float, help="the LP's relative gap that counts as solved"
    )
    _short_form(group, "--to", "tolerance", float)
    group.add_argument("--memory-limit", type=int, metavar="BYTES", help="for the certificate")
    group.add_argument("--seed", type=int)
    group.add_argument("--threads", type=int, help="default: all usable cores")
    group.add_argument("--progress", action=argparse.BooleanOptionalAction, help="a progress bar")
    group = parser.add_argument_group("long runs")
    group.add_argument(
        "--checkpoint", metavar="PATH", help="save the run there now and then, and go on from it"
    )
    group.add_argument("--resume", metavar="RESULT_FILE", help="go on from a saved result")
    _scheduler_flag(group)


def _scheduler_flag(group: Any) -> None:
    group.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to share the work")


def _output_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the result as JSON")
    group.add_argument("--output", "-o", metavar="PATH", help="write a part number per line")
    _short_form(group, "--o", "output", str)
    group.add_argument("--save", metavar="PATH", help="write the result with its certificate")
