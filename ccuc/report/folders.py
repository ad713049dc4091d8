"""Write a page with its tables, alone in a folder or beside a store."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd

from ccuc.errors import InputError, OutputError
from ccuc.io.atomic import new_folder, write_file
from ccuc.io.results.frames import file_names
from ccuc.io.results.manifest import MANIFEST, REPORT, read_manifest, write_manifest
from ccuc.io.tables import write_csv
from ccuc.io.tables.files import FilePath
from ccuc.report.page import Page

_TABLES = "tables"


def write_page(
    page: Page,
    folder: FilePath,
    *,
    kind: str,
    tables: Mapping[str, pd.DataFrame] | None = None,
    overwrite: bool = False,
) -> Path:
    """Write ``report.html``, ``tables/NAME.csv`` and a manifest, and return the report's path.

    Nothing else in the folder is touched. An earlier page of the same ``kind`` is replaced if
    ``overwrite`` is set, or if the folder holds a store, from which that page was made too.
    """
    folder, tables = Path(folder), tables or {}
    earlier = _earlier_tables(folder, kind, overwrite)
    html, files = page.html(), file_names(tables)

    def fill(target: Path) -> None:
        write_manifest(target, kind, {"title": page.title, "tables": files})
        for name, file in files.items():
            write_csv(tables[name], target / _TABLES / file)
        write_file(target / REPORT, html)

    if os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir raises where access is denied.
        fill(folder)
    else:
        with new_folder(folder) as target:
            fill(target)
    for file in earlier - set(files.values()):
        with suppress(OSError):
            (folder / _TABLES / file).unlink()
    return folder / REPORT


def _earlier_tables(folder: Path, kind: str, overwrite: bool) -> set[str]:
    """The files of the page that may be replaced. Raises if there is one that may not."""
    if not any(os.path.lexists(folder / name) for name in (MANIFEST, REPORT, _TABLES)):
        return set()
    try:
        files = read_manifest(folder, kind).get("tables")
    except InputError as error:
        cause = error.faults[0].message
        raise OutputError(f"{folder}: will not write here: {cause}; choose another") from None
    if not (overwrite or any(folder.glob("store.json")) or any(folder.glob("*/store.json"))):
        raise OutputError(f"{folder}: it holds an earlier {kind}; choose another, or overwrite it")
    return {Path(str(file)).name for file in files.values()} if isinstance(files, dict) else set()
