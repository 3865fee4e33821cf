"""Runs a command, and turns every expected failure into one line and an exit status."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from approxpart.cli.commands import say
from approxpart.cli.parser import build_parser
from approxpart.cli.wording import with_flags
from approxpart.errors import NotFoundError, VerificationError

PATHS = (
    *("file", "partition_file", "result_file", "initial", "fixed", "output", "save"),
    *("checkpoint", "resume"),
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0, with 1 if a search or a check fails, or with 2 for bad input."""
    options = build_parser().parse_args(arguments)
    paths = [vars(options)[name] for name in PATHS if name in options]

    def fail(cause: object, status: int) -> int:
        say(with_flags(" ".join(str(cause).splitlines()), paths))
        return status

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        fail(f"warning: {message}", 0)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            options.command(options)
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (NotFoundError, VerificationError) as error:
        return fail(error, 1)
    except OSError as error:
        return fail(f"{error.filename}: {error.strerror}" if error.filename else error, 2)
    except ValueError as error:
        return fail(error, 2)
    except MemoryError:
        return fail("out of memory", 2)
    except KeyboardInterrupt:
        fail("interrupted", 130)
        if arguments is None:  # do not wait for a thread that is still compiling
            os._exit(130)
        raise
    return 0
