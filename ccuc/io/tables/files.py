"""Get a file's bytes and text, within the limits on size."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from ccuc.errors import Fault, InputError, suggestion
from ccuc.system import limits

FilePath = str | os.PathLike[str]

MAX_CELLS = 200_000_000
MAX_COLUMNS = 200_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿ°µ²³€£–—‘’“”\xa0]|[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]")


def read_bytes(path: FilePath) -> bytes:
    """The content of an ordinary file that is within the size limit."""
    file = Path(path)
    try:
        if not file.exists():
            beside = [other.name for other in file.parent.glob("*")]
            raise InputError(Fault(f"no such file{suggestion(file.name, beside)}", str(path)))
        if not file.is_file():
            raise InputError(Fault("this is not an ordinary file", str(path)))
        require_bytes_fit(file.stat().st_size, str(path))
        return file.read_bytes()
    except OSError as error:
        raise InputError(Fault(f"cannot read: {error.strerror or error}", str(path))) from error


def require_bytes_fit(size: int, file: str, what: str = "bytes") -> None:
    """Refuse a file, or what it unpacks to, above the size limit."""
    _require(size, limits.MAX_FILE_BYTES, what, file)


def require_cells_fit(rows: int, columns: int, file: str) -> None:
    """Refuse a table that is too large to hold."""
    _require(columns, MAX_COLUMNS, "columns", file)
    _require(rows * columns, MAX_CELLS, "cells", file)


def _require(amount: int, limit: int, what: str, file: str) -> None:
    if amount > limit:
        raise InputError(Fault(f"{amount:,} {what} is more than the limit of {limit:,}", file))


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be assumed.

    A byte-order mark decides, then ``encoding``. Otherwise the file is UTF-16 or UTF-8, or cp1252
    if that reading holds nothing but the odd Western European letter or sign.
    """
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    declared, notes = marked or encoding or _unmarked_utf16(data), []
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        text = data.decode("cp1252", errors="replace")
        if declared or _NOT_WESTERN.search(text):
            cause = (
                f"the text is not valid {declared or 'UTF-8'}; save it as UTF-8, or set `encoding` "
                "to its code page, such as cp1250, cp1251, gbk or cp932"
            )
            raise InputError(Fault(cause, file, data.count(b"\n", 0, error.start) + 1)) from None
        notes = [f"{file}: not UTF-8, so read as cp1252; set `encoding` if names look wrong"]
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(Fault("a NUL character: the file is damaged, or is not text", file, row))
    return text.removeprefix("\ufeff"), notes


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    return None
