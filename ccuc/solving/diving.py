"""From a relaxation to a schedule by rounding, a batch at a time, on the basis that it has."""

from __future__ import annotations

import numpy as np

from ccuc.solving.decisions import fractional
from ccuc.solving.program import Outcome
from ccuc.solving.relaxation import Relaxation
from ccuc.solving.standing import Standing

_CAREFUL_BATCHES = 2
"""In so many batches, only the values that are near to whole are rounded."""
_MOST_STEPS = 80
_NEGLIGIBLE = 0.2
"""A unit that runs less than this share is first switched off, for a smaller one to take over."""
_MOST_UNDOINGS = 3
_TOLERANCE = 1e-4
_DEAR = 0.5
"""A step is dear if it uses more than this share of the gap that earlier ones have left."""
_BLAMED = 0.8
"""The suspects of a dear batch are those that bear this share of the blame."""
_LEAST_CEILING = 0.01
"""A try that raises the cost by the gap, or by this share if that is more, is cut short."""


class Dive:
    """Rounds the integers of a solved ``relaxation``, where they then stay fixed.

    Rounding up keeps enough units on, so it is the rule. Where a batch turns out dear, as when a
    unit's minimum output cannot get past a line, the reduced costs show which series are suspect,
    and those are then rounded one at a time.

    A *way* holds 1 for each integer that is rounded up, −1 for down, and 0 for the others.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        standing: Standing,
        precision: float,
        *,
        lower: np.ndarray | None = None,
    ) -> None:
        self._relaxation, self._clock = relaxation, standing.clock
        self._standing, self._precision = standing, precision
        program, decisions = relaxation.problem.program, relaxation.problem.decisions
        self._columns = decisions.integers
        self._series = np.unique(decisions.series[~decisions.is_count], return_inverse=True)[1]
        self._lower = program.lower[self._columns] if lower is None else lower
        self._upper, self._ceiling = program.upper[self._columns], np.inf
        self._costless = program.cost[self._columns] <= 0
        self._widest, self._undone = (self._lower, self._upper), np.zeros(len(self._series), bool)
        self._batches, self._suspicion = 0, np.zeros(len(self._series))
        """By series, the blame that it has drawn: positive for being rounded up."""

    @property
    def rounded_down(self) -> np.ndarray:
        """True for the integers that the dive has kept below their own upper bounds."""
        return self._upper < self._widest[1]

    def run(self, found: Outcome) -> Outcome:
        """The dispatch of whole integers near those ``found``, unless the dive fails."""
        for _ in range(_MOST_STEPS):
            if found.x is None:
                break
            values = found.x[self._columns]
            if fractional(values).any():
                found = self._round(found, values)
                continue
            self._relaxation.fix(self._columns, np.round(values))
            found = self._relaxation.solve(self._clock.with_grace(), self._precision)
            if found.status != "infeasible":
                return found
            # A row that was still missing rules these integers out, so the last ones may move.
            self._relaxation.narrow(self._columns, self._lower, self._upper)
            found = self._relaxation.solve(self._clock, self._precision)
        return Outcome("stopped")

    def _round(self, before: Outcome, values: np.ndarray) -> Outcome:
        """Round a batch and keep the bounds that this sets, or else find its suspects."""
        rise = max(self._standing.gap, _LEAST_CEILING) * abs(before.objective)
        self._ceiling, open_ = before.objective + rise, fractional(values)
        suspicion = np.where(open_, self._suspicion[self._series], 0)
        if suspicion.any():
            series = self._series == self._series[np.abs(suspicion).argmax()]
            way, after = self._better_way(values, before, -np.sign(suspicion * series).astype(int))
        else:
            way, after = self._feasible(values, self._batch(values))
            if self._dear(before, after):
                blamed = self._blamed(values, way, after)
                np.add.at(self._suspicion, self._series, blamed)
                if blamed.any():
                    return before
            self._batches += 1
        self._lower, self._upper = self._bounds(values, way)
        if self._batches > _CAREFUL_BATCHES and not suspicion.any() and after.x is not None:
            # Otherwise other units would give way, and be left fractional in their turn.
            kept_on = np.floor(np.minimum(values, after.x[self._columns]) + 1e-6)
            self._lower = np.maximum(self._lower, kept_on)
        return after

    def _batch(self, values: np.ndarray) -> np.ndarray:
        share, open_ = values % 1, fractional(values)
        up, down = open_ & ((share >= 0.5) | self._costless), open_ & (share < _NEGLIGIBLE)
        if self._batches < _CAREFUL_BATCHES and (up | down).any():
            return np.select([up, down], [1, -1], 0)
        return open_.astype(int)

    def _feasible(self, values: np.ndarray, way: np.ndarray) -> tuple[np.ndarray, Outcome]:
        """These roundings or else the nearer half of them, down to one that goes the other way."""
        while (found := self._try(values, way)).status == "infeasible":
            chosen = np.flatnonzero(way)
            if len(chosen) == 1:
                return -way, self._try(values, -way)
            distance = np.abs(self._move(values, way))[chosen]
            way = way.copy()
            way[chosen[np.argsort(distance, kind="stable")[len(chosen) // 2 :]]] = 0
        return way, found

    def _better_way(
        self, values: np.ndarray, before: Outcome, way: np.ndarray
    ) -> tuple[np.ndarray, Outcome]:
        """Round one suspect this way, and undo earlier roundings if that costs the whole gap.

        If that is still dear, its dear periods are tried the other way.
        """
        found = self._try(values, way)
        if found.status == "infeasible":
            return self._feasible(values, -way)
        for _ in range(_MOST_UNDOINGS):
            if found.x is None or found.objective < self._ceiling or not self._undo(found, way):
                break
            found = self._try(values, way)
        if not self._dear(before, found):
            return way, found
        other = -way * (self._blamed(values, way, found) != 0)
        if other.any() and (second := self._try(values, other)).objective < found.objective:
            return other, second
        return way, self._try(values, way)

    def _undo(self, found: Outcome, way: np.ndarray) -> bool:
        """Free the series whose earlier rounding now costs most. Each is freed only once."""
        assert found.x is not None
        price, now = found.reduced_costs[self._columns], found.x[self._columns]
        gain = price * (now - np.where(price > 0, *self._widest))
        gain[self._undone[self._series] | np.isin(self._series, self._series[way != 0])] = 0
        gain = _largest(np.bincount(self._series, np.maximum(gain, 0), len(self._series)))
        freed = (gain > _TOLERANCE * abs(found.objective))[self._series]
        self._undone[self._series[freed]] = True
        self._suspicion[self._series[freed]] = 0
        np.add.at(self._suspicion, self._series[freed], price[freed])
        self._lower = np.where(freed, self._widest[0], self._lower)
        self._upper = np.where(freed, self._widest[1], self._upper)
        return bool(freed.any())

    def _blamed(self, values: np.ndarray, way: np.ndarray, found: Outcome) -> np.ndarray:
        """The most that each of the dearest roundings can have cost, signed by its way."""
        blame = found.reduced_costs[self._columns] * self._move(values, way)
        return _largest(np.maximum(blame, 0)) * way

    def _dear(self, before: Outcome, after: Outcome) -> bool:
        allowed = self._standing.gap * abs(self._standing.bound)
        left = max(self._standing.bound + allowed - before.objective, allowed / 4)
        return after.x is not None and after.objective - before.objective > _DEAR * left

    def _move(self, values: np.ndarray, way: np.ndarray) -> np.ndarray:
        return np.select([way > 0, way < 0], [np.ceil(values), np.floor(values)], values) - values

    def _bounds(self, values: np.ndarray, way: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lower = np.where(way > 0, np.ceil(values), self._lower)
        return lower, np.where(way < 0, np.floor(values), self._upper)

    def _try(self, values: np.ndarray, way: np.ndarray) -> Outcome:
        self._standing.report_if_due("rounding")
        self._relaxation.narrow(self._columns, *self._bounds(values, way))
        return self._relaxation.solve_roughly(self._clock, self._precision, ceiling=self._ceiling)


def _largest(amounts: np.ndarray) -> np.ndarray:
    """The few amounts that make up most of the sum, with 0 in place of the others."""
    order, kept = np.argsort(-amounts, kind="stable"), amounts.copy()
    kept[order[np.searchsorted(np.cumsum(amounts[order]), _BLAMED * amounts.sum()) + 1 :]] = 0
    return kept
