"""The settings that settle what a table file leaves open."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from pydantic import PositiveInt

from ccuc.system.schema import Record, about


class TableFormat(Record):
    """How a table is written. Whatever is unset is taken from the file, or asked for."""

    encoding: str | None = about("Text encoding, such as `cp1251`.", None)
    separator: str | None = about("The character between cells.", None)
    decimal: Literal[".", ","] | None = about("The decimal mark.", None)
    sheet: str | None = about("The worksheet to read.", None)
    header_row: PositiveInt | None = about("The row that holds the column names.", None)

    def _faults(self) -> Iterator[tuple[str, str]]:
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            yield "separator", "separator should be one character, and no quote or line end"
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            yield "encoding", f"there is no text encoding {self.encoding!r}"
