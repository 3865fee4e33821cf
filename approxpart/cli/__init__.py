"""The `approxpart` command."""

from approxpart.cli.main import main

__all__ = ["main"]
