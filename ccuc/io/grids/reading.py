"""Tell the kinds of source apart."""

from __future__ import annotations

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from ccuc.errors import Fault, InputError, suggestion
from ccuc.io.grids.matpower import read_matpower
from ccuc.io.grids.pglib_uc import read_pglib_uc
from ccuc.io.grids.rts_gmlc import read_rts_gmlc, source_data
from ccuc.io.grids.table_reading import read_tables
from ccuc.io.tables import TableFormat
from ccuc.io.tables.files import FilePath
from ccuc.system import System

_KINDS = (
    "a MATPOWER .m or .mat file, a pglib-uc .json file, an RTS-GMLC folder, "
    "or ccuc's tables as a folder or an .xlsx workbook"
)


def read_grid(
    source: FilePath | Mapping[str, Any],
    *,
    day: date | str | None = None,
    format: TableFormat | None = None,
    **settings: Any,
) -> System:
    """Read a path of any kind that ccuc knows, or a PYPOWER dictionary.

    ``day`` picks from a source that holds many, which is RTS-GMLC, and ``format`` serves those made
    of tables. Further keywords are the system's settings, and override the source's.
    """
    if isinstance(source, Mapping):
        return _with_settings(read_matpower(source), settings, "the case")
    if not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise InputError(f"a grid is a PYPOWER dictionary or the path of {_KINDS}; got a {kind}")
    try:
        return _read_path(Path(source), day, format, settings)
    except OSError as error:
        raise InputError(Fault(f"cannot read: {error.strerror or error}", str(source))) from error


def _read_path(
    path: Path, day: date | str | None, format: TableFormat | None, settings: dict[str, Any]
) -> System:
    suffix = path.suffix.lower()
    if not path.exists():
        hint = suggestion(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(Fault(f"no such file or folder{hint}", str(path)))
    if path.is_dir() and source_data(path):
        return read_rts_gmlc(path, day=day, format=format, **settings)
    if path.is_dir() or suffix in (".xlsx", ".xlsm"):
        return read_tables(path, format=format, **settings)
    if suffix in (".m", ".mat"):
        return _with_settings(read_matpower(path), settings, str(path))
    if suffix == ".json":
        return _with_settings(read_pglib_uc(path), settings, str(path))
    raise InputError(Fault(f"this is no grid that ccuc reads, which is {_KINDS}", str(path)))


def _with_settings(system: System, settings: dict[str, Any], file: str) -> System:
    periods = settings.get("periods")
    if system.periods > 1 and periods not in (None, system.periods):
        raise InputError(Fault(f"it has {system.periods} periods, but periods is {periods}", file))
    return system.replace(**settings) if settings else system
