"""Imports run downwards only, as docs/code-map.md says."""

import ast
import graphlib
from pathlib import Path

import pytest

import approxpart as ap

ROOT = Path(ap.__file__).parents[1]
FLOORS = [
    "lp",
    "errors effort progress _shadowing primitives display docstrings",
    "graph",
    "options rules run affine crew",
    "certificates",
    "results checker",
    "bounds branching refinement rounding amortized min_cuts",
    "solve",
    "problems range_cuts parametric",
    "io plot experiments",
    "__init__",
    "cli __main__",
]
FLOOR = {room: number for number, rooms in enumerate(FLOORS) for room in rooms.split()}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("approxpart", "lp")
    for path in (ROOT / package).rglob("*.py")
}


def imports(path):
    """The project's modules that a file imports anywhere, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in FILES)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for alias in node.names if node.module in FILES else ():
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in FILES else node.module


IMPORTS = {name: set(imports(path)) for name, path in FILES.items()}


def room(module):
    return "lp" if module.split(".")[0] == "lp" else [*module.split("."), "__init__"][1]


def test_no_import_leads_upwards():
    pairs = ((name, other) for name, others in IMPORTS.items() for other in others)
    assert [pair for pair in pairs if FLOOR[room(pair[0])] < FLOOR[room(pair[1])]] == []


@pytest.mark.parametrize("unit", [room, str])
def test_there_is_no_cycle_between_rooms_or_between_modules(unit):
    graph = {unit(name): set() for name in IMPORTS}
    for name, others in IMPORTS.items():
        graph[unit(name)] |= {unit(other) for other in others} - {unit(name)}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_the_checker_reads_rules_for_itself():
    used = {other for name in IMPORTS if room(name) == "checker" for other in IMPORTS[name]}
    assert [other for other in used if other.startswith("approxpart.rules.")] == []


def test_nothing_but_the_front_uses_the_public_functions():
    users = {room(name) for name in IMPORTS if "problems" in map(room, IMPORTS[name])}
    assert users <= {"__init__", "cli"}
