"""Take out of a program what its bounds already decide.

Once a unit's status is fixed, so are its starts and stops, and its capacity rows are mere bounds.
A solver's presolve finds that too, but takes longer than the solve, and is skipped whenever the
solver goes on from a basis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ccuc.blocks.terms import Cuts
from ccuc.solving.problem import Milp
from ccuc.solving.program import Outcome, Program

_TOLERANCE = 1e-9
_MOST_ROUNDS = 6


class _Entries(NamedTuple):
    """Some entries of a matrix."""

    row: np.ndarray
    column: np.ndarray
    weight: np.ndarray

    def take(self, chosen: np.ndarray) -> _Entries:
        return _Entries(*(part[chosen] for part in self))


class _Round(NamedTuple):
    """The entries through which rows moved bounds: all of a full row's, or a row's only one."""

    forced: _Entries
    raised_lower: _Entries
    lowered_upper: _Entries


class Reduction:
    """The smaller ``program``, which has these ``rows`` and ``columns`` of the original."""

    def __init__(self, original: Program) -> None:
        self._original = original
        self._lower, self._upper = original.lower.copy(), original.upper.copy()
        self._positive, self._negative = original.matrix.maximum(0), original.matrix.minimum(0)
        self._pattern = sparse.csr_array(original.matrix != 0, dtype=float)
        self._rounds: list[_Round] = []
        while len(self._rounds) < _MOST_ROUNDS:
            self._rounds.append(_Round(self._fix_full_rows(), *self._bound_by_single_entries()))
            if not any(len(entries.row) for entries in self._rounds[-1]):
                break
        can_fail = (self._most() > original.row_upper + _TOLERANCE) | (
            self._least() < original.row_lower - _TOLERANCE
        )
        free = self._lower < self._upper
        free[0] |= not free.any()  # A solver needs at least one column.
        self.rows, self.columns = np.flatnonzero(can_fail), np.flatnonzero(free)
        tightened = replace(original, lower=self._lower, upper=self._upper)
        self.program = tightened.only(self.rows).within(self.columns, self._lower)

    def whole(self, x: np.ndarray) -> np.ndarray:
        """A solution in the original's columns."""
        values = self._lower.copy()
        values[self.columns] = x
        return values

    def take_new_rows(self, first: int) -> None:
        """Append the original's rows from this one on."""
        new = np.arange(first, len(self._original.row_upper))
        part = self._original.only(new).within(self.columns, self._lower)
        self.program.add_rows(part.matrix, part.row_upper, part.row_lower)
        self.rows = np.append(self.rows, new)

    def restored(self, found: Outcome) -> Outcome:
        """An outcome of the smaller program as one of the original, with any duals."""
        if found.x is None:
            return found
        found = replace(found, x=self.whole(found.x))
        if not found.reduced_costs.size:
            return found
        duals = np.zeros(len(self._original.row_upper))
        duals[self.rows[: len(found.row_duals)]] = found.row_duals
        for forced, raised_lower, lowered_upper in reversed(self._rounds):
            # What a bound costs is the dual of the row that set it.
            price = self._prices(duals)
            for entries, sign in ((raised_lower, 1), (lowered_upper, -1)):
                row, column, weight = entries.take(sign * price[entries.column] > 0)
                duals[row] += price[column] / weight
            np.minimum.at(duals, forced.row, self._prices(duals)[forced.column] / forced.weight)
        return replace(found, row_duals=duals, reduced_costs=self._prices(duals))

    def _prices(self, duals: np.ndarray) -> np.ndarray:
        """Reduced costs. Integers have none, since duals speak of a solve that holds them fixed."""
        original = self._original
        return np.where(original.integer, 0, original.cost - duals @ original.matrix)

    def _least(self) -> np.ndarray:
        return self._positive @ self._lower + self._negative @ self._upper

    def _most(self) -> np.ndarray:
        return self._positive @ self._upper + self._negative @ self._lower

    def _free_entries(self, rows: np.ndarray) -> _Entries:
        """The entries of these rows whose columns are not yet fixed."""
        part = self._original.matrix[rows].tocoo()
        entries = _Entries(rows[part.row], part.col, part.data)
        return entries.take((self._lower < self._upper)[part.col] & (part.data != 0))

    def _fix_full_rows(self) -> _Entries:
        """A row that is at its limit with every column at its best leaves them no room."""
        full = self._least() >= self._original.row_upper - _TOLERANCE
        _, column, weight = entries = self._free_entries(np.flatnonzero(full))
        best = np.where(weight > 0, self._lower[column], self._upper[column])
        self._lower[column] = self._upper[column] = best
        return entries

    def _bound_by_single_entries(self) -> tuple[_Entries, _Entries]:
        """A row with one free column is a bound. Bounds never cross: such a row stays instead."""
        original, lower, upper = self._original, self._lower, self._upper
        free = lower < upper
        row, column, weight = entries = self._free_entries(
            np.flatnonzero(self._pattern @ free == 1)
        )
        taken = (original.matrix @ np.where(free, 0, lower))[row]
        ends = np.array([original.row_lower[row] - taken, original.row_upper[row] - taken]) / weight
        least, most, whole = ends.min(axis=0), ends.max(axis=0), original.integer[column]
        least = np.minimum(np.where(whole, np.ceil(least - 1e-6), least), upper[column])
        raised = _tightest(column, least, lower[column])
        lower[column[raised]] = least[raised]
        most = np.maximum(np.where(whole, np.floor(most + 1e-6), most), lower[column])
        lowered = _tightest(column, -most, -upper[column])
        upper[column[lowered]] = most[lowered]
        return entries.take(raised), entries.take(lowered)


class Reduced(Milp):
    """The ``original`` after its ``Reduction``. It is still the one that finds the cuts."""

    def __init__(self, original: Milp) -> None:
        self._original, self.lazy = original, original.lazy
        self._reduction = Reduction(original.program)
        decisions = original.decisions.within(self._reduction.columns)
        super().__init__(self._reduction.program, decisions, original.scale)

    def violated(self, x: np.ndarray, *, again: bool = False) -> list[Cuts]:
        return self._original.violated(self._reduction.whole(x), again=again)

    def understated(self, batches: Sequence[Cuts]) -> float:
        return self._original.understated(batches)

    def across_periods(self) -> np.ndarray:
        return self._original.across_periods()[self._reduction.rows]

    def add(self, batches: Sequence[Cuts]) -> None:
        first = len(self._original.program.row_upper)
        self._original.add(batches)
        self._reduction.take_new_rows(first)

    def restored(self, found: Outcome) -> Outcome:
        return self._reduction.restored(found)


def _tightest(columns: np.ndarray, limits: np.ndarray, now: np.ndarray) -> np.ndarray:
    """For each column the position of its highest limit, if that is above its bound ``now``."""
    order = np.flatnonzero(limits > now)
    order = order[np.argsort(-limits[order], kind="stable")]
    return order[np.unique(columns[order], return_index=True)[1]]
