"""Writing a file so that it is either whole or untouched."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A temporary file beside `path`, which takes its place only if the block succeeds."""
    given = Path(path)
    if given.exists() and not given.is_file():  # a pipe or a device; a folder raises here
        with given.open("wb") as stream:
            yield stream
        return
    target = given.resolve()
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        if error.filename == str(temporary):
            error.filename = str(path)
        raise
    finally:
        with contextlib.suppress(OSError):  # it is gone, or could not be made
            temporary.unlink()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise what `replacing` would, by a real write that is then abandoned.

    `os.access` would not do: it knows neither a full disk nor the permissions of Windows.
    """
    if not Path(path).exists() or Path(path).is_file():  # opening a pipe would end its reader
        with contextlib.suppress(_Abandoned), replacing(path) as stream:
            stream.write(b"\n")
            stream.flush()
            raise _Abandoned


class _Abandoned(Exception):
    pass
