"""Saved results, as described in docs/saved-results.md."""

from approxpart.io.saved.archive import load, save

__all__ = ["load", "save"]
