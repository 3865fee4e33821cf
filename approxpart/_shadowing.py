"""Fail with a clear message, and without running it, if a user's own `lp` hides the package."""

import importlib.util
from importlib.machinery import PathFinder

_found = importlib.util.find_spec("lp")
_origin = None if _found is None else _found.origin
_places = None if _found is None else _found.submodule_search_locations
# The import system does the looking, since the package may lie in a zip file.
if not (_origin and _places and PathFinder.find_spec("lp.cutting_planes", _places)):
    raise ImportError(
        f"approxpart needs its own package `lp`, but {_origin or 'something else of that name'} "
        "shadows it: rename that file or folder"
    )
