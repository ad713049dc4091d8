"""Make one site's column from its series in all files, and count what that took."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ccuc.errors import Fault, InputError
from ccuc.io.history import units
from ccuc.io.history.format import HistoryFormat
from ccuc.io.history.grid import Grid, on_grid, short_gaps_filled, without_repeats
from ccuc.io.history.layout import Series
from ccuc.io.history.source import Source

RULES = {
    "filled": "missing, and filled by a straight line",
    "open": "missing, and left open",
    "repeated": "given again with the same value, and kept once",
    "conflicting": "given again with another value; kept the {repeats}",
    "clipped": "just outside [0, capacity], and clipped",
    "out_of_range": "far outside [0, capacity], and treated as missing",
    "coded_missing": "written as a code such as -9999, and treated as missing",
}
_FEW, _FEW_SHARE = 3, 0.05
"""More faulty values than both of these point to a wrong reading, not to faulty data."""


@dataclass(frozen=True)
class Piece:
    """A site's series in one file, with the start of each value's step."""

    source: Source
    series: Series
    starts: np.ndarray

    def fault(self, cause: str, index: int | None = None) -> Fault:
        """A fault at one of the values, or in the header."""
        position = None if index is None else int(self.series.positions[index])
        return self.source.sheet.fault(cause, position, self.series.column)


@dataclass
class Site:
    """A site on its way to the grid. ``counts`` follows :data:`RULES`."""

    name: str
    capacity: float | None
    pieces: list[Piece] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def column(self, grid: Grid, format: HistoryFormat) -> np.ndarray:
        """The site's value in each step."""
        values = np.concatenate([self._values(piece, format) for piece in self.pieces])
        times = np.concatenate([piece.starts for piece in self.pieces])
        known = np.flatnonzero(~np.isnan(values))
        times, values, differing = without_repeats(times[known], values[known], format.repeats)
        if format.repeats is None and _many(len(differing), len(known)):
            raise InputError(self._clash(int(known[differing[0]]), len(differing)))
        given = on_grid(grid, times, values)
        column = short_gaps_filled(given, format.max_gap_minutes // grid.step)
        self.counts["conflicting"] = len(differing)
        self.counts["repeated"] = len(known) - len(times) - len(differing)
        self.counts["open"] = int(np.isnan(column).sum())
        self.counts["filled"] = int(np.isnan(given).sum()) - self.counts["open"]
        return column

    def _values(self, piece: Piece, format: HistoryFormat) -> np.ndarray:
        coded = np.isin(piece.series.values, units.MISSING_CODES)
        self.counts["coded_missing"] += int(coded.sum())
        values = np.where(coded, np.nan, piece.series.values)
        if format.kind in ("speed", "price"):
            return values
        unit, capacity = format.unit or piece.series.unit, self.capacity
        if unit is None:
            self._require_megawatts(piece, values)
        else:
            values = units.converted(values, unit, piece.source.step, capacity)
        if unit in units.SHARES and capacity is None:
            self.notes.append("no capacity was given, so values are per unit and not MW")
            capacity = 1.0
        elif unit not in (None, "MW", "degC"):
            self.notes.append(
                f"values in {unit} were converted to {'°C' if unit == 'degF' else 'MW'}"
            )
        if capacity is None and format.kind not in ("wind", "solar"):
            return values
        return self._bounded(piece, values, capacity)

    def _require_megawatts(self, piece: Piece, values: np.ndarray) -> None:
        largest, ceiling = np.nanmax(values, initial=0), 1 + units.MARGIN
        if self.capacity is not None and 0 < largest <= ceiling < self.capacity / 2:
            cause = (
                f"no value of {self.name!r} is above {largest:g}, though its capacity is "
                f"{self.capacity:g} MW; set `unit` to 'per_unit' or 'MW'"
            )
            raise InputError(piece.fault(cause))

    def _bounded(self, piece: Piece, values: np.ndarray, capacity: float | None) -> np.ndarray:
        within, clipped, far = units.bounded(values, capacity)
        if _many(int(far.sum()), int((~np.isnan(values)).sum())):
            bounds = "below 0" if capacity is None else f"outside [0, {capacity:g}]"
            cause = (
                f"{values[far][0]:g} and {far.sum() - 1:,} more values of {self.name!r} are far "
                f"{bounds}; check the site's capacity, or set `unit`"
            )
            raise InputError(piece.fault(cause, int(far.argmax())))
        self.counts["clipped"] += clipped
        self.counts["out_of_range"] += int(far.sum())
        return within

    def _clash(self, index: int, count: int) -> Fault:
        for piece in self.pieces:
            if index < len(piece.starts):
                break
            index -= len(piece.starts)
        cause = (
            f"this time comes again with another value of {self.name!r}, as do {count - 1:,} more. "
            "Set `site_columns` if a column tells the rows apart, `time_zone` if the clocks "
            "change, `year` if files count the hours of different years, or else `repeats` to "
            "'mean', 'first' or 'last'"
        )
        return piece.fault(cause, index)


def tally(sites: Sequence[Site], format: HistoryFormat) -> tuple[dict[str, int], list[str]]:
    """How many values each rule touched, in figures and in words."""
    counts = {rule: sum(site.counts[rule] for site in sites) for rule in RULES}
    notes = list(dict.fromkeys(note for site in sites for note in site.notes))
    for rule, count in counts.items():
        if count:
            names = [site.name for site in sites if site.counts[rule]]
            where = ", ".join(names) if len(names) <= 3 else f"{len(names)} sites"
            what = RULES[rule].format(repeats=format.repeats or "mean")
            notes.append(f"{count:,} {'value' if count == 1 else 'values'} {what} ({where})")
    return counts, notes


def _many(faulty: int, total: int) -> bool:
    return faulty > max(_FEW, _FEW_SHARE * total)
