"""From a file of any kind to a ``Sheet``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ccuc.errors import Fault, InputError, suggestion
from ccuc.io.tables import binary, delimited
from ccuc.io.tables.cells import Cells, is_value, key, tidy
from ccuc.io.tables.files import FilePath, decode, read_bytes
from ccuc.io.tables.format import TableFormat
from ccuc.io.tables.header import find_header, holds_units
from ccuc.io.tables.sheet import Sheet

_SAMPLE_ROWS = 60
_SAMPLE_COLUMNS = 60
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "this is an old .xls or a protected workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "this is a gzip archive; unpack it first",
}


def read_table(
    path: FilePath, format: TableFormat | None = None, *, expect: Collection[str] = ()
) -> Sheet:
    """Read one CSV, TSV, xlsx or Parquet table. Its content tells which, not its name.

    ``expect`` lists likely column names, which help to tell the header from a title.
    """
    format, file, data = format or TableFormat(), str(path), read_bytes(path)
    if data.startswith(b"PAR1"):
        return _sheet(binary.parquet_cells(data, file), file, format, expect, header=0)
    if data.startswith(b"PK\x03\x04"):
        sheets = binary.workbook_cells(data, file)
        name = _chosen_sheet(sheets, format.sheet, file)
        return _sheet(sheets[name], f"{file} [{name}]", format, expect)
    for signature, cause in _UNREADABLE.items():
        if data.startswith(signature):
            raise InputError(Fault(cause, file))
    text, notes = decode(data, file, format.encoding)
    sheet = _sheet(delimited.split(text, file, format.separator), file, format, expect)
    return replace(sheet, notes=(*notes, *sheet.notes))


def read_workbook(
    path: FilePath, format: TableFormat | None = None, *, expect: Collection[str] = ()
) -> dict[str, Sheet | InputError]:
    """Every worksheet that is not empty, by name, or the reason why it is no table."""
    sheets: dict[str, Sheet | InputError] = {}
    for name, cells in binary.workbook_cells(read_bytes(path), str(path)).items():
        try:
            sheets[name] = _sheet(cells, f"{path} [{name}]", format or TableFormat(), expect)
        except InputError as error:
            sheets[name] = error
    return sheets


def _chosen_sheet(sheets: dict[str, Cells], wanted: str | None, file: str) -> str:
    """The one that is asked for, or the only one, or the only one with a column of numbers."""

    def has_numbers(name: str) -> bool:
        heads = (column[:_SAMPLE_ROWS].to_pylist() for column in sheets[name].columns)
        return any(sum(map(is_value, head)) > 1 for head in heads)

    if not sheets:
        raise InputError(Fault("the workbook is empty", file))
    if wanted is None:
        names = list(sheets) if len(sheets) == 1 else list(filter(has_numbers, sheets))
        cause = "the workbook has several sheets"
    else:
        names = [name for name in sheets if key(name) == key(wanted)]
        cause = f"there is no sheet {wanted!r}{suggestion(wanted, sheets)}"
    if len(names) != 1:
        raise InputError(Fault(f"{cause}; set `sheet` to one of {', '.join(sheets)}", file))
    return names[0]


def _sheet(
    cells: Cells, file: str, format: TableFormat, expect: Collection[str], header: int | None = None
) -> Sheet:
    columns = [tidy(column) for column in cells.columns]
    filled = np.array([np.asarray(pc.not_equal(column, "")) for column in columns], dtype=bool)
    if not filled.any():
        raise InputError(Fault("the file is empty", file))
    kept = np.flatnonzero(filled.any(axis=0))
    heads = (column.take(kept[:_SAMPLE_ROWS]).to_pylist() for column in columns[:_SAMPLE_COLUMNS])
    sample = list(zip(*heads, strict=True))
    if header is None:
        header = _header(sample, cells.rows[kept], file, format, expect)
    top, body = kept[header], kept[header + 1 :]
    names = [column[top].as_py() for column in columns]
    notes = [f"{file}: the header is row {cells.rows[top]}; the rows above it were skipped"]
    notes, units = notes if header else [], {}
    if header + 2 < len(sample) and holds_units(sample[header + 1], sample[header + 2 :]):
        units = {name: column[body[0]].as_py() for name, column in zip(names, columns, strict=True)}
        notes.append(f"{file}: row {cells.rows[body[0]]} was read as a row of units")
        body = body[1:]
    used = [i for i, name in enumerate(names) if name or filled[i, body].any()]
    if faults := list(_shape_faults(cells, names, used, filled, top, body, file)):
        raise InputError(*faults)
    return Sheet(
        file,
        {names[i]: _rows_of(columns[i], body) for i in used},
        cells.rows[body],
        int(cells.rows[top]),
        units,
        tuple(notes),
        format.decimal,
        cells.points_usual,
        {names[i]: cells.typed[i][body] for i in used if i in cells.typed},
    )


def _header(
    sample: Sequence[Sequence[str]],
    rows: np.ndarray,
    file: str,
    format: TableFormat,
    expect: Collection[str],
) -> int:
    if format.header_row is None:
        return find_header(sample, rows, expect)
    if format.header_row not in rows:
        raise InputError(Fault("`header_row` names an empty row", file, format.header_row))
    return int(np.searchsorted(rows, format.header_row))


def _rows_of(column: pa.Array, positions: np.ndarray) -> pa.Array:
    unbroken = len(positions) and positions[-1] - positions[0] + 1 == len(positions)
    return column.slice(positions[0], len(positions)) if unbroken else column.take(positions)


def _shape_faults(
    cells: Cells,
    names: list[str],
    used: list[int],
    filled: np.ndarray,
    top: int,
    body: np.ndarray,
    file: str,
) -> Iterator[Fault]:
    """Names used twice, and rows that are wider or narrower than the header."""
    for name, count in Counter(filter(None, names)).items():
        if count > 1:
            cause = "two columns have this name; if this is not the header, set `header_row`"
            yield Fault(cause, file, int(cells.rows[top]), name)
    for position in [i for i in used[1:] if not names[i]][:1]:
        cause = (
            f"cell {position + 1} has no column name above it. The row may hold a decimal comma "
            "or another separator outside quotes; if the file is sound, set `separator`"
        )
        yield Fault(cause, file, int(cells.rows[body[filled[position, body].argmax()]]))
    if cells.lengths is not None:
        width = max(i for i, name in enumerate(names) if name) + 1
        for row in body[cells.lengths[body] < width][:10]:
            cause = f"the row has {cells.lengths[row]} of the header's {width} cells"
            yield Fault(cause, file, int(cells.rows[row]))
