"""A folder of frames as plain CSV files that read back as they were.

CSV holds no types and no levels of columns, so ``layout.json`` beside the files keeps those.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ccuc.io.results.manifest import damaged, read_json, write_json
from ccuc.io.tables import delimited, write_csv
from ccuc.io.tables.cells import tidy
from ccuc.io.tables.files import decode, read_bytes

LAYOUT = "layout.json"
_PARSERS: dict[str, Any] = {
    "f": lambda cell: float(cell or "nan"),
    "i": int,
    "b": lambda cell: bool(("false", "true").index(cell.lower())),
    "t": str,
}
_TYPES = {"f": float, "i": np.int64, "b": bool, "t": None}


def file_names(names: Iterable[str]) -> dict[str, str]:
    """For each table's name, a file name that is safe and distinct on any file system."""
    files: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^a-z0-9_]+", "-", str(name).lower()).strip("-")[:60] or "table"
        while f"{stem}.csv" in files.values():
            stem += "_"
        files[name] = f"{stem}.csv"
    return files


def write_frames(frames: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write each frame. Columns of anything but numbers and truth values will read back as text."""
    layouts = {}
    for name, file in file_names(frames).items():
        frame = pd.DataFrame(frames[name])
        write_csv(frame, folder / file, index=True)
        levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
        layouts[name] = {
            "file": file,
            "rows": len(frame),
            "index": frame.index.names,
            "levels": frame.columns.names,
            "columns": frame.columns.tolist(),
            "types": "".join(map(_letter, [*(level.dtype for level in levels), *frame.dtypes])),
        }
    write_json(folder / LAYOUT, layouts, indent=None)


def read_frames(folder: Path) -> dict[str, pd.DataFrame]:
    """The frames, with whatever values their files hold now."""
    try:
        layouts = read_json(folder / LAYOUT).items()
        return {name: _frame(folder / Path(it["file"]).name, it) for name, it in layouts}
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise damaged(folder / LAYOUT, f"an entry is missing or wrong: {error}") from None


def _letter(dtype: Any) -> str:
    """Float, integer, boolean or text."""
    if dtype.kind in "iu":
        return "i" if isinstance(dtype, np.dtype) else "f"
    return dtype.kind if dtype.kind == "f" or dtype == np.dtype(bool) else "t"


def _frame(path: Path, layout: Mapping[str, Any]) -> pd.DataFrame:
    depth, labels = len(layout["index"]), layout["columns"]
    header = ["" if name is None else str(name) for name in layout["index"]]
    header += [".".join(map(str, it)) if isinstance(it, list) else str(it) for it in labels]
    values = [
        _values(cells, letter, path, name)
        for cells, letter, name in zip(
            _cells(path, header, layout["rows"]), layout["types"], header, strict=True
        )
    ]
    frame = pd.DataFrame(dict(enumerate(values[depth:])), pd.RangeIndex(layout["rows"]))
    frame.index = _index(values[:depth], layout["index"])
    levels = layout["levels"]
    by_level = [[it[i] for it in labels] for i in range(len(levels))] if levels[1:] else [labels]
    frame.columns = _index(by_level, levels)
    return frame


def _cells(path: Path, header: Sequence[str], rows: int) -> list[list[str]]:
    """The cells below the header, by column."""
    text, _ = decode(read_bytes(path), str(path), "utf-8")
    if not text.endswith("\n"):
        raise damaged(path, "it ends within a row")
    columns = [tidy(cells).to_pylist() for cells in delimited.split(text, str(path), ",").columns]
    if len(columns) != len(header):
        raise damaged(path, f"it has {len(columns)} columns, not {len(header)}")
    for column, name in zip(columns, header, strict=True):
        if column[0] != name:
            raise damaged(path, f"the column {name!r} belongs here", 1, column[0])
    filled = len(columns[0])
    while filled > rows + 1 and not any(column[filled - 1] for column in columns):
        filled -= 1
    if filled != rows + 1:
        raise damaged(path, f"it has {filled - 1} rows, not {rows}")
    return [column[1:filled] for column in columns]


def _values(cells: Sequence[str], letter: str, path: Path, column: str) -> Any:
    values, parse = [], _PARSERS[letter]
    for row, cell in enumerate(cells, 2):
        try:
            values.append(parse(cell))
        except ValueError:
            wanted = {"f": "a number", "i": "a whole number", "b": "true or false"}[letter]
            raise damaged(path, f"{cell!r} is not {wanted}", row, column) from None
    return values if letter == "t" else np.array(values, _TYPES[letter])


def _index(levels: Sequence[Any], names: Sequence[Any]) -> pd.Index:
    if len(names) > 1:
        return pd.MultiIndex.from_arrays(levels, names=names)
    index = pd.Index(levels[0], name=names[0])
    count = pd.RangeIndex(len(index), name=names[0])
    return count if index.dtype.kind == "i" and index.equals(count) else index
