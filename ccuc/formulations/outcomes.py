"""What a schedule comes to in each scenario, and what planning for them all is worth."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccuc.errors import InfeasibleError, InputError
from ccuc.formulations.stochastic import solve_stochastic
from ccuc.jobs import Runner
from ccuc.schedule import DEMAND_COSTS, Schedule
from ccuc.solving.options import Solver
from ccuc.system import System
from ccuc.system.uncertainty import Uncertainty, forecast_only


def scenario_outcomes(schedule: Schedule) -> pd.DataFrame:
    """A row a scenario: its probability, costs, prices, and the energy served and lost.

    ``average_price`` is the plain mean over buses and periods, and ``load_payment`` is what the
    demand served pays at its buses' prices. ``wind_penetration`` is the wind that is used over the
    energy served. A schedule that is not stochastic has one row, for its forecast.
    """
    system, count = schedule.system, len(schedule.probabilities)
    available = _realised(schedule)[0]
    wind = system.sites.values("kind", str) == "wind"
    curtailed, served = _rows(schedule, "curtailment", system.sites.names), consumption(schedule)
    spent = schedule.period_costs.drop(columns=list(DEMAND_COSTS), errors="ignore")

    def total(values: np.ndarray | pd.DataFrame) -> np.ndarray:
        return np.asarray(values, float).reshape(count, -1).sum(axis=1)

    hours, energy = system.period_hours, total(served)
    columns = {
        "probability": schedule.probabilities,
        "cost": total(schedule.period_costs),
        "operating_cost": total(spent),
        "average_price": total(schedule.prices) * count / schedule.prices.size,
        "load_payment": hours * total(served * schedule.prices),
        "served_mwh": hours * energy,
        "lost_load_mwh": hours * total(schedule.lost_load),
        "curtailment_mwh": hours * total(curtailed),
        "wind_curtailment_mwh": hours * total(curtailed[:, wind]),
        "wind_penetration": total((available - curtailed)[:, wind])
        / np.where(energy, energy, np.inf),
    }
    return pd.DataFrame(columns).rename_axis("scenario")


def consumption(schedule: Schedule) -> pd.DataFrame:
    """MW of demand served, by bus, with the rows of the schedule's own tables."""
    system = schedule.system

    def rows(table: str, components: str) -> np.ndarray:
        return _rows(schedule, table, system.tables[components].names)

    baseline = system.tcls.profiles("baseline_mw", system.periods).T
    parts = {
        "loads": _realised(schedule)[1] + rows("response", "loads") - rows("lost_load", "loads"),
        "shiftable": -rows("shifted", "shiftable"),
        "deferrable": rows("deferrable_power", "deferrable"),
        "bids": rows("bid_power", "bids"),
        "tcls": rows("tcl_power", "tcls") - np.tile(baseline, (len(schedule.probabilities), 1)),
    }
    by_bus = np.zeros(schedule.prices.shape)
    for name, mw in parts.items():
        np.add.at(by_bus.T, system.buses_of(system.tables[name]), mw.T)
    return pd.DataFrame(by_bus, schedule.prices.index, system.buses.names)


@dataclass(frozen=True)
class StochasticValue:
    """Expected costs on the same scenarios. Each is within the solver's gap of its own optimum."""

    perfect_foresight: float
    """Every unit is committed knowing the scenario."""
    stochastic: float
    mean_commitment: float
    """The slow units are committed for the mean scenario. Infinite where that can fail."""

    @property
    def of_stochastic_solution(self) -> float:
        """What planning for all scenarios saves against planning for their mean."""
        return self.mean_commitment - self.stochastic

    @property
    def of_perfect_information(self) -> float:
        """What knowing the scenario beforehand would save."""
        return self.stochastic - self.perfect_foresight


def stochastic_value(
    schedule: Schedule, *, solver: Solver | None = None, runner: Runner | None = None
) -> StochasticValue:
    """A stochastic schedule's expected cost, between perfect foresight's and the mean plan's."""
    system, scenarios = schedule.system, schedule.scenarios
    if schedule.formulation != "stochastic" or scenarios is None or schedule.anchor is not None:
        raise InputError("the stochastic value needs a stochastic schedule with no anchor")

    def outcome(of: System, commitment: pd.DataFrame | None = None) -> Schedule:
        return solve_stochastic(of, scenarios, commitment=commitment, solver=solver, runner=runner)

    foreseen = outcome(system.replace(units=system.units.replace(fast=True)))
    own, known = (scenario_outcomes(each).cost for each in (schedule, foreseen))
    # Foresight may always copy the schedule, which the solver's gap can leave the cheaper.
    foresight = float(schedule.probabilities @ np.minimum(own, known))
    try:
        for_mean = solve_stochastic(system, scenarios.mean(), solver=solver).commitment
        mean = outcome(system, for_mean).cost
    except InfeasibleError:
        mean = math.inf
    return StochasticValue(foresight, schedule.cost, mean)


def _realised(schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    """Available output by site and demand by load, with the rows of the schedule's tables."""
    scenarios = schedule.scenarios if schedule.formulation == "stochastic" else None
    both = Uncertainty(schedule.system, scenarios or forecast_only(schedule.system)).realised()
    return both[0].T, both[1].T


def _rows(schedule: Schedule, table: str, names: pd.Index) -> np.ndarray:
    """One of the schedule's tables, with zeros for whatever it lacks."""
    found = getattr(schedule, table)
    if found.empty:
        return np.zeros((len(schedule.prices), len(names)))
    return found.reindex(columns=names, fill_value=0.0).to_numpy(float)
