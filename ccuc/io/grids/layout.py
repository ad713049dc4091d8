"""How a system is laid out as tables, which follows from the components' fields alone.

``<table>`` has a row a component and a column a field. ``<table>.<field>`` holds a per-period
field, with a row a period and a column a component, or a curve, with a row a point.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ccuc.io.tables.cells import key
from ccuc.system import TABLES, SystemSettings
from ccuc.system.schema import fields_marked

SETTINGS = "settings"
PERIOD = "period"
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
RECORDS: dict[str, type[BaseModel]] = {**TABLES, SETTINGS: SystemSettings}


def table_names() -> list[str]:
    """Every table that a system may have."""
    sides = [
        f"{table}.{field}"
        for table, record in RECORDS.items()
        for mark in ("profile", "curve")
        for field in fields_marked(record, mark)
    ]
    return [*TABLES, *sides]


def table_named(title: str) -> str | None:
    """The table that a file's stem or a worksheet's title stands for, if any."""
    return next((name for name in table_names() if key(name) == key(title)), None)


def table_files(folder: Path) -> list[Path]:
    """The files in a folder that may be tables."""
    return sorted(path for path in folder.glob("[!.~]*") if path.suffix.lower() in SUFFIXES)


def cell_type(field: FieldInfo) -> type:
    """What a field's cells hold: ``bool``, ``float`` (whole numbers too) or ``str``."""

    def leaves(annotation: Any) -> list[Any]:
        return [leaf for part in get_args(annotation) for leaf in leaves(part)] or [annotation]

    found = leaves(field.annotation)
    return bool if bool in found else float if float in found or int in found else str


def axes(field: FieldInfo) -> list[str]:
    """The names of a curve's two columns."""
    extra: Any = field.json_schema_extra or {}
    return list(extra.get("axes", ("x", "y")))
