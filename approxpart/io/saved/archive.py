"""The zip archive of JSON and NumPy arrays that holds a saved result."""

import json
import math
import os
import zipfile
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.lib import format as npy

from approxpart.docstrings import documented
from approxpart.io.saved.values import Reader, Writer
from approxpart.primitives.arrays import Array
from approxpart.primitives.atomic import replacing
from approxpart.primitives.shelf import Shelf
from approxpart.results import Result

FORMAT, VERSION = "approxpart result", 5  # docs/upgrading.md says what each one added
INDEX = "result.json"
MOST_INFLATION = 200  # of a member that some other tool has compressed
MOST_IN_MEMORY = 2**31  # bytes; the arrays of a larger file are read into temporary files
DTYPES = ("<i2", "<i4", "<i8", "<u8", "<f4", "<f8", "|b1")


@documented()
def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Write any result, with its nodes and its certificate. A failure leaves `path` untouched.

    Nodes may be numbers, strings, bytes, and tuples and frozensets of those.

    Parameters
    ----------
    result : result
        What any function of this library has returned.

    Raises
    ------
    ValueError
        If a node is of a kind that cannot be saved.

    Notes
    -----
    Later releases will open the file.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap, pathlib, tempfile
    >>> G = nx.grid_2d_graph(2, 4)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ap.save(ap.bisection(G), path := pathlib.Path(folder, "halves.zip"))
    ...     ap.verify(G, ap.load(path))
    2
    """
    if not isinstance(result, Result):
        raise ValueError(f"the first argument must be a result, not a {type(result).__name__}")
    writer = Writer()
    index = {"format": FORMAT, "version": VERSION, **writer.document(result)}
    with replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo(INDEX), json.dumps(index, allow_nan=False))
        for name, blocks in writer.arrays.items():
            with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                _write_array(member, blocks)


@documented()
def load(path: str | os.PathLike[str]) -> Any:
    """Read a result that `save` wrote.

    Returns
    -------
    result
        Of the class that was saved.

    Raises
    ------
    ValueError
        If the file is damaged, or is of a later format version.

    Notes
    -----
    Nothing in the file is run, and nothing should be believed before `verify`.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.save(ap.min_cut(nx.cycle_graph(4)), "cut.zip")
    >>> ap.load("cut.zip").value
    2
    """
    return read(path, Shelf(None) if os.path.getsize(path) > MOST_IN_MEMORY else None)


def read(path: str | os.PathLike[str], shelf: Shelf | None) -> Any:
    """`load`, with the arrays on that shelf or else in memory."""
    with open(path, "rb") as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                index = json.loads(archive.read(_member(archive, INDEX)))
                if index["format"] != FORMAT:
                    raise ValueError("its format is another one")
                if index["version"] in range(1, VERSION + 1):
                    return Reader(lambda name: _read_array(archive, name, shelf)).document(index)
        except MemoryError:
            raise
        except Exception as error:  # each decompressor has errors of its own
            raise ValueError(f"{path} is not a saved result, or is damaged: {error}") from None
    raise ValueError(
        f"{path} has format version {index['version']}, and this release reads versions up to "
        f"{VERSION}: upgrade approxpart"
    )


def check_names(nodes: Sequence[Hashable], nets: Sequence[Hashable]) -> None:
    """Raise what `save` would for a result with these nodes and names of nets."""
    Writer().value((() if isinstance(nodes, range) else tuple(nodes), tuple(nets)))


def _write_array(member: Any, blocks: Sequence[Array]) -> None:
    """The blocks one after another as a single array, without joining them in memory."""
    dtype, shape = blocks[0].dtype.newbyteorder("<"), (sum(map(len, blocks)), *blocks[0].shape[1:])
    npy.write_array_header_1_0(member, {"descr": dtype.str, "fortran_order": False, "shape": shape})
    for block in blocks:
        member.write(np.ascontiguousarray(block, dtype).reshape(-1).view(np.uint8).data)


def _member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    info = archive.getinfo(name)
    packed = min(info.compress_size, os.fstat(archive.fp.fileno()).st_size)  # type: ignore[union-attr]
    if info.file_size > (MOST_INFLATION if info.compress_type else 1) * packed:
        raise ValueError(f"{name} claims more bytes than the file can hold")
    return info


def _read_array(archive: zipfile.ZipFile, name: str, shelf: Shelf | None) -> Array:
    info = _member(archive, name)
    with archive.open(info) as member:
        if npy.read_magic(member) != (1, 0):
            raise ValueError(f"{name} is not an array of NumPy's format 1.0")
        try:
            shape, by_columns, dtype = npy.read_array_header_1_0(member)
        except Exception as error:  # NumPy's parser raises many kinds
            raise ValueError(f"{name} has a damaged header") from error
        size = math.prod(shape) * dtype.itemsize
        if by_columns or dtype.str not in DTYPES or size != info.file_size - member.tell():
            raise ValueError(f"{name} does not hold the array that its header describes")
        data = np.empty(size, np.uint8) if shelf is None else shelf.empty(size)
        for start in range(0, size, 2**24):
            data[start : start + 2**24] = np.frombuffer(member.read(2**24), np.uint8)
    return data.view(dtype).reshape(shape)
