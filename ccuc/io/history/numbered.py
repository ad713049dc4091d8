"""Read times that are numbered: Year/Month/Day, the hour or period of a day, the hour of a year."""

from __future__ import annotations

import calendar
import re
from pathlib import Path

import numpy as np
import pandas as pd

from ccuc.errors import InputError
from ccuc.io.history.format import HistoryFormat
from ccuc.io.history.stamps import DAY, Stamps, without_zone
from ccuc.io.tables import Sheet

_PERIOD_MINUTES = (60, 30, 15, 10, 5)
_COMMON_YEAR, _LEAP_YEAR = 2001, 2004


def whole_numbers(sheet: Sheet, column: str, least: int, most: int) -> np.ndarray:
    """A column that must hold whole numbers within bounds."""
    values = sheet.numbers(column)
    sound = (least <= values) & (values <= most) & (values == np.round(values))
    if not sound.all():
        texts = sheet.texts(column)
        cause = f"is not a whole number from {least} to {most}"
        wrong = {int(i): f"{texts[i]!r} {cause}" for i in np.flatnonzero(~sound)}
        raise InputError(*sheet.faults(wrong, column))
    return values.astype(np.int64)


def midnights(sheet: Sheet, years: np.ndarray, month: str, day: str) -> np.ndarray:
    """Minutes from 1970 to the start of each row's day."""
    months = whole_numbers(sheet, month, 1, 12)
    first = (12 * (years - 1970) + months - 1).astype("datetime64[M]")
    later = (whole_numbers(sheet, day, 1, 31) - 1).astype("timedelta64[D]")
    days = first.astype("datetime64[D]") + later
    if (beyond := days.astype("datetime64[M]") != first).any():
        position = int(beyond.argmax())
        raise InputError(sheet.fault(f"{first[position]} has no such day", position, day))
    return days.astype(np.int64) * DAY


def hours_of_day(
    sheet: Sheet, days: np.ndarray, hour: str, minute: str | None, stamps: str | None
) -> Stamps:
    """Hours from 0 to 23 or from 1 to 24, with or without minutes."""
    hours = whole_numbers(sheet, hour, 0, 25)
    if minute is not None:
        minutes = days + 60 * hours + whole_numbers(sheet, minute, 0, 60)
        if hours.min() == 1 and hours.max() >= 24:
            cause = "hours from 1 to 24 beside minutes can mean several things; give time stamps"
            raise InputError(sheet.fault(cause, column=hour))
        return Stamps(minutes, without_zone(len(days)), ending=stamps == "end")
    first = _first_number(sheet, hour, hours, hours.max() >= 24, stamps)
    return Stamps(days + 60 * (hours - first), without_zone(len(days)), day=days, step=60)


def periods_of_day(sheet: Sheet, days: np.ndarray, column: str, format: HistoryFormat) -> Stamps:
    """Periods from 1, or from 0 if there is one. Their number in a day gives their length."""
    periods = whole_numbers(sheet, column, 0, DAY + 60)
    periods -= periods.min() > 0
    count = int(periods.max()) + 1
    fitting = [step for step in _PERIOD_MINUTES if count * step in (DAY - 60, DAY, DAY + 60)]
    if not (step := fitting[0] if fitting else format.step_minutes):
        cause = f"{count} periods make no whole day, so their length is unknown; set `step_minutes`"
        raise InputError(sheet.fault(cause, column=column))
    if count * step > DAY + 60:
        cause = f"{count} periods of {step} minutes are more than a day"
        raise InputError(sheet.fault(cause, int(periods.argmax()), column))
    return Stamps(days + step * periods, without_zone(len(days)), day=days, step=step)


def hours_of_year(
    sheet: Sheet, column: str, year_column: str | None, format: HistoryFormat
) -> Stamps:
    """Hours since New Year. They may run on into later years."""
    hours = whole_numbers(sheet, column, 0, 1_000_000)
    from_one = hours.min() == 1 or hours.max() in (8760, 8784)
    hours -= _first_number(sheet, column, hours, from_one, format.stamps)
    distances = np.diff(np.unique(hours))
    if len(distances) and np.median(distances) > 1:
        cause = "these numbers do not count hours one by one; set `time_columns` to other columns"
        raise InputError(sheet.fault(cause, column=column))
    years, notes = years_of(sheet, year_column, format, leap=hours.max() == 8783)
    if hours.max() == 8759:
        notes += [
            f"{year} is a leap year, so its 8,760 hours end on 30 December"
            for year in pd.unique(years)
            if calendar.isleap(year)
        ]
    starts = (years - 1970).astype("datetime64[Y]").astype("datetime64[m]").astype(np.int64)
    minutes = starts + 60 * hours
    return Stamps(minutes, without_zone(len(hours)), steady=True, step=60, notes=tuple(notes))


def years_of(
    sheet: Sheet, column: str | None, format: HistoryFormat, *, leap: bool
) -> tuple[np.ndarray, list[str]]:
    """Each row's year: from its column, the setting or the file's name, or else a stand-in."""
    if column is not None:
        return whole_numbers(sheet, column, 1800, 2200), []
    named = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", Path(sheet.file).name))
    if format.year:
        year, notes = format.year[0], []
    elif len(named) == 1:
        year = int(named.pop())
        notes = [f"the year {year} was taken from the file's name"]
    else:
        year = _LEAP_YEAR if leap else _COMMON_YEAR
        notes = [f"the file names no year, so {year} stands in; set `year` to give the true one"]
    return np.full(len(sheet), year), notes


def _first_number(
    sheet: Sheet, column: str, hours: np.ndarray, from_one: bool, stamps: str | None
) -> int:
    """The number of the hour that starts at midnight."""
    if stamps is not None:
        return int(stamps == "end")
    if hours.min() == 0 or from_one:
        return int(hours.min() > 0)
    cause = (
        "the hours may count from 0 or from 1; set `stamps` to 'start' (from 0) or 'end' (from 1)"
    )
    raise InputError(sheet.fault(cause, column=column))
