"""What the comments above an edge list say about it, in the conventions of SNAP and KONECT."""

import re
from typing import NamedTuple

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b\s*(\w*)", re.I)
_KONECT_SIZE = re.compile(r"%\s*(\d{1,40})\s+(\d{1,40})\s+(\d{1,40})\s*", re.A)
_SNAP_SIZE = re.compile(r"#\s*nodes:\s*\d+\s+edges:\s*(\d{1,40})\s*", re.I | re.A)
_DIRECTION = re.compile(
    r"[#%]+\s*(un)?directed(?:\s*$|\s+(?:\w+\s+)?(?:multi)?(?:graph|network))", re.I
)
_MULTIPLE = ("positive", "multiweighted", "multiposweighted", "multisigned", "dynamic")


class Remarks(NamedTuple):
    """`edges` and `sides` are the sizes promised on `size_line`, or 0."""

    directed: bool | None = None
    konect: bool = False
    bipartite: bool = False
    multigraph: bool = False
    size_line: int = 0
    edges: int = 0
    sides: tuple[int, int] = (0, 0)


def read_remarks(lines: list[str]) -> Remarks:
    remarks = Remarks()
    for line, content in enumerate(map(str.strip, lines), 1):
        if found := _KONECT.match(content):
            kind, weights = found[1].lower(), found[2].lower()
            remarks = Remarks(kind == "asym", True, kind == "bip", weights in _MULTIPLE)
        elif remarks.konect and (found := _KONECT_SIZE.fullmatch(content)):
            edges, left, right = map(int, found.groups())
            remarks = remarks._replace(size_line=line, edges=edges, sides=(left, right))
        elif found := _SNAP_SIZE.fullmatch(content):
            remarks = remarks._replace(size_line=line, edges=int(found[1]))
        elif remarks.directed is None and (found := _DIRECTION.match(content)):
            remarks = remarks._replace(directed=not found[1])
    return remarks
