"""Telling released code, which its version identifies, from code that the user may edit."""

import functools
import hashlib
import sys
from collections.abc import Mapping
from pathlib import Path

OURS = ("approxpart", "lp")


def is_library(module: str | None) -> bool:
    top = (module or "__main__").partition(".")[0]
    return top in OURS or _release(top) is not None


def edition(module: str) -> str:
    """The version of the package that holds `module`, or else a digest of its source files."""
    top = module.partition(".")[0]
    if top in OURS:
        return _our_sources()
    return _release(top) or _sources(top)


@functools.cache
def _our_sources() -> str:
    return "".join(map(_sources, OURS))


def _release(top: str) -> str | None:
    from importlib import metadata

    places = _places(top)
    if top in sys.stdlib_module_names:
        standard = Path(functools.__file__).parent
        if all(place.is_relative_to(standard) or place.suffix != ".py" for place in places):
            return sys.version
    if any({"site-packages", "dist-packages"} & set(place.parts) for place in places):
        return " ".join(sorted(map(metadata.version, _distributions().get(top, ())))) or None
    return None


@functools.cache
def _distributions() -> Mapping[str, list[str]]:
    from importlib import metadata

    return metadata.packages_distributions()


def _places(top: str) -> list[Path]:
    """The folders of a package or the file of a module, found without importing it."""
    from importlib.util import find_spec

    try:
        spec = None if top == "__main__" else find_spec(top)
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return []
    own_file = [spec.origin] if spec.has_location and spec.origin else []
    return [Path(place) for place in spec.submodule_search_locations or own_file]


def _sources(top: str) -> str:
    digest = hashlib.sha256()
    for place in _places(top):
        # For code that was imported from a zip file, the whole archive stands in.
        file = next(filter(Path.is_file, place.parents), place)
        for path in sorted(place.rglob("*.py")) if place.is_dir() else [file]:
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
