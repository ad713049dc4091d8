"""What every policy is: a way to present the deferrable loads to the day's dispatch."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccuc.formulations.stochastic import solve_stochastic
from ccuc.policies.days import Totals
from ccuc.schedule import Schedule
from ccuc.solving.options import Solver
from ccuc.system import DemandBid, Scenarios, System

Offers = list[list[DemandBid]]
"""The bids that stand for each deferrable load."""


class Policy(ABC):
    """A way to serve deferrable loads."""

    @abstractmethod
    def offers(self, system: System, day: Totals, prices: np.ndarray) -> Offers | None:
        """The bids that replace the loads on one day, or None to leave them to the operator.

        :meta private:
        """


@dataclass(frozen=True)
class CentralControl(Policy):
    """The operator dispatches deferrable loads with the units, knowing the whole day."""

    def offers(self, system: System, day: Totals, prices: np.ndarray) -> None:
        return None


@dataclass(frozen=True, eq=False)
class Dispatch:
    """One day's schedule, with the ``power`` that each deferrable load got, periods × loads."""

    schedule: Schedule
    power: np.ndarray
    forgone: float
    """The part of the schedule's cost that is the worth of the policy's unserved bids."""


def dispatch(
    system: System,
    day: Scenarios,
    offers: Offers | None,
    commitment: pd.DataFrame,
    solver: Solver | None,
) -> Dispatch:
    """Dispatch one scenario with the slow units fixed."""
    if offers is not None:
        own = [bid for bids in offers for bid in bids]
        system = system.replace(deferrable=(), bids=[*system.bids, *own])
    schedule = solve_stochastic(system, day, commitment=commitment, solver=solver)
    if offers is None:
        return Dispatch(schedule, schedule.expected(schedule.deferrable_power).to_numpy(), 0.0)
    served = schedule.expected(schedule.bid_power)
    power = [served[[bid.name for bid in bids]].sum(axis=1) for bids in offers]
    forgone = sum(np.sum(bid.price * (bid.mw - served[bid.name].to_numpy())) for bid in own)
    return Dispatch(schedule, np.column_stack(power), forgone * system.period_hours)
