"""The folder that a sweep resumes from: a small JSON file per finished run."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from approxpart.experiments.runs import Outcome
from approxpart.primitives.atomic import check_writable, replacing

FORMAT = 1
LONGEST_ENTRY = 4096  # bytes; a sound entry is a twentieth of that


def run_key(graph: str, method: str, seed: int, objective: str | None = None) -> str:
    """The name of a run, from the fingerprints of its graph and its method."""
    return _digest([FORMAT, graph, method, seed, *([objective] if objective else [])])


class Cache:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder).expanduser().absolute()
        if self._folder.exists() and not self._folder.is_dir():
            raise ValueError(f"cache must be a folder, and {os.fspath(folder)!r} is not one")
        self._folder.mkdir(parents=True, exist_ok=True)

    def read(self, key: str) -> Outcome | None:
        """The stored outcome, or None if it is missing or damaged."""
        try:
            with self._path(key).open("rb") as stream:
                entry = json.loads(stream.read(LONGEST_ENTRY))
            outcome = Outcome(**entry["outcome"])
            return outcome if entry["checksum"] == _digest([key, outcome]) else None
        except (OSError, ValueError, TypeError, KeyError, RecursionError):
            return None

    def write(self, key: str, outcome: Outcome) -> None:
        entry = {"outcome": outcome._asdict(), "checksum": _digest([key, outcome])}
        with replacing(self._path(key)) as stream:
            stream.write(json.dumps(entry).encode())

    def check_writable(self) -> None:
        check_writable(self._path("trial"))

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.json"


def _digest(fields: list[Any]) -> str:
    return hashlib.sha256(json.dumps(fields).encode()).hexdigest()[:40]
