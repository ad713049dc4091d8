"""The rows of an RTS-GMLC table, by the column names of its documentation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from typing import Any

from ccuc.errors import Fault, InputError
from ccuc.io.grids.assembly import Assembly, Place
from ccuc.io.tables import Sheet, TableFormat, read_table
from ccuc.system import limits


@dataclass(frozen=True)
class Row:
    """``row[column]`` is a number. A cell that holds none is reported in ``faults``, and reads 1.

    The stand-in keeps the arithmetic going, so that further faults are found too.
    """

    table: Rows
    position: int

    def __getitem__(self, column: str) -> float:
        value = self.table.numbers(column)[self.position]
        if isfinite(value):
            return value
        self.refuse(column, f"{self.text(column)!r} is not a finite number")
        return 1.0

    def has(self, column: str) -> bool:
        """Whether the table has this column, and the cell is neither empty nor ``NA``."""
        return bool(self.table.sheet.find(column)) and self.text(column).upper() not in ("", "NA")

    def get(self, column: str) -> float:
        """An optional number, which is 0 where it is not given."""
        return self[column] if self.has(column) else 0.0

    def text(self, column: str) -> str:
        """A cell as written."""
        return self.table.texts(column)[self.position]

    def add(
        self, assembly: Assembly, table: str, columns: Mapping[str, str], fields: dict[str, Any]
    ) -> None:
        """Add a component, given the column that each field comes from."""
        sheet = self.table.sheet
        numeric = [field for field, value in fields.items() if not isinstance(value, str)]
        echoes = numeric if self.position in self.table.refused else ()
        assembly.add(
            table, Place(sheet.file, int(sheet.rows[self.position]), columns), fields, echoes
        )

    def refuse(self, column: str, cause: str) -> None:
        """Report a cell, once."""
        columns = self.table.refused.setdefault(self.position, set())
        if column not in columns:
            columns.add(column)
            self.table.faults.append(self.table.sheet.fault(cause, self.position, column))


class Rows(list[Row]):
    """A table's rows. A column is parsed when it is first asked for."""

    def __init__(self, sheet: Sheet, faults: list[Fault]) -> None:
        limits.require_within(f"rows in {sheet.file}", len(sheet), limits.MAX_COMPONENTS)
        super().__init__(Row(self, position) for position in range(len(sheet)))
        self.sheet, self.faults = sheet, faults
        self.refused: dict[int, set[str]] = {}
        self._numbers: dict[str, list[float]] = {}
        self._texts: dict[str, list[str]] = {}

    def numbers(self, column: str) -> list[float]:
        """A column, with NaN where a cell holds no number."""
        if column not in self._numbers:
            self._numbers[column] = self.sheet.parse_numbers(column)[0].tolist()
        return self._numbers[column]

    def texts(self, column: str) -> list[str]:
        """A column as written."""
        if column not in self._texts:
            self._texts[column] = self.sheet.texts(column)
        return self._texts[column]


@dataclass(frozen=True)
class Folder:
    """``SourceData``, and the faults found in its tables so far."""

    path: Path
    format: TableFormat | None
    faults: list[Fault]

    def rows(self, file: str, expect: Sequence[str], *, optional: bool = False) -> list[Row]:
        """The rows of a table, which has the ``expect``ed columns."""
        if optional and not (self.path / file).exists():
            return []
        sheet = read_table(self.path / file, self.format, expect=expect)
        if missing := [column for column in expect if not sheet.find(column)]:
            raise InputError(*(sheet.fault(f"the column {name!r} is missing") for name in missing))
        return Rows(sheet, self.faults)
