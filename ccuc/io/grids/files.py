"""The size limit on files that are parsed whole, which take many times their size in memory."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from ccuc.errors import Fault, InputError
from ccuc.io.tables.files import FilePath, read_bytes

MAX_CASE_BYTES = 200_000_000


def read_case_bytes(path: FilePath) -> bytes:
    """The content of a MATPOWER or pglib-uc file that is within the limit."""
    with suppress(OSError):  # Reading it explains what is wrong.
        require_case_fits(Path(path).stat().st_size, str(path))
    return read_bytes(path)


def require_case_fits(size: int, file: str, what: str = "bytes") -> None:
    """Refuse a file, or what it unpacks to, above the limit."""
    if size > MAX_CASE_BYTES:
        cause = f"{size:,} {what} is more than the limit of {MAX_CASE_BYTES:,}"
        raise InputError(Fault(cause, file))
