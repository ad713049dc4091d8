"""One file's rows: their times, and each site's values as written."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ccuc.errors import Fault, InputError
from ccuc.io.history.format import STEPS_MINUTES, HistoryFormat
from ccuc.io.history.layout import Series, chosen, read_series
from ccuc.io.history.stamps import Stamps
from ccuc.io.history.times import LIKELY_NAMES, read_times
from ccuc.io.tables import Sheet, read_table
from ccuc.io.tables.files import FilePath


@dataclass(frozen=True)
class Source:
    """``filled`` marks the rows with a value, and ``again`` those whose time came before."""

    sheet: Sheet
    stamps: Stamps
    step: int
    series: list[Series]
    filled: np.ndarray
    again: np.ndarray
    notes: list[str]


def read_source(path: FilePath, format: HistoryFormat, *, alone: bool) -> Source:
    """Read one file. ``alone`` says that no other file can hold a column that it lacks."""
    names = (*LIKELY_NAMES, *format.columns, *format.time_columns, *format.site_columns)
    sheet = read_table(path, format, expect=names)
    sheet, notes = _body(sheet)
    stamps, about_time = read_times(sheet, format)
    series, skipped = read_series(sheet, stamps.minutes, about_time, format)
    series = chosen(series, sheet, format, alone=alone)
    filled = np.zeros(len(sheet), bool)
    for each in series:
        filled[each.positions] |= ~np.isnan(each.values)
    if not filled.any():
        raise InputError(Fault("the file holds no values", sheet.file))
    notes += [*stamps.notes, *skipped]
    if stamps.ending:
        notes.append("times were read as the ends of their steps; `stamps` overrides this")
    notes = [*sheet.notes, *(f"{sheet.file}: {note}" for note in notes)]
    step = stamps.step or _step(sheet, stamps, format)
    return Source(sheet, stamps, step, series, filled, _again(stamps.minutes, series), notes)


def _body(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """The rows without repeats of the header, and without totals or remarks at the end."""
    headers = np.ones(len(sheet), bool)
    for name, cells in sheet.cells.items():
        headers &= np.asarray(pc.equal(cells, name))
    notes = []
    if headers.any():
        notes.append(f"the header comes again in row {sheet.rows[headers.argmax()]}; skipped")
        sheet = sheet.take(np.flatnonzero(~headers))
    if remarks := _closing_remarks(sheet):
        notes.append(f"the text from row {sheet.rows[-remarks]} on was skipped")
        sheet = sheet.take(np.arange(len(sheet) - remarks))
    if sheet.ends_in_total():
        notes.append(f"row {sheet.rows[-1]} is a total, and was skipped")
        sheet = sheet.take(np.arange(len(sheet) - 1))
    if len(sheet) < 2:
        cause = "too little history: there should be a header and at least two rows"
        raise InputError(Fault(cause, sheet.file))
    return sheet, notes


def _closing_remarks(sheet: Sheet) -> int:
    """The number of last rows that hold one cell, of words."""
    for count in range(len(sheet)):
        cells = [text for column in sheet.cells.values() if (text := column[-1 - count].as_py())]
        if len(cells) != 1 or cells[0][0].isdigit():
            return count
    return 0


def _step(sheet: Sheet, stamps: Stamps, format: HistoryFormat) -> int:
    """The commonest distance between neighbouring times."""
    distances = np.diff(np.unique(stamps.minutes - np.nan_to_num(stamps.offset)))
    if not len(distances):
        raise InputError(Fault("too little history: all rows have the same time", sheet.file))
    lengths, counts = np.unique(distances, return_counts=True)
    step = int(lengths[counts.argmax()])
    if step in STEPS_MINUTES:
        return step
    if format.step_minutes is None:
        cause = (
            f"most rows are {step:,} minutes apart, but a step should divide an hour. If the time "
            "of day is in another column, set `time_columns`; otherwise set `step_minutes`"
        )
        raise InputError(Fault(cause, sheet.file))
    return format.step_minutes


def _again(minutes: np.ndarray, series: list[Series]) -> np.ndarray:
    """A file that runs backwards in time is read from its end."""
    again = np.zeros(len(minutes), bool)
    for positions in {int(each.positions[0]): each.positions for each in series}.values():
        times = minutes[positions]
        backwards = np.sign(np.diff(times)).sum() < 0
        again[positions] = pd.Index(times).duplicated("last" if backwards else "first")
    return again
