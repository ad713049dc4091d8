"""Read time stamps: a date and a time of day in one cell, or a count of seconds or days."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ccuc.errors import InputError
from ccuc.io.history.dates import Unreadable, parse_dates, readings
from ccuc.io.history.format import offset_minutes
from ccuc.io.tables import Sheet

DAY = 1440
_ZONE_HOURS = {
    **{"wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "mez": 1},
    **{"mesz": 2, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8},
    **{"pdt": -7, "aest": 10, "aedt": 11, "jst": 9},
}
_SPLIT = r"(?is)^(?P<date>(?:\d+[a-z]{3}\d+:)?.*?)[t\s,_]*(?P<clock>\d\d?:\d\d.*)$"
_REWRITES = (  # Rarer spellings, each turned into one with a colon in its time.
    (r"(?i)^(\d{8})[t\s_:]?(\d\d)(\d\d)(\d\d)?(z|[-+].*)?$", r"\1 \2:\3:0\4\5"),
    (r"(?i)^(\d{8})[t\s_]?(\d\d)$", r"\1 \2:00"),
    (
        r"(?i)^(\d+[-./]\d+[-./]\d+\.?,?[t\s]+(?:klo? )?\d\d?)[.h](\d\d)(?:\.\d\d)?(\D.*)?$",
        r"\1:\2\3",
    ),
    (r"(?i)^(\d+[-./]\d+[-./]\d+,?[t\s]+\d\d?)h?(\s?[ap]\.?m\.?|z)?$", r"\1:00\2"),
    (r"^(\D+\d\d?) (\d\d:\d\d\S*(?: [A-Z]+)?) (\d{4})$", r"\1 \3 \2"),
    (r"^([^:]*)$", r"\1 0:00"),
)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h](\d\d))?(?::(\d{1,3})(?:[.,]\d+)?)?"
    r"\s*(?:([ap])\.?m\.?|uhr|h)?\s*\(?(.*?)\)?",
    re.ASCII,
)
_UNTIL = re.compile(r"\s+(?:-|–|to)\s+.*|/\d.*")
_SPAN = r"^(\d\d?(?::\d\d)?)[-–]\d\d?(?::\d\d)?$"  # Beside a date, this would be an offset.
_ORIGINS = {  # The least and greatest count, its minutes, and its zero in minutes from 1970.
    "spreadsheet days": (2e4, 8e4, DAY, -25_569 * DAY),
    "Unix seconds": (1e8, 4e9, 1 / 60, 0),
    "Unix milliseconds": (1e11, 4e12, 1 / 60e3, 0),
}


@dataclass(frozen=True)
class Stamps:
    """Each row's time on the clock, in minutes from 1970, and that clock's lead on UTC or NaN.

    ``day`` is the row's midnight where steps are numbered within a day, and ``step`` their length.
    ``ending`` says that the times mark the ends of steps, and ``steady`` that their clock never
    changes.
    """

    minutes: np.ndarray
    offset: np.ndarray
    ending: bool = False
    steady: bool = False
    day: np.ndarray | None = None
    step: int | None = None
    notes: tuple[str, ...] = ()


def without_zone(count: int) -> np.ndarray:
    """The offsets of times that state none."""
    return np.full(count, np.nan)


def is_stamp(text: str) -> bool:
    """Whether a cell looks like a date, with or without a time."""
    if re.fullmatch(r"[-+−]?[\d\s]*[.,]?\d*(e[-+]?\d+)?|\d{1,3}([.,]\d{3})+([.,]\d+)?", text, re.I):
        return False
    return bool(readings(_split(pa.array([text]))[0][0].as_py()))


def read_stamps(sheet: Sheet, column: str, order: str | None) -> Stamps:
    """The stamps in a column. A date alone is its midnight."""
    if counted := _from_origin(sheet, column):
        return counted
    dates, clocks = _split(sheet.cells[column])
    dates = dates.dictionary_encode()
    try:
        days, note = parse_dates(dates.dictionary.to_pylist(), order)
    except Unreadable as error:
        raise _refusal(sheet, column, dates, error) from None
    midnights = np.array(days, "datetime64[D]").astype(np.int64)[dates.indices.to_numpy()] * DAY
    stamps = at_clock(sheet, midnights, column, clocks)
    return replace(stamps, notes=(note,) if note else ())


def at_clock(
    sheet: Sheet, midnights: np.ndarray, column: str, clocks: pa.Array | None = None
) -> Stamps:
    """Add the times of day in ``column``, or ``clocks``. Days from 01:00 to 24:00 mark ends."""
    if clocks is None:
        clocks = pc.replace_substring_regex(sheet.cells[column], _SPAN, r"\1")
    coded = clocks.dictionary_encode()
    try:
        times = np.array([_clock(*each) for each in enumerate(coded.dictionary.to_pylist())], float)
    except Unreadable as error:
        raise _refusal(sheet, column, coded, error) from None
    of_day, offset = times[coded.indices.to_numpy()].T
    minutes = midnights + of_day.astype(np.int64)
    ending = of_day.max() == DAY and of_day.min() > 0 and of_day[minutes.argmin()] < DAY
    if np.unique(offset[~np.isnan(offset)]).size > 4:
        cause = "the times end in many different offsets; write a span as '00:00 - 01:00'"
        raise InputError(sheet.fault(cause, column=column))
    return Stamps(minutes, offset, bool(ending))


def _split(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The date and the time of day of each cell."""
    coded = cells.dictionary_encode()
    texts = pc.replace_substring_regex(coded.dictionary, "[\xa0\u202f]", " ")
    if not pc.all(pc.match_substring_regex(texts, r"^\d[^:]*\D\d\d?:")).as_py():
        for pattern, replacement in _REWRITES:
            texts = pc.replace_substring_regex(texts, pattern, replacement)
    parts = pc.extract_regex(texts, _SPLIT)
    dates, clocks = (pc.fill_null(part, "").take(coded.indices) for part in parts.flatten())
    return dates, clocks


def _clock(position: int, text: str) -> tuple[int, float]:
    """Minutes after midnight, to the nearest, and the offset from UTC if one is given."""
    text = " ".join(text.lower().split())
    if not (match := _CLOCK.fullmatch(_UNTIL.sub("", text))):
        raise Unreadable(position, "has no readable time of day")
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    half, zone = match[4], match[5]
    if minute > 59 or second > 60 or 60 * hour + minute > (779 if half else DAY):
        raise Unreadable(position, "has a time of day that does not exist")
    if half:
        hour = hour % 12 + 12 * (half == "p")
    offset = 60 * _ZONE_HOURS[zone] if zone in _ZONE_HOURS else offset_minutes(zone)
    if zone and offset is None:
        raise Unreadable(position, f"ends in {zone!r}, which is no known offset from UTC")
    return 60 * hour + minute + (second >= 30), np.nan if offset is None else offset


def _from_origin(sheet: Sheet, column: str) -> Stamps | None:
    """Unix times, and the day numbers that a spreadsheet shows once a date loses its format."""
    first = sheet.cells[column][0].as_py()
    if not re.fullmatch(r"\d+([.,]\d+)?", first) or readings(first[:8]):
        return None
    counts = sheet.numbers(column)
    for name, (least, most, minutes, zero) in _ORIGINS.items():
        if ((least <= counts) & (counts <= most)).all():
            offset = np.full(len(counts), np.nan if zero else 0)
            times = np.rint(counts * minutes).astype(np.int64) + zero
            return Stamps(times, offset, notes=(f"column {column!r} was read as {name}",))
    return None


def _refusal(sheet: Sheet, column: str, coded: pa.DictionaryArray, error: Unreadable) -> InputError:
    position = int(np.argmax(coded.indices.to_numpy() == error.position))
    cell = sheet.cells[column][position].as_py()
    cause = f"{cell[:60]!r} {error}" if cell else "the row has no time"
    return InputError(sheet.fault(cause, position, column))
