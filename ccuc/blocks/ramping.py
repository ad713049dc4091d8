"""Limits on a unit's output and on its change."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ccuc.blocks.algebra import rows_of, times
from ccuc.blocks.terms import Block, Rule, Terms
from ccuc.blocks.timeline import Timeline
from ccuc.system import Table, Unit


class Status(NamedTuple):
    """Units × nodes: on, started, stopped, and out of service."""

    on: cp.Expression
    start: cp.Expression
    stop: cp.Expression
    out: np.ndarray


class OutputLimits(Block):
    """Capacity and ramps, on the output ``above`` the minimum.

    The capacity rows also know how far a unit can have climbed since a recent start, and must have
    come down before a near stop (Gentile and others; Pan and Guan). The ramp rows are those of
    Damcı-Kurt and others. ``reserve`` must fit within capacity and the upward ramp.
    """

    def __init__(
        self,
        units: Table[Unit],
        timeline: Timeline,
        status: Status,
        above: cp.Expression,
        reserve: cp.Expression | None,
    ) -> None:
        self._units, self._timeline, self._status, self._above = units, timeline, status, above
        self._raised = above if reserve is None else above + reserve
        least = units.column("min_mw")
        self._span = units.column("max_mw") - least
        self._up = np.minimum(units.column("ramp_up_mw_per_hour") * timeline.hours, self._span)
        self._down = np.minimum(units.column("ramp_down_mw_per_hour") * timeline.hours, self._span)
        self._closing = np.minimum(units.column("shutdown_ramp_mw") - least, self._span)
        self.at_start = np.minimum(units.column("startup_ramp_mw") - least, self._up)
        """The most above the minimum in a run's first period."""
        self.at_stop = np.minimum(self._closing, self._down)
        """The most above the minimum in a run's last period."""
        self.min_run = np.maximum(timeline.count(units.column("min_up_hours")), 1)

    def terms(self) -> Terms:
        return Terms(constraints=[*self._capacity(), *self._ramps()])

    def _capacity(self) -> Iterator[Rule]:
        span, run, lags = self._span, self.min_run, np.arange(self._timeline.periods)
        climbing = np.maximum(span - self.at_start - lags * self._up, 0)
        falling = np.maximum(span - self.at_stop - lags * self._down, 0) * (lags < run)
        opening, closing = climbing * (lags == 0), (span - self._closing) * (lags == 0)
        # A run of one period starts and stops at once, so neither row may count both in full.
        brief = run == 1
        yield from self._within(
            self._raised,
            np.where(brief, opening, climbing * (lags < run - 1)),
            np.where(brief, np.maximum(closing - opening, 0), closing),
            span > 0,
        )
        both = brief & (opening[:, :1] > 0) & (closing[:, :1] > 0)
        yield from self._within(self._raised, np.maximum(opening - closing, 0), closing, both)
        descent = np.count_nonzero(falling, axis=1, keepdims=True)
        yield from self._within(
            self._above, climbing * (lags < run - descent), falling, descent > 1
        )

    def _within(
        self, output: cp.Expression, by_start: np.ndarray, by_stop: np.ndarray, units: np.ndarray
    ) -> Iterator[Rule]:
        """output ≤ span · on − Σ by_start · earlier starts − Σ by_stop · coming stops."""
        on, start, stop, _ = self._status
        lost = self._timeline.window(start, by_start * units)
        lost += self._timeline.window(stop, by_stop * units, ahead=True)
        yield from self._rule("unit capacity", output + lost - times(self._span, on), units)

    def _ramps(self) -> Iterator[Rule]:
        units, timeline, span = self._units, self._timeline, self._span
        on, start, stop, out = self._status
        was_on = units.column("initially_on")
        initial = np.where(was_on, units.column("initial_mw") - units.column("min_mw"), 0)
        unknown = np.isnan(initial)
        rise = self._raised - timeline.before(self._above, np.where(unknown, span, initial))
        rise += times(self._up - self.at_start, start) - times(self._up, on)
        yield from self._rule("unit ramp rate", rise, self._up < span)
        fall = timeline.before(self._above, np.where(unknown, 0, initial)) - self._above
        fall += times(self._down - self.at_stop, stop) - times(
            self._down, timeline.before(on, was_on)
        )
        # The capacity rows see only the anchor's stops, so the others are limited here.
        slowest = self._down if timeline.anchor is None else self.at_stop
        yield from self._rule("unit ramp rate", fall - span * out, slowest < span)

    def _rule(self, name: str, excess: cp.Expression, units: np.ndarray) -> Iterator[Rule]:
        if (rows := units.ravel()).any():
            yield Rule(name, rows_of(excess, rows) <= 0, where=list(self._units.names[rows]))
