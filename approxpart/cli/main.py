"""Runs a command, and turns every expected failure into one line and an exit status."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from approxpart.cli.parser import build_parser
from approxpart.errors import NotFoundError, VerificationError


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0, with 1 if a search or a check fails, or with 2 for bad input."""
    options = build_parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            options.command(options)
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (NotFoundError, VerificationError) as error:
        return _fail(error, 1)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 2)
    except ValueError as error:
        return _fail(error, 2)
    except MemoryError:
        return _fail("out of memory", 2)
    except KeyboardInterrupt:
        _fail("interrupted", 130)
        if arguments is None:  # do not wait for a thread that is still compiling
            os._exit(130)
        raise
    return 0


def _fail(cause: object, status: int) -> int:
    print("approxpart:", " ".join(str(cause).splitlines()), file=sys.stderr, flush=True)
    return status


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _fail(f"warning: {message}", 0)
