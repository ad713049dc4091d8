"""Put the times of all files on one clock that never changes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ccuc.errors import InputError
from ccuc.io.history.format import find_zone
from ccuc.io.history.source import Source
from ccuc.io.history.stamps import DAY

_USUAL_RULES = (
    "America/New_York",
    "Europe/Berlin",
    "Europe/London",
    "Europe/Helsinki",
    "Australia/Sydney",
    "Pacific/Auckland",
)


@dataclass(frozen=True)
class Clock:
    """The start of each row's step, by file, in minutes from 1970 on a clock at ``offset``."""

    starts: list[np.ndarray]
    offset: timezone | None
    notes: list[str]


def one_clock(sources: Sequence[Source], time_zone: str | None) -> Clock:
    """Standard time in ``time_zone``, or else the least offset in the files, or else their own."""
    offsets = np.concatenate([source.stamps.offset for source in sources])
    if time_zone and (zone := find_zone(time_zone)):
        return _in_zone(sources, zone)
    if np.isnan(offsets).all():
        return _as_written(sources)
    for source in sources:
        if (bare := np.isnan(source.stamps.offset)).any():
            cause = "this time has no offset from UTC, but others have; set `time_zone`"
            raise InputError(source.sheet.fault(cause, int(bare.argmax())))
    return _in_zone(sources, timezone(timedelta(minutes=int(offsets.min()))))


def clock_time(minutes: float) -> str:
    """Minutes from 1970 as a date and time."""
    return str(np.datetime64(int(minutes), "m")).replace("T", " ")


def _in_zone(sources: Sequence[Source], zone: tzinfo) -> Clock:
    year = int(clock_time(sources[0].stamps.minutes.max())[:4])
    lead = min(zone.utcoffset(datetime(year, month, 1)) or timedelta() for month in (1, 7))
    starts, notes = [], []
    for source in sources:
        times = _universal(source, timezone(lead) if source.stamps.steady else zone)
        if (skipped := np.isnan(times) & source.filled).any():
            position = int(skipped.argmax())
            cause = (
                f"{clock_time(source.stamps.minutes[position])} does not exist in {zone}, where "
                "the clocks went forward. If the file keeps one offset all year, set `time_zone` "
                f"to it, such as '{timezone(lead)}'"
            )
            raise InputError(source.sheet.fault(cause, position))
        starts.append(times + lead // timedelta(minutes=1))
        notes += _order_note(source, times)
    if isinstance(zone, ZoneInfo):
        notes.append(f"times are standard time in {zone} ({timezone(lead)}) all year")
    return Clock(starts, timezone(lead), notes)


def _as_written(sources: Sequence[Source]) -> Clock:
    """No zone is known. Clock changes are undone if they explain gaps and repeats to the hour."""
    best = Clock([(s.stamps.minutes - s.step * s.stamps.ending) * 1.0 for s in sources], None, [])
    fewest = _flaws(sources, best.starts)
    for name in _USUAL_RULES if fewest else ():
        try:
            clock = _in_zone(sources, ZoneInfo(name))
        except InputError:
            continue
        if (flaws := _flaws(sources, clock.starts)) < fewest:
            note = (
                f"the clocks change as they do in {name}, so times were moved to standard time; "
                "`time_zone` overrides this"
            )
            best, fewest = Clock(clock.starts, None, [*clock.notes[:-1], note]), flaws
    return best


def _flaws(sources: Sequence[Source], starts: Sequence[np.ndarray]) -> int:
    """The number of gaps, and of runs of repeated times."""
    count = 0
    for source, times in zip(sources, starts, strict=True):
        once, twice = (np.unique(times[source.filled & (source.again == x)]) for x in (0, 1))
        repeated = np.intersect1d(once, twice)
        count += (np.diff(np.union1d(once, twice)) != source.step).sum()
        count += (np.diff(repeated, prepend=-np.inf) != source.step).sum()
    return int(count)


def _universal(source: Source, zone: tzinfo) -> np.ndarray:
    """The start of each row's step in UTC, and NaN for a time that the zone skips."""
    stamps, back = source.stamps, source.step * source.stamps.ending
    times = _localized(stamps.minutes - back, zone, source.again)
    if back:  # The end of the last step before a change may be on either clock.
        other = _localized(stamps.minutes, zone, source.again) - back
        times = min(times, other, key=lambda option: _flaws([source], [option]))
    if stamps.day is not None:
        times = _numbered_through(source, stamps.day, zone, times)
    return np.where(np.isnan(stamps.offset), times, stamps.minutes - back - stamps.offset)


def _numbered_through(
    source: Source, day: np.ndarray, zone: tzinfo, times: np.ndarray
) -> np.ndarray:
    """Days of 23 and 25 hours whose steps are numbered straight through, not by the clock."""
    first = np.zeros(len(day), bool)
    midnight, elapsed = _localized(day, zone, first), source.stamps.minutes - day
    length = _localized(day + DAY, zone, first) - midnight
    reached = pd.Series(elapsed * source.filled).groupby(day).transform("max").to_numpy()
    return np.where(reached + source.step == length, midnight + elapsed, times)


def _localized(minutes: np.ndarray, zone: tzinfo, again: np.ndarray) -> np.ndarray:
    local = pd.DatetimeIndex((minutes * 60).astype("datetime64[s]"))
    instants = local.tz_localize(zone, ambiguous=~again, nonexistent="NaT").tz_convert(None)
    return (instants.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "m")


def _order_note(source: Source, times: np.ndarray) -> list[str]:
    """Only the order of the rows tells the two passes of a repeated hour apart."""
    moves = np.sign(np.diff(source.stamps.minutes[source.series[0].positions]))
    if abs(moves.sum()) > 0.7 * len(moves) or not np.isnan(source.stamps.offset).any():
        return []
    if np.isin(times[source.again], times[~source.again]).all():
        return []
    cause = "the rows are not in order of time, so the two passes of a repeated hour may be swapped"
    return [f"{source.sheet.file}: {cause}"]
