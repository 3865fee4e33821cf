"""The types that each kernel is called with, so that it can be compiled before its first call.

`signatures.json` lists them. `pytest --record-signatures` writes that file, and CI fails if the
tests meet a signature that is not there.
"""

import functools
import importlib
import json
from importlib import resources
from typing import Any

from numba import types

LISTING = resources.files("approxpart.primitives") / "signatures.json"


def describe(kind: Any, *, fields: bool = False) -> Any:
    """A Numba type as JSON. An array is such as "int32 1C", with an "r" if it is read-only."""
    if isinstance(kind, types.Array):
        marks = "r" * (not kind.mutable) + "u" * (not kind.aligned)
        return f"{kind.dtype} {kind.ndim}{kind.layout}{marks}"
    if not isinstance(kind, types.BaseTuple):
        return str(kind)
    items = [describe(item, fields=fields) for item in kind.types]
    if not isinstance(kind, types.BaseNamedTuple):
        return items
    name = f"{kind.instance_class.__module__}:{kind.instance_class.__name__}"
    return {name + " ".join(("", *kind.fields)) * fields: items}


def rebuild(description: Any) -> Any:
    if isinstance(description, list):
        return types.BaseTuple.from_types(list(map(rebuild, description)))
    if isinstance(description, dict):
        ((name, items),) = description.items()
        return types.BaseTuple.from_types(list(map(rebuild, items)), resolve(name))
    name, _, shape = description.partition(" ")
    kind = getattr(types, "boolean" if name == "bool" else name)
    return types.Array(kind, int(shape[0]), shape[1], readonly="r" in shape) if shape else kind


def resolve(name: str) -> Any:
    module, _, member = name.partition(":")
    return getattr(importlib.import_module(module), member)


@functools.cache
def listed() -> list[tuple[str, Any]]:
    """Each kernel's name with the description of its arguments, as often as those differ."""
    return [(name, arguments) for name, arguments in json.loads(LISTING.read_text())]
