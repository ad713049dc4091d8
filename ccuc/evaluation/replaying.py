"""Play scenarios through a schedule's reserves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ccuc.errors import InputError
from ccuc.evaluation.deviations import Deviations
from ccuc.evaluation.findings import TOLERANCE
from ccuc.evaluation.grid import Grid
from ccuc.evaluation.overloads import Overloads
from ccuc.evaluation.plan import Plan
from ccuc.evaluation.response import FAMILIES, Response
from ccuc.evaluation.set_points import Ledger
from ccuc.evaluation.units import output_costs
from ccuc.schedule import Schedule
from ccuc.system import Scenarios
from ccuc.system.phases import DIRECTIONS
from ccuc.system.uncertainty import Uncertainty

LINES = "lines"


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """One scenario as it turns out, with reserves called no further than they were bought.

    Every table has a row a period.
    """

    dispatch: pd.DataFrame
    """Each unit's mean output in MW."""
    closing_dispatch: pd.DataFrame
    """Its output as the period ends."""
    tcl_energy: pd.DataFrame
    storage_energy: pd.DataFrame
    period_costs: pd.DataFrame
    """The schedule's, with energy and emissions at the output of each phase. What the reserves
    leave unanswered has no price here."""


class Replay:
    """What ``replay`` returns. Arrays are scenarios × periods, and are worked out on first use."""

    def __init__(
        self, plan: Plan, deviations: Deviations, responses: list[Response], lines: Overloads
    ) -> None:
        self._plan, self._deviations = plan, deviations
        self._responses, self._lines = responses, lines
        self._shape = (len(deviations), plan.system.periods)

    def __repr__(self) -> str:
        return f"Replay({self._shape[0]:,} scenarios × {self._shape[1]} periods)"

    @cached_property
    def by_constraint(self) -> dict[str, np.ndarray]:
        """For each family, true where one of its limits is passed."""
        up, down = (response.thresholds for response in self._responses)
        passed = {family: np.zeros(self._shape, bool, order="F") for family in FAMILIES}
        for period in range(self._shape[1]):
            total = self._deviations.totals(period)
            deficit, surplus = -total.min(axis=1), total.max(axis=1)
            for family, flags in passed.items():
                flags[:, period] = (deficit > up[family][period]) | (surplus > down[family][period])
        return passed | {LINES: self._overloads[0]}

    @cached_property
    def violated(self) -> np.ndarray:
        """True where any limit is passed."""
        return np.any(list(self.by_constraint.values()), axis=0)

    @cached_property
    def deficit(self) -> np.ndarray:
        """Mean MW of deficit that the reserves do not answer: load that would be shed."""
        return self._unanswered(self._responses[0])

    @cached_property
    def surplus(self) -> np.ndarray:
        """Mean MW of surplus that the reserves do not answer: output that would be spilled."""
        return self._unanswered(self._responses[1])

    @property
    def overloaded_lines(self) -> pd.Series:
        """For each line that is ever overloaded, the share of scenario-periods, largest first."""
        names = self._plan.system.lines.names.rename("line")
        shares = pd.Series(self._overloads[1] / np.prod(self._shape), names, name="overloaded")
        return shares[shares > 0].sort_values(ascending=False, kind="stable")

    def outcome(self, scenario: int) -> Outcome:
        """The output, stored energy and cost that one scenario leads to."""
        if not 0 <= scenario < self._shape[0]:
            raise InputError(f"scenario must be from 0 to {self._shape[0] - 1}, not {scenario}")
        plan, system, one = self._plan, self._plan.system, slice(scenario, scenario + 1)
        totals = [self._deviations.totals(period, one) for period in range(system.periods)]
        total = np.transpose(totals).reshape(-1, 1, system.periods, 1)
        power = plan.table("dispatch", system.units)
        stored = plan.table("storage_energy", system.storage)[0]
        for response in self._responses:
            called = np.clip(-response.sign * total, 0, _reach(response)[:, None])
            power = power + response.units * called
            gain = response.stored_gain(called).sum(axis=1).mean(axis=0)
            stored = stored + np.cumsum(gain, axis=0)

        weights = self._responses[0].hours / plan.hours
        costs = plan.schedule.period_costs.copy()
        for cost in output_costs(plan, power):
            if cost.part in costs:
                costs[cost.part] = (cost.dollars * weights).sum(axis=(1, 3)).mean(axis=0)
        periods = pd.RangeIndex(system.periods, name="period")
        mean = (power * weights).sum(axis=1).mean(axis=0)
        return Outcome(
            dispatch=pd.DataFrame(mean, periods, system.units.names),
            closing_dispatch=pd.DataFrame(power[-1, -1], periods, system.units.names),
            tcl_energy=plan.schedule.tcl_energy.copy(),
            storage_energy=pd.DataFrame(stored, periods, system.storage.names),
            period_costs=costs,
        )

    @cached_property
    def _overloads(self) -> tuple[np.ndarray, np.ndarray]:
        return self._lines.in_scenarios()

    def _unanswered(self, response: Response) -> np.ndarray:
        mw = np.empty(self._shape, order="F")
        for period, reach in enumerate(_reach(response)):
            beyond = -response.sign * self._deviations.totals(period) - reach
            mw[:, period] = np.where(beyond > TOLERANCE, beyond, 0).mean(axis=1)
        return mw


def replay(schedule: Schedule, scenarios: Scenarios) -> Replay:
    """Play each scenario through the secondary response, the recovery and the rest of each period.

    Scenarios count by their actual values, whatever their own forecast is.
    """
    if schedule.formulation == "stochastic":
        raise InputError(
            "a stochastic schedule has no reserve shares to replay; dispatch fresh scenarios with "
            "solve_stochastic(system, fresh, commitment=schedule.commitment)"
        )
    if not isinstance(scenarios, Scenarios):
        kind = type(scenarios).__name__
        raise InputError(f"scenarios must be ccuc.Scenarios(forecast, trajectories), not {kind}")
    plan = Plan(schedule)
    for breach in plan.malformed():
        raise InputError(f"the schedule cannot be replayed: {breach.where} are damaged")
    deviations, grid = Deviations(plan, scenarios), Grid(plan.system)
    _require_one_island(plan, grid, deviations)
    responses = [Response(plan, way) for way in DIRECTIONS]
    lines = Overloads(plan, grid, Ledger(plan).injection, deviations, responses)
    return Replay(plan, deviations, responses, lines)


def _reach(response: Response) -> np.ndarray:
    """The largest error that is answered in full, by period."""
    return np.min([response.answered[:, 0], *response.thresholds.values()], axis=0)


def _require_one_island(plan: Plan, grid: Grid, deviations: Deviations) -> None:
    islands = dict(zip(grid.island[deviations.buses], deviations.names, strict=True))
    if plan.schedule.scenarios is not None:
        trained = Uncertainty(plan.system, plan.schedule.scenarios)
        islands |= dict(zip(grid.island[trained.buses], trained.names, strict=True))
    if len(islands) > 1:
        first, second, *_ = islands.values()
        raise InputError(
            f"{first!r} and {second!r} lie in different islands, which share no reserves; "
            "replay the errors of one island"
        )
