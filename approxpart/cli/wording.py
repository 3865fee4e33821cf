"""The library's messages name its keywords. On the command line they must name flags."""

import re
from collections.abc import Iterable

PHRASES = {
    "pass directed=True and call to_undirected()": "pass --directed --keep-arcs",
    "call to_undirected()": "pass --keep-arcs",
    "weight=None": "--weight none",
    "header=True": "--header",
    "header=False": "--no-header",
    "directed=True": "--directed",
    "directed=False": "--undirected",
    "refine=False": "--no-refine",
    "bound=False": "--no-bound",
    "connected=True": "--connected",
    "pass the weight and node_weight": "pass the --weight and --node-weight",
    "fixed and together": "--fixed and --together",
    "fixed or together": "--fixed or --together",
    "but together": "but --together",
    "with size": "with --size",
    "without initial": "without --initial",
    "pass a model to read_hypergraph": "pass --model",
    "give read_hypergraph format='hmetis'": "pass --format hmetis",
    "give read_hypergraph format='patoh'": "pass --format patoh",
    "read it with read_hypergraph": "name its format with --format",
    "read it with read_graph": "read it as a graph, without --format",
    "executor cannot": "--scheduler cannot",
    "raise alpha": "raise --alpha",
    "load its numbers with NumPy and pass the array to Graph": "save it as a Matrix Market file",
}
_WORDS = (  # which are keywords at the start of a clause, or before "="
    "imbalance|size|separate|connected|fixed|together|initial|method|alpha|bound|effort|solver"
    "|tolerance|seed|threads|format|weight|header|ends|encoding|model|objective|k|rho|balance|slack|remove"
    "|checkpoint|resume"
)
_NAMES = (  # which are keywords anywhere
    "min_weight|max_weight|node_weight|node_cost|migration_cost|ratio_cut|time_limit|memory_limit"
    "|max_bytes|max_nodes"
)
_VERBS = "must|cannot|is|has|names|puts|gives|lists|parts|applies"
_QUOTED = r"'(?:[^'\\]|\\.)*'|\"(?:[^\"\\]|\\.)*\""


def with_flags(message: str, given: Iterable[str]) -> str:
    """Quoted text stays as it is, and so do the paths that the user has `given`."""
    paths = [re.escape(path) for path in sorted(given, key=len, reverse=True)]
    pattern = (
        rf"(?P<phrase>{'|'.join(map(re.escape, PHRASES))})|ends=\((?P<ends>[^)]*)\)"
        rf"|\b(?P<keyword>{_WORDS}|{_NAMES})=(?P<value>{_QUOTED}|[\w.]*\w)?"
        rf"|(?P<name>\b(?:{_NAMES})\b|(?:^|(?<=: ))(?:{_WORDS})(?= (?:{_VERBS}) ))"
    )
    kept = "|".join([*(rf"(?<!\S){path}(?=:| is|$)" for path in paths), rf"(?<!\w)(?:{_QUOTED})"])
    return re.sub(f"{kept}|{pattern}", _reworded, message)


def _reworded(found: re.Match[str]) -> str:
    if found["phrase"]:
        return PHRASES[found["phrase"]]
    if found["ends"]:
        return "--ends " + found["ends"].replace(", ", " ")
    if not (name := found["keyword"] or found["name"]):
        return found[0]
    flag, value = "-k" if name == "k" else "--" + name.replace("_", "-"), found["value"] or ""
    return f"{flag} {value}".replace('"', "").replace("'", "").rstrip()
