"""Warnings about input that could be meant in another way."""

import sys
import warnings


def warn(message: str) -> None:
    """Warn from the line of the caller's code that entered this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("approxpart."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
