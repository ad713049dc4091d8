"""Write a system as a folder of CSV tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from math import inf
from pathlib import Path
from typing import Any

import pandas as pd

from ccuc.errors import OutputError
from ccuc.io.atomic import new_folder
from ccuc.io.grids.layout import PERIOD, SETTINGS, axes, table_files, table_named
from ccuc.io.tables import write_csv
from ccuc.io.tables.files import FilePath
from ccuc.system import TABLES, System, SystemSettings, Table
from ccuc.system.schema import fields_marked


def write_tables(system: System, folder: FilePath) -> dict[str, Any]:
    """Write the tables into a folder that has none yet. Columns of defaults are left out.

    Returns the settings that no table holds, so that
    ``read_tables(folder, **write_tables(system, folder)) == system``.
    """
    folder = Path(folder)
    if old := [path.name for path in table_files(folder) if table_named(path.stem)]:
        raise OutputError(f"{folder}: it already holds tables ({', '.join(old)}); choose another")
    settings = system.settings.model_dump(exclude_defaults=True)
    frames = dict(pair for name, parts in system.tables.items() for pair in _frames(name, parts))
    for field in fields_marked(SystemSettings, "profile"):
        if isinstance(settings.get(field), tuple):
            frames[f"{SETTINGS}.{field}"] = _by_period({field: settings.pop(field)})
    with nullcontext(folder) if folder.exists() else new_folder(folder) as target:
        for name, frame in frames.items():
            write_csv(frame, target / f"{name}.csv")
    return settings


def _frames(table: str, parts: Table[Any]) -> Iterator[tuple[str, pd.DataFrame]]:
    kind, columns = TABLES[table], {}
    curves = fields_marked(kind, "curve")
    for field, about in kind.model_fields.items():
        values = {part.name: getattr(part, field) for part in parts}
        series = {name: v for name, v in values.items() if isinstance(v, tuple) and v}
        if series and field in curves:
            points = [(name, *point) for name, curve in series.items() for point in curve]
            yield f"{table}.{field}", pd.DataFrame(points, columns=["name", *axes(about)])
        elif series:
            yield f"{table}.{field}", _by_period(series)
        scalars = [v for v in values.values() if not isinstance(v, tuple)]
        if any(v != about.default for v in scalars) or (scalars and (series or field == "bus")):
            columns[field] = [_cell(value, about.default) for value in values.values()]
    if columns:
        yield table, pd.DataFrame(columns, dtype=object)


def _cell(value: Any, default: Any) -> Any:
    return None if isinstance(value, tuple) or value == default == inf else value


def _by_period(series: Mapping[str, tuple[float, ...]]) -> pd.DataFrame:
    return pd.DataFrame(series).rename_axis(None if PERIOD in series else PERIOD)
