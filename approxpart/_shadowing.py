"""Fail with a clear message, and without running it, if a user's own `lp` hides the package."""

import importlib.util
from pathlib import Path

_found = importlib.util.find_spec("lp")
_origin = None if _found is None else _found.origin
if _origin is None or not Path(_origin).with_name("cutting_planes.py").exists():
    raise ImportError(
        f"approxpart needs its own package `lp`, but {_origin or 'something else of that name'} "
        "shadows it: rename that file or folder"
    )
