"""The whole-valued columns of a problem, seen as series over time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_WHOLE = 1e-6


def fractional(values: np.ndarray) -> np.ndarray:
    """True where a value is not whole."""
    return np.abs(values - np.round(values)) > _WHOLE


@dataclass(frozen=True)
class Decisions:
    """``columns`` in the order of their ``series``, such as one unit's status, and then of time.

    A column that ``is_count`` sums others. It is whole when they are, and good to branch on.
    """

    columns: np.ndarray
    series: np.ndarray
    is_count: np.ndarray

    def __len__(self) -> int:
        return len(self.columns)

    @property
    def integers(self) -> np.ndarray:
        """The columns that settle all the others."""
        return self.columns[~self.is_count]

    def renumbered(self, column: np.ndarray) -> Decisions:
        """With each column j as ``column[j]``, and repeats left out."""
        first = np.sort(np.unique(column[self.columns], return_index=True)[1])
        return Decisions(column[self.columns][first], self.series[first], self.is_count[first])

    def within(self, columns: np.ndarray) -> Decisions:
        """Those among these rising ``columns``, numbered by their places there."""
        kept = np.isin(self.columns, columns)
        places = np.searchsorted(columns, self.columns[kept])
        return Decisions(places, self.series[kept], self.is_count[kept])

    def settled(self, values: np.ndarray, rival: np.ndarray | None, reach: int) -> np.ndarray:
        """True for the integers that ``values`` leave in no doubt.

        In doubt are those that are fractional, differ from ``rival``, or lie within ``reach``
        periods of one that does or of a switch.
        """
        doubt = fractional(values)
        if rival is not None:
            doubt |= np.abs(values - rival) > 0.5
        neighbours = np.diff(self.series) == 0
        pairs = neighbours & (np.abs(np.diff(values)) > _WHOLE)
        for _ in range(reach):
            doubt |= np.append(pairs, False) | np.append(False, pairs)
            pairs = neighbours & (doubt[:-1] | doubt[1:])
        return ~doubt & ~self.is_count

    def stretches(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The middle position and the length of each run of one fractional value in a series."""
        breaks = (np.diff(self.series) != 0) | (np.abs(np.diff(values)) > _WHOLE)
        first = np.flatnonzero(np.append(True, breaks))
        length = np.diff(first, append=len(values))
        middle = first + length // 2
        return middle[fractional(values[middle])], length[fractional(values[middle])]
