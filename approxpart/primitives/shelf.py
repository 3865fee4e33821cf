"""Arrays on disk. They read like any others, and the system keeps in memory only what fits."""

import dataclasses
import mmap
import os
import tempfile
from typing import Any, TypeVar

import numpy as np

from approxpart.primitives.arrays import Array

Held = TypeVar("Held")

SEGMENTS = (2**20, 2**28)  # bytes of one file: at least, and at most unless one array needs more


class Shelf:
    """Its files lie in `folder`, or else among the temporary ones. They have no names, and go when
    their arrays do. `is_full` is set once the disk has refused one."""

    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        self._folder, self._free = folder, np.zeros(0, np.uint8)
        self.nbytes, self.is_full = 0, False

    def empty(self, nbytes: int) -> Array:
        """That many bytes. They are in memory if the disk is full."""
        if nbytes > len(self._free) and not self.is_full:
            try:
                self._free = self._segment(max(nbytes, int(np.clip(self.nbytes // 4, *SEGMENTS))))
            except OSError:
                self.is_full = True
        if nbytes > len(self._free):
            return np.empty(nbytes, np.uint8)
        taken, self._free = self._free[:nbytes], self._free[-(-nbytes // 64) * 64 :]
        self.nbytes += nbytes
        return taken

    def _segment(self, nbytes: int) -> Array:
        """Zeros are really written, as a full disk under a mapped file would end the process."""
        with tempfile.TemporaryFile(dir=self._folder) as file:
            for start in range(0, nbytes, SEGMENTS[0]):
                file.write(bytes(min(SEGMENTS[0], nbytes - start)))
            file.flush()
            return np.frombuffer(mmap.mmap(file.fileno(), nbytes), np.uint8)

    def keep(self, value: Held) -> Held:
        """A copy whose arrays, inside tuples and dataclasses too, are on the disk."""
        kept: Any = value
        if isinstance(value, np.ndarray) and value.dtype != object:
            kept = self.empty(value.nbytes).view(value.dtype).reshape(value.shape)
            kept[...] = value
        elif isinstance(value, tuple):
            kept = getattr(value, "_make", tuple)(map(self.keep, value))
        elif dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = {f.name: self.keep(getattr(value, f.name)) for f in dataclasses.fields(value)}
            kept = dataclasses.replace(value, **fields)
        return kept
