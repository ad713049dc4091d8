"""Spend the allowed risk where it saves the most."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ccuc.errors import InfeasibleError, NoSolutionError
from ccuc.formulations.model import Assembled, Model
from ccuc.risk import Percentile
from ccuc.risk.coverage import Coverage, SampleCoverage
from ccuc.risk.discarding import Pressure, costliest_first
from ccuc.schedule import Schedule
from ccuc.solving import search
from ccuc.solving.options import Clock, Solver
from ccuc.system.uncertainty import Uncertainty

_ROUNDS = 5


def solve_with_priced_discards(
    build: Callable[[Coverage], Model], uncertainty: Uncertainty, risk: Percentile, solver: Solver
) -> Schedule:
    """Start from the even choice, then choose again by the prices of tails and binding lines.

    Prices change with the choice, so each round uses the mean of all prices so far. The cheapest
    round is returned, which is never dearer than the even choice.
    """
    clock, coverage = Clock(solver.time_limit), risk.cover(uncertainty)
    least, greatest = uncertainty.totals
    tails = {"up": np.maximum(-least, 0), "down": np.maximum(greatest, 0)}
    prices = {way: np.zeros(least.shape[1]) for way in tails}
    lines: list[Pressure] = []
    schedules: list[Schedule] = []
    for _ in range(_ROUNDS):
        model = build(coverage)
        assembled = Assembled(model)
        try:
            solution = search.solve(assembled.problem, solver, clock)
        except (InfeasibleError, NoSolutionError):
            if not schedules:
                raise
            break
        schedules.append(assembled.schedule(solution, clock))
        assert model.reserves is not None
        for way in tails:
            prices[way] += np.maximum(model.reserves.marginal_cost(solution.duals, way), 0)
        lines += [p for limits in assembled.grid.limits for p in limits.pressures(solution.duals)]
        reserves = [
            Pressure(period, price, tails[way][:, period])
            for way in tails
            for period, price in enumerate(prices[way])
        ]
        coverage = _cover(uncertainty, risk, reserves + lines)
    best = min(schedules, key=lambda schedule: schedule.objective)
    return replace(best, seconds=clock.elapsed)


def _cover(uncertainty: Uncertainty, risk: Percentile, pressures: Sequence[Pressure]) -> Coverage:
    """Reserves and lines discard from the head of one order, so their risks do not add up."""
    allowances = np.array(risk.allowances(uncertainty))
    periods = np.flatnonzero(allowances.max(axis=0))
    kept = np.ones((2, *uncertainty.totals[0].shape), bool)
    for group in [periods] if risk.scope == "day" else periods[:, None]:
        felt = [pressure for pressure in pressures if pressure.period in group]
        order = costliest_first(felt, allowances[:, group].max(initial=0))
        for family, counts in zip(kept, allowances, strict=True):
            for period in group:
                family[order[: counts[period]], period] = False
    return SampleCoverage(uncertainty, *kept)
