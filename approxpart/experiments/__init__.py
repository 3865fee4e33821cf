"""Sweeps of methods over graphs and seeds. pandas and joblib are imported only by a call."""

from approxpart.experiments.sweep import compare

__all__ = ["compare"]
