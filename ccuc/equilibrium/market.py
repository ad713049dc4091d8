"""A compiled model with elastic load, and how to read an equilibrium from it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ccuc.blocks.elastic import PART, ElasticLoads
from ccuc.blocks.terms import Duals
from ccuc.formulations.model import Assembled, Model
from ccuc.schedule import Ending, Schedule
from ccuc.solving.options import Clock
from ccuc.solving.search import Solution


class Found(NamedTuple):
    """What a method ends with."""

    schedule: Schedule
    outcome: Ending
    residual_mw: float
    iterations: int
    commitments: int


class Market:
    """The supply side of ``model`` against the demand of ``loads``."""

    def __init__(self, model: Model, loads: ElasticLoads) -> None:
        model.add(loads)
        self._model, self._loads, self._assembled = model, loads, Assembled(model)
        self.curves, self.problem = loads.curves, self._assembled.problem

    def prices(self, duals: Duals) -> np.ndarray:
        """The price at each responding load's bus, loads × nodes."""
        return self._assembled.grid.tables(duals)["prices"][self.curves.buses].to_numpy().T

    def residual(self, prices: np.ndarray) -> float:
        """The furthest that a load now is from its demand at these prices, in MW."""
        return float(np.abs(self._loads.response.value - self.curves.at(prices)[0]).max())

    def schedule(self, solution: Solution, clock: Clock) -> Schedule:
        """The solved variables, with the true change in consumers' benefit among the costs."""
        timeline, curves = self._model.timeline, self.curves
        schedule = self._assembled.schedule(solution, clock)
        response = self._loads.response.value
        value = curves.value_of(response, self.prices(solution.duals))
        lost = -timeline.hours * curves.benefit(response, value)
        costs = schedule.period_costs.drop(columns=PART, errors="ignore")
        costs["lost_benefit"] = costs.get("lost_benefit", 0) + lost
        objective = float(timeline.weight @ costs.sum(axis=1))
        return replace(
            schedule,
            objective=objective,
            bound=min(solution.bound, objective),
            period_costs=costs,
            response=timeline.frame(response, curves.names),
            added_injection=pd.DataFrame(),
        )
