"""Write CSV that is safe to open in a spreadsheet and reads back unchanged."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from ccuc.io.atomic import write_file
from ccuc.io.tables.cells import guard
from ccuc.io.tables.files import FilePath

# Every usual separator is quoted, since a spreadsheet splits at the one of its own locale.
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')


def write_csv(
    frame: pd.DataFrame | pd.Series, path: FilePath, *, index: bool | None = None
) -> None:
    """Write :func:`csv_text` atomically, as UTF-8 with a byte-order mark unless it is ASCII."""
    text = csv_text(frame, index=index)
    write_file(path, text if text.isascii() else f"\ufeff{text}")


def csv_text(frame: pd.DataFrame | pd.Series, *, index: bool | None = None) -> str:
    """A frame as CSV. Floats keep every digit, and a missing value is an empty cell.

    Text that starts like a formula gets a leading apostrophe, which ``read_table`` takes off. The
    index is written unless it is an unnamed row count; the levels of a column are joined by dots.
    """
    frame = pd.DataFrame(frame)
    names = [".".join(map(str, name)) if isinstance(name, tuple) else name for name in frame]
    columns = [column for _, column in frame.items()]
    if index is None:
        index = frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex)
    if index:
        names = [*frame.index.names, *names]
        columns = [*map(frame.index.get_level_values, range(frame.index.nlevels)), *columns]
    rows = [map(_cell, names), *zip(*map(_cells, columns), strict=True)]
    return "".join(f"{','.join(row)}\n" for row in rows)


def _cells(column: pd.Series | pd.Index) -> list[str]:
    return [_cell(value) for value in column.tolist()]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if value != value else repr(float(value))
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    text = str(value) if pd.api.types.is_number(value) else guard(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
