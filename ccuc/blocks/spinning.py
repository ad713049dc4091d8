"""The system's spinning reserve requirement."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import cvxpy as cp
import numpy as np
import pandas as pd

from ccuc.blocks.algebra import variable
from ccuc.blocks.terms import Block, Duals, Rule, Terms
from ccuc.blocks.timeline import Timeline
from ccuc.system import System


class SpinningReserve(Block):
    """Σ offered + shortfall ≥ the requirement, in every period that has one."""

    def __init__(
        self, system: System, timeline: Timeline, offered: Sequence[cp.Expression]
    ) -> None:
        self._timeline, self._price = timeline, system.settings.spinning_shortfall_price
        required = np.full(timeline.periods, system.settings.spinning_reserve_mw)[timeline.period]
        most = 0 if self._price is None else np.inf
        self._shortfall = variable("spinning_shortfall", required.shape, 0, most)
        held = cp.multiply(required > 0, sum(offered, self._shortfall))
        self._requirement = required - held <= 0

    def terms(self) -> Terms:
        costs = {}
        if self._price is not None:
            costs["reserve_shortfall"] = self._price * self._timeline.hours * self._shortfall
        rule = Rule("spinning reserve", self._requirement, penalty=1)
        return Terms(constraints=[rule], costs=costs)

    def tables(self, duals: Duals) -> Mapping[str, pd.DataFrame]:
        timeline = self._timeline
        price = duals.of(self._requirement) / (timeline.weight * timeline.hours)
        tables = {"reserve_prices": timeline.frame(price, ["spinning"])}
        if self._price is not None:
            tables["spinning_shortfall"] = timeline.frame(self._shortfall, ["mw"])
        return tables
