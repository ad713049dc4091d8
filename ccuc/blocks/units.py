"""The thermal-unit block that every formulation uses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd

from ccuc.blocks.algebra import placed, selector, times, variable
from ccuc.blocks.commitment import Commitment
from ccuc.blocks.production import ProductionCost
from ccuc.blocks.ramping import OutputLimits, Status
from ccuc.blocks.terms import Block, Cuts, Duals, Injection, Rule, Terms
from ccuc.blocks.timeline import Timeline
from ccuc.system import System


class Units(Block):
    """Commitment, output and spinning reserve, each units × nodes.

    ``power = min_mw · on + above``. On a timeline that branches, slow units share the commitment
    ``ahead`` in all scenarios, and fast units have one in each. ``fixed`` holds the first.
    A unit that is ``out`` keeps its status but yields nothing.
    """

    def __init__(
        self,
        system: System,
        timeline: Timeline,
        *,
        out: np.ndarray,
        fixed: pd.DataFrame | None = None,
    ) -> None:
        self._system, self._timeline = system, timeline
        units = self.table = system.units
        self.slow = ~(units.values("fast", bool) & timeline.branches)
        self._trunk = Timeline(timeline.periods, timeline.hours)
        slow, fast = units.where(self.slow), units.where(~self.slow)
        self.ahead = Commitment(slow, self._trunk, fixed) if slow else None
        self._recourse = Commitment(fast, timeline) if fast else None
        self.on, self.start, self.stop = map(self._status, ("on", "start", "stop"))

        self.span = units.column("max_mw") - units.column("min_mw")
        self.above = variable("above_minimum", out.shape, 0, self.span * ~out)
        self.power = times(units.column("min_mw") * ~out, self.on) + self.above
        self.spinning = None
        if np.any(system.settings.spinning_reserve_mw):
            room = self.span * ~out * units.column("offers_reserve")
            self.spinning = variable("spinning", out.shape, 0, room)

        status = Status(self.on, self.start, self.stop, out)
        within_ramp = self.spinning if system.settings.spinning_minutes is None else None
        self._limits = OutputLimits(units, timeline, status, self.above, within_ramp)
        self._production = ProductionCost(system, timeline, status, self.above, self._limits)

    def terms(self) -> Terms:
        terms = self._production.terms() + self._limits.terms() + self._spinning_terms()
        if self.ahead is not None:
            ahead = self.ahead.terms()
            costs = {part: self._spread(cost) for part, cost in ahead.costs.items()}
            terms += replace(ahead, costs=costs)
        if self._recourse is not None:
            terms += self._recourse.terms()
        return terms + Terms(injections=[Injection([unit.bus for unit in self.table], self.power)])

    @property
    def lazy(self) -> bool:
        return bool(self.table.values("quadratic_price").any())

    def settle(self) -> None:
        self._production.settle()

    def cuts(self) -> Sequence[Cuts]:
        return self._production.cuts()

    def tables(self, duals: Duals) -> Mapping[str, pd.DataFrame]:
        timeline, names = self._timeline, self.table.names
        tables = {
            "commitment": timeline.frame(self.on, names).round().astype(int),
            "dispatch": timeline.frame(self.power, names),
        }
        if self.spinning is not None:
            tables["reserves"] = timeline.classes({"spinning": self.spinning}, names)
        return tables

    def _spinning_terms(self) -> Terms:
        """With ``spinning_minutes``: reserve ≤ on · min(max_mw − power, ramp · minutes)."""
        minutes = self._system.settings.spinning_minutes
        if self.spinning is None:
            return Terms()
        rules = []
        if minutes is not None:
            reach = np.minimum(self.table.column("ramp_up_mw_per_hour") * minutes / 60, self.span)
            names = list(self.table.names)
            room = self.above + self.spinning <= times(self.span, self.on)
            rules = [
                Rule("unit capacity", room, where=names),
                Rule("unit ramp rate", self.spinning <= times(reach, self.on), where=names),
            ]
        return Terms(constraints=rules, spinning=[cp.sum(self.spinning, axis=0)])

    def _status(self, name: str) -> cp.Expression:
        parts = []
        if self.ahead is not None:
            parts.append((self._spread(getattr(self.ahead, name)), self.slow))
        if self._recourse is not None:
            parts.append((getattr(self._recourse, name), ~self.slow))
        first, *rest = (placed(part, np.flatnonzero(rows), len(rows)) for part, rows in parts)
        return sum(rest, first)

    def _spread(self, by_period: cp.Expression) -> cp.Expression:
        """The same values in every scenario."""
        timeline = self._timeline
        if timeline.size == timeline.periods:
            return by_period
        return by_period @ selector(timeline.period, timeline.periods).T
