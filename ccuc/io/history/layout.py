"""Tell a table's values from its labels, and split a long table into its sites."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ccuc.errors import Fault, InputError, suggestion
from ccuc.io.history.format import HistoryFormat
from ccuc.io.history.times import sample
from ccuc.io.history.units import stated_unit
from ccuc.io.tables import Sheet
from ccuc.io.tables.cells import key

_NUMBER = re.compile(
    r"[-+−(]?[.,]?\d[\d\s.,'’]*(e[-+]?\d+)?\s?(\)|%|[kmg]wh?|°[cf])?|#.*[!?]", re.I
)
_SITE = re.compile(
    r"(wind)?(site|farm|park|plant|station|generator|bus|location)(name|id|no)?|name"
)
_GROUP = re.compile(r".*(area|zone|region|country|type|variable)(name|code)?|(pt|unit|dataset)?id")
_COUNTER = re.compile(r"|#|index|row|id|n[or]\.?|unnamed:0")


@dataclass(frozen=True)
class Series:
    """One site's values in one table, and the positions of their rows."""

    site: str
    column: str
    unit: str | None
    positions: np.ndarray
    values: np.ndarray


def read_series(
    sheet: Sheet, times: np.ndarray, about_time: Collection[str], format: HistoryFormat
) -> tuple[list[Series], list[str]]:
    """Each site's series, and a note on the columns that were left out."""
    others = [name for name in sheet.columns if name not in about_time]
    numeric = [name for name in others if _holds_numbers(sheet, name)]
    asked = [found for name in format.columns if (found := sheet.find(name))]
    labels = [sheet.column(name) for name in format.site_columns] or _site_columns(
        sheet, times, [name for name in others if name not in asked], numeric
    )
    free = [name for name in numeric if name not in labels and not _is_counter(sheet, name)]
    free = [name for name in free if not (labels and _names_group(name))]
    columns = list(dict.fromkeys(asked)) or free
    values = _numbers(sheet, columns)
    if not columns:
        cause = f"no column holds numbers, besides the time; it has {', '.join(sheet.columns[:12])}"
        raise InputError(sheet.fault(cause))
    grouped = labels or any(_names_group(name) for name in others if name not in numeric)
    if grouped and not asked and len(columns) > 1:
        cause = f"several columns may hold the values; set `columns` to one of {', '.join(columns)}"
        raise InputError(sheet.fault(cause))
    series = [
        Series(
            f"{site} {name}".strip() if len(columns) > 1 or not site else site,
            name,
            stated_unit(sheet, name, positions),
            positions,
            values[name][positions],
        )
        for site, positions in _groups(sheet, labels).items()
        for name in columns
    ]
    skipped = [name for name in others if name not in (*columns, *labels)]
    notes = (
        [f"not read as values: {', '.join(map(repr, skipped))}"] if skipped and not asked else []
    )
    return series, notes


def chosen(
    series: Sequence[Series], sheet: Sheet, format: HistoryFormat, *, alone: bool
) -> list[Series]:
    """The series that ``columns`` names, as columns or as the sites of a long table."""
    sites = {key(name) for name in format.columns if not sheet.find(name)}
    found = [each for each in series if key(each.site) in sites]
    if found or not format.columns:
        return found or list(series)
    if len(sites) < len(format.columns) and not (alone and sites):
        return list(series)
    name = next(name for name in format.columns if key(name) in sites)
    known = list(dict.fromkeys([*(each.site for each in series), *sheet.columns]))
    hint = suggestion(name, known) or f"; it has {', '.join(known[:12])}"
    raise InputError(sheet.fault(f"there is no column or site {name!r}{hint}"))


def _holds_numbers(sheet: Sheet, name: str) -> bool:
    cells = sample(sheet, name)
    return 3 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= max(len(cells), 1)


def _names_group(name: str) -> bool:
    return bool(_SITE.fullmatch(key(name)) or _GROUP.fullmatch(key(name)))


def _is_counter(sheet: Sheet, name: str) -> bool:
    if not _COUNTER.fullmatch(key(name)):
        return False
    return bool((sheet.parse_numbers(name)[0] % 1 == 0).all())


def _site_columns(
    sheet: Sheet, times: np.ndarray, names: Sequence[str], numeric: Collection[str]
) -> list[str]:
    """The columns that tell apart rows of the same time, or else one that is called the site."""
    candidates = [name for name in names if name not in numeric or _names_group(name)]
    candidates.sort(key=lambda name: (not _SITE.fullmatch(key(name)), not _names_group(name)))
    labels, rows = [], pd.factorize(times)[0]
    for name in candidates:
        codes, distinct = _codes(sheet, name)
        finer = pd.factorize(rows * len(distinct) + codes)[0]
        gain = (finer.max() + 1) / (rows.max() + 1)
        if 2 * len(distinct) <= len(sheet) and gain > (1 if _names_group(name) else 1.25):
            labels.append(name)
            rows = finer
    named = [name for name in candidates if _SITE.fullmatch(key(name))]
    return labels or [name for name in named if 2 * len(_codes(sheet, name)[1]) <= len(sheet)][:1]


def _codes(sheet: Sheet, name: str) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row's label, whatever its letter case, and the first row of each."""
    codes = pc.utf8_lower(sheet.cells[name]).dictionary_encode().indices.to_numpy()
    return codes.astype(np.int64), np.unique(codes, return_index=True)[1]


def _groups(sheet: Sheet, labels: Sequence[str]) -> dict[str, np.ndarray]:
    if not labels:
        return {"": np.arange(len(sheet))}
    for name in labels:
        if (position := pc.index(sheet.cells[name], "").as_py()) >= 0:
            raise InputError(sheet.fault("the row names no site", position, name))
    codes = pd.DataFrame({name: _codes(sheet, name)[0] for name in labels})
    return {
        " ".join(sheet.cells[name][positions[0]].as_py() for name in labels): positions
        for positions in codes.groupby(list(labels)).indices.values()
    }


def _numbers(sheet: Sheet, columns: Sequence[str]) -> dict[str, np.ndarray]:
    values: dict[str, np.ndarray] = {}
    faults: list[Fault] = []
    for name in columns:
        values[name], wrong = sheet.parse_numbers(name)
        wrong |= {int(i): "the value is infinite" for i in np.flatnonzero(np.isinf(values[name]))}
        faults += sheet.faults(wrong, name)
    if faults:
        raise InputError(*faults)
    return values
