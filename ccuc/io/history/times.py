"""Find the columns that give the time, and read them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ccuc.errors import InputError
from ccuc.io.history import numbered
from ccuc.io.history.format import HistoryFormat, offset_minutes
from ccuc.io.history.stamps import DAY, Stamps, at_clock, is_stamp, read_stamps
from ccuc.io.tables import Sheet
from ccuc.io.tables.cells import MISSING, is_value, key

_PARTS = {
    "year": "year|yr|yyyy|jahr|année|año",
    "month": "month|mo|monat|mois|mes",
    "day": "day|dayofmonth|tag|jour|día",
    "hour": "(opr|delivery|trading)?(hour|hr)s?(ending|end|beginning|ofday)?|he|stunde|heure|hora",
    "minute": "minutes?",
    "period": "(settlement|trading|time)?(period|interval)(id)?|(time)?step",
    "hour_of_year": "hour(of|in)?(the)?year|hoy|yearhour",
    "other": "weekday|dayof(week|year)|doy|week|quarter|seconds?|timezone|tz|dst(flag)?",
}
_ALSO_SITES = ("he", "mo")
_NAMED_TIME = re.compile(
    r"(start|end|local|valid|date|time|stamp|datum|zeit|epoch|unix|ts|utc|gmt)+"
)
_NAMED_END = re.compile(r"(?<![a-z])(end|ending|ende|bis|to|until|he)(?![a-z])|^endtime|hourending")
_NOT_THE_STEP = re.compile(r"issue|creat|updat|publi|modif|retriev")
_NAMED_OFFSET = re.compile(r"(?:utc|gmt)(?:\s?[-+]\d[\d:]*)?")
LIKELY_NAMES = ("time", "timestamp", "datetime", "date", "year", "month", "day", "hour", "period")


def sample(sheet: Sheet, column: str) -> list[str]:
    """A few of a column's cells that hold something, from all over it."""
    cells = sheet.cells[column]
    cells = cells.filter(pc.invert(pc.is_in(pc.utf8_lower(cells), pa.array(MISSING))))
    spread = np.linspace(0, len(cells) - 1, min(len(cells), 15)).astype(int)
    return cells.take(spread).to_pylist()


def read_times(sheet: Sheet, format: HistoryFormat) -> tuple[Stamps, set[str]]:
    """Each row's time, and all the columns that are about time."""
    if dated := [name for name in sheet.columns if is_value(name) and is_stamp(name)]:
        cause = f"{dated[0]!r} is a time, not a name; a history needs a header, and a row a time"
        raise InputError(sheet.fault(cause))
    chosen = {sheet.column(name) for name in format.time_columns}
    roles = {name: role for name in sheet.columns if (role := _role(sheet, name, name in chosen))}
    usable = {name: roles.get(name, "stamp") for name in sheet.columns if name in chosen} or roles
    stamps = _read(sheet, usable, format)
    if stamps.step is None and format.stamps:
        stamps = replace(stamps, ending=format.stamps == "end")
    return stamps, {*roles, *chosen}


def _role(sheet: Sheet, name: str, chosen: bool) -> str | None:
    """A name alone is not enough: a site may be called "HE", and its values "Real time"."""
    cells, bare = sample(sheet, name), key(re.sub(r"[(\[].*", "", name))

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.fullmatch(pattern, cell, re.I)) for cell in cells) > len(cells)

    if 2 * sum(map(is_stamp, cells)) > len(cells):
        return "stamp"
    part = next((part for part, names in _PARTS.items() if re.fullmatch(names, bare)), None)
    timely = chosen or part == "hour" or bool(_NAMED_TIME.fullmatch(bare))
    if mostly(r"\d\d?:\d\d.*"):
        return "clock"
    digits = 2 if bare in _ALSO_SITES else 6 if part else 4
    if (part or timely) and mostly(rf"\d{{1,{digits}}}([.,]0+)?"):
        return part or "hour"
    if timely and mostly(r"\d\d?([.h][0-5]\d|\s*[-–]\s*\d\d?|\s?[ap]m)"):
        return "clock"
    if timely and (mostly(r"\d{5,}([.,]\d+)?") or not mostly(r"[-+\d.,e]+")):
        return "stamp"
    return "other" if part == "other" or (part and not mostly(r"[-+\d.,e]+")) else None


def _read(sheet: Sheet, roles: dict[str, str], format: HistoryFormat) -> Stamps:
    ranked = sorted(roles, key=lambda name: (bool(_NOT_THE_STEP.search(key(name))), _ends(name)))
    first = {roles[name]: name for name in reversed(ranked)}
    options = _stamp_columns(sheet, [name for name in ranked if roles[name] == "stamp"], format)
    timed = {name: stamps for name, stamps in options.items() if (stamps.minutes % DAY).any()}
    within_day = first.keys() & {"clock", "hour", "period"}
    if timed and not (within_day and all(_NOT_THE_STEP.search(key(name)) for name in timed)):
        return _best(timed)
    if options:
        dates = next(iter(options.values()))
        stamps = _within_day(sheet, dates.minutes, first, format) or dates
        offset = np.where(np.isnan(stamps.offset), dates.offset, stamps.offset)
        return replace(stamps, offset=offset, notes=dates.notes)
    if first.keys() >= {"month", "day"}:
        leap = ((sheet.numbers(first["month"]) == 2) & (sheet.numbers(first["day"]) == 29)).any()
        years, notes = numbered.years_of(sheet, first.get("year"), format, leap=bool(leap))
        days = numbered.midnights(sheet, years, first["month"], first["day"])
        if stamps_of_day := _within_day(sheet, days, first, format):
            return replace(stamps_of_day, notes=tuple(notes))
    elif hour := first.get("hour_of_year") or ("day" not in first and first.get("hour")):
        return numbered.hours_of_year(sheet, hour, first.get("year"), format)
    cause = (
        "no columns give a date and a time of day. Set `time_columns` to a column of time stamps, "
        "to a date and an hour, to Year, Month, Day and Period, or to the hour of the year"
    )
    raise InputError(sheet.fault(f"{cause}; the columns are {', '.join(sheet.columns[:12])}"))


def _stamp_columns(sheet: Sheet, names: Sequence[str], format: HistoryFormat) -> dict[str, Stamps]:
    """The first must be readable. The rest are only candidates."""
    options: dict[str, Stamps] = {}
    for name in names:
        if options and (_ends(name) or _NOT_THE_STEP.search(key(name))):
            continue
        try:
            options[name] = _as_named(read_stamps(sheet, name, format.date_order), name)
        except InputError:
            if not options:
                raise
    return options


def _best(options: dict[str, Stamps]) -> Stamps:
    """The column with most different times on round minutes. One with a zone wins a tie."""

    def merit(name: str) -> tuple[int, bool]:
        stamps = options[name]
        times = np.unique(stamps.minutes - np.nan_to_num(stamps.offset))
        return int((times % 5 == 0).sum()), not np.isnan(stamps.offset).any()

    if len(options) == 1:
        return next(iter(options.values()))
    name = max(options, key=merit)
    note = f"times were taken from column {name!r}; `time_columns` overrides this"
    return replace(options[name], notes=(*options[name].notes, note))


def _within_day(
    sheet: Sheet, days: np.ndarray, first: dict[str, str], format: HistoryFormat
) -> Stamps | None:
    if "clock" in first:
        return _as_named(at_clock(sheet, days, first["clock"]), first["clock"])
    if hour := first.get("hour"):
        if "period" in first and "minute" not in first:
            cause = f"both {hour!r} and {first['period']!r} may give the time; set `time_columns`"
            raise InputError(sheet.fault(cause))
        if "minute" not in first and (sheet.numbers(hour) > 25).mean() > 0.4:  # Parts of hours.
            return numbered.periods_of_day(sheet, days, hour, format)
        stamps = format.stamps or ("end" if _ends(hour) else None)
        return numbered.hours_of_day(sheet, days, hour, first.get("minute"), stamps)
    if "period" in first:
        return numbered.periods_of_day(sheet, days, first["period"], format)
    return None


def _ends(name: str) -> bool:
    return bool(_NAMED_END.search(re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def _as_named(stamps: Stamps, name: str) -> Stamps:
    """Take from a column's name that it is in UTC, or marks the ends of steps."""
    named = _NAMED_OFFSET.search(name.lower())
    if named and (offset := offset_minutes(named[0])) is not None:
        stamps = replace(stamps, offset=np.nan_to_num(stamps.offset, nan=offset))
    return replace(stamps, ending=stamps.ending or _ends(name))
