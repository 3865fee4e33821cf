"""A file as plain text: unpacked, decoded and with one kind of line end, within a size limit."""

import codecs
import gzip
import os
import re
import zlib
from io import BufferedIOBase, BytesIO
from pathlib import Path

from approxpart.errors import InvalidGraphError
from approxpart.io.text.words import decode

_BLOCK = 2**22
_GZIP = b"\x1f\x8b"
_GZIP_RATIO = 1032  # deflate cannot shrink anything further
_OTHER_PACKINGS = {
    b"PK\x03\x04": "zip",
    b"BZh": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "Zstandard",
}
_TABLES = {  # binary formats that pandas reads
    re.compile(rb"(?s)PK\x03\x04.*?(?:xl/workbook|opendocument\.spreadsheet)"): "excel",
    re.compile(rb"\xd0\xcf\x11\xe0"): "excel",
    re.compile(rb"PAR1\x15"): "parquet",
}
_MARKS = {  # the little-endian mark of UTF-32 begins with that of UTF-16, so it comes first
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_ZERO_BYTES: dict[tuple[int, ...], str] = {  # where two ASCII letters have them, without a mark
    (1, 3): "UTF-16-LE",
    (0, 2): "UTF-16-BE",
}
_PLAIN_FORMS = {"\x85": "\n", "\u2028": "\n", "\xa0": " ", "\u2212": "-"}


def load_text(path: Path, max_bytes: int, encoding: str | None = None) -> bytes:
    """The text of a file, with "\\n" at the end of every line.

    Unicode arrives as UTF-8. So does a legacy code page if `encoding` names it and no byte-order
    mark says otherwise; if not, it passes unchanged, as its digits are ASCII's.
    """
    with path.open("rb") as stream:
        if os.fstat(stream.fileno()).st_size > max_bytes:
            raise _too_large("the file holds", max_bytes)
        data = _drain(stream, max_bytes, "the file holds")
    if data.startswith(_GZIP):
        data = _unpack(data, max_bytes)
    if encoding and not data.startswith((codecs.BOM_UTF8, *_MARKS)):
        data = _recode(data, encoding)
    return _end_lines(_decode(data))


def _recode(data: bytes, encoding: str) -> bytes:
    """Text in `encoding` as UTF-8."""
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InvalidGraphError(f"line {line}: the text is not valid {encoding}") from None
    except (LookupError, ValueError):
        raise InvalidGraphError(f"the text cannot be read in the encoding {encoding!r}") from None


def decode_declared(text: bytes, declaration: re.Pattern[bytes]) -> str:
    """UTF-8 where that fits, since editors convert a file and leave its declaration."""
    try:
        return decode(text)
    except InvalidGraphError:
        declared = declaration.search(text)
        if declared is None or declared[1].lower().startswith(b"utf"):
            raise
        return _recode(text, declared[1].decode()).decode()


def _too_large(subject: str, max_bytes: int) -> InvalidGraphError:
    return InvalidGraphError(f"{subject} more than {max_bytes} bytes, the limit set by max_bytes")


def _drain(stream: BufferedIOBase, max_bytes: int, subject: str) -> bytes:
    collected = BytesIO()
    while block := stream.read(min(_BLOCK, max_bytes + 1 - collected.tell())):
        collected.write(block)
    if collected.tell() > max_bytes:
        raise _too_large(subject, max_bytes)
    return collected.getvalue()


def _unpack(data: bytes, max_bytes: int) -> bytes:
    stated_size = int.from_bytes(data[-4:], "little")  # may understate, so _drain counts as well
    if max_bytes < stated_size <= _GZIP_RATIO * len(data):
        raise _too_large("the gzip data is cut short, or unpacks to", max_bytes)
    try:
        with gzip.GzipFile(fileobj=BytesIO(data)) as stream:
            return _drain(stream, max_bytes, "the file unpacks to")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InvalidGraphError(f"the gzip data is damaged: {error}") from None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    return _ZERO_BYTES.get(tuple(place for place, byte in enumerate(data[:4]) if byte == 0))


def _decode(data: bytes) -> bytes:
    for kind in (kind for mark, kind in _TABLES.items() if mark.match(data)):
        raise InvalidGraphError(
            f"the file is {'an Excel or other spreadsheet' if kind == 'excel' else 'Parquet'}: "
            f"save it as CSV, or pass pandas.read_{kind}(path) to Graph"
        )
    for mark, packing in _OTHER_PACKINGS.items():
        if data.startswith(mark):
            raise InvalidGraphError(f"the file is packed with {packing}: unpack it, or use gzip")
    if encoding := _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise InvalidGraphError(f"the file begins as {encoding} text but is damaged") from None
    if b"\0" in data:
        raise InvalidGraphError("the file is not text: it is damaged, or an archive to unpack")
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
        for typeset, plain in _PLAIN_FORMS.items():
            data = data.replace(typeset.encode(), plain.encode())
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _end_lines(text: bytes) -> bytes:
    if b"\r" in text:
        converted_twice = text.count(b"\r\r\n") == text.count(b"\n")
        text = text.replace(b"\r\r\n" if converted_twice else b"\r\n", b"\n").replace(b"\r", b"\n")
    return text if not text or text.endswith(b"\n") else text + b"\n"
