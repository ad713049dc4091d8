"""Lay the rows on evenly spaced steps, settle repeats and fill short gaps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccuc.errors import Fault, InputError
from ccuc.io.history.source import Source
from ccuc.io.history.stamps import DAY
from ccuc.io.history.zones import Clock, clock_time

MAX_HISTORY_VALUES = 200_000_000
_STRAY_MINUTES = 300 * DAY


@dataclass(frozen=True)
class Grid:
    """``length`` steps from ``first``, in minutes from 1970. The files give ``rows`` of them."""

    first: int
    step: int
    length: int
    rows: int

    def slots(self, minutes: np.ndarray) -> np.ndarray:
        """The step that each time falls in."""
        return ((minutes - self.first) // self.step).astype(np.int64)

    def time(self, slot: int) -> str:
        """The start of a step, in words."""
        return clock_time(self.first + slot * self.step)


def lay_grid(sources: Sequence[Source], clock: Clock, step: int | None, sites: int) -> Grid:
    """The steps from the first value to the last. Without ``step``, all times must lie on them."""
    pairs = list(zip(sources, clock.starts, strict=True))
    times = np.unique(np.concatenate([starts[source.filled] for source, starts in pairs]))
    times = times.astype(np.int64)
    if step is None:
        step = _shared_step(sources)
        phase = int(np.bincount(times % step).argmax())
        cause = f"is off the {step}-minute steps of the other rows; set `step_minutes` to average"
        _refuse(pairs, times[times % step != phase], f"{cause} the values within each step")
    else:
        phase = 0
    _refuse(pairs, _strays(times), "is most of a year or more from the other rows; check its date")
    slots = np.unique((times - phase) // step)
    length = int(slots[-1] - slots[0]) + 1
    if length * sites > MAX_HISTORY_VALUES:
        cause = f"{length:,} steps of {sites:,} sites are more than the limit of"
        raise InputError(Fault(f"{cause} {MAX_HISTORY_VALUES:,} values", sources[0].sheet.file))
    return Grid(int(slots[0]) * step + phase, step, length, len(slots))


def without_repeats(
    times: np.ndarray, values: np.ndarray, keep: str | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each time once, its value, and the positions of repeats that differ from the first value."""
    repeated = pd.Index(times).duplicated()
    if not repeated.any():
        return times, values, np.flatnonzero(repeated)
    groups = pd.Series(values).groupby(times)
    differing = ~np.isclose(values, groups.transform("first"), rtol=1e-9, atol=0)
    kept = groups.agg(keep or "mean")
    return kept.index.to_numpy(), kept.to_numpy(), np.flatnonzero(differing)


def on_grid(grid: Grid, times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of the values in each step, and NaN where there is none."""
    slots = grid.slots(times)
    counts = np.bincount(slots, minlength=grid.length)
    return np.bincount(slots, values, grid.length) / np.where(counts, counts, np.nan)


def short_gaps_filled(values: np.ndarray, longest: int) -> np.ndarray:
    """Straight lines across gaps of up to ``longest`` steps that have a value on both sides."""
    known, missing = np.flatnonzero(~np.isnan(values)), np.flatnonzero(np.isnan(values))
    if not len(known):
        return values
    inside = missing[(known[0] < missing) & (missing < known[-1])]
    after = np.searchsorted(known, inside)
    short = inside[known[after] - known[after - 1] - 1 <= longest]
    filled = values.copy()
    filled[short] = np.interp(short, known, values[known])
    return filled


def _shared_step(sources: Sequence[Source]) -> int:
    first = sources[0]
    for source in sources:
        if source.step != first.step:
            cause = (
                f"its step is {source.step} minutes, but that of {first.sheet.file} is "
                f"{first.step}; set `step_minutes` to {max(source.step, first.step)} to average"
            )
            raise InputError(Fault(cause, source.sheet.file))
    return first.step


def _strays(times: np.ndarray) -> np.ndarray:
    """One or two times far before or after all others, as a mistyped year gives."""
    runs = np.split(times, np.flatnonzero(np.diff(times) > _STRAY_MINUTES) + 1)
    return next((run for run in runs if len(run) <= 2 and len(runs) > 1), times[:0])


def _refuse(pairs: Sequence[tuple[Source, np.ndarray]], times: np.ndarray, cause: str) -> None:
    for source, starts in pairs:
        if (wrong := np.isin(starts, times) & source.filled).any():
            position = int(wrong.argmax())
            time = clock_time(source.stamps.minutes[position])
            raise InputError(source.sheet.fault(f"{time} {cause}", position))
