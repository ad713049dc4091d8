"""Commitment, dispatch and reserves that withstand the errors which a risk profile covers."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from ccuc.blocks.reserves import Reserves
from ccuc.blocks.timeline import Timeline
from ccuc.errors import InputError
from ccuc.formulations.deterministic import solve_deterministic
from ccuc.formulations.model import Model
from ccuc.formulations.priced_discarding import solve_with_priced_discards
from ccuc.risk import PROFILES, Percentile, Risk
from ccuc.risk.coverage import Coverage
from ccuc.schedule import Schedule
from ccuc.solving.options import Solver
from ccuc.system import ReserveRules, Scenarios, System
from ccuc.system.uncertainty import Uncertainty, forecast_only


def build_chance_constrained(
    system: System,
    scenarios: Scenarios,
    *,
    risk: Risk,
    rules: ReserveRules | None = None,
    commitment: pd.DataFrame | None = None,
    shortfall_price: float | None = None,
) -> Model:
    """The model with its reserves. A ``commitment``, periods × units, is held fixed."""
    if isinstance(risk, Percentile) and risk.discard == "cost":
        raise InputError('discard="cost" solves many models; use solve_chance_constrained')
    uncertainty = _sample(system, scenarios, risk)
    return _build(uncertainty, risk.cover(uncertainty), risk, rules, commitment, shortfall_price)


def solve_chance_constrained(
    system: System,
    scenarios: Scenarios,
    *,
    risk: Risk,
    rules: ReserveRules | None = None,
    commitment: Literal["joint", "forecast"] | pd.DataFrame = "joint",
    shortfall_price: float | None = None,
    solver: Solver | None = None,
) -> Schedule:
    """The least-cost schedule that keeps every limit in every covered scenario.

    With ``commitment="joint"`` units are committed with the reserves in view, so "infeasible"
    means that no commitment works. ``"forecast"`` commits for the forecast alone, and the gap then
    speaks for that commitment. With a ``shortfall_price``, in $/MW an hour, reserve that cannot be
    bought is priced and reported in ``coverage``.
    """
    solver = solver or Solver()
    uncertainty = _sample(system, scenarios, risk)
    if isinstance(commitment, str) and commitment not in ("joint", "forecast"):
        raise InputError(f"commitment must be 'joint', 'forecast' or a frame, not {commitment!r}")
    first, fixed = None, None if isinstance(commitment, str) else commitment
    if isinstance(commitment, str) and commitment == "forecast":
        first = solve_deterministic(uncertainty.system, solver=solver)
        fixed = first.commitment

    def build(coverage: Coverage) -> Model:
        return _build(uncertainty, coverage, risk, rules, fixed, shortfall_price)

    if isinstance(risk, Percentile) and risk.discard == "cost":
        schedule = solve_with_priced_discards(build, uncertainty, risk, solver)
    else:
        schedule = build(risk.cover(uncertainty)).solve(solver=solver)
    if first is None:
        return schedule
    status = schedule.status if first.status == "optimal" else first.status
    return replace(schedule, status=status, seconds=first.seconds + schedule.seconds)


def _sample(system: System, scenarios: Scenarios, risk: Risk) -> Uncertainty:
    if type(risk) not in PROFILES.values():
        raise InputError(f"risk must be a profile such as ccuc.Percentile(0.05), not {risk!r}")
    if scenarios.outages or np.ptp(scenarios.probabilities) > 1e-12:
        raise InputError(
            "chance constraints take equally likely scenarios with no outages; "
            "for others, use the stochastic formulation"
        )
    return Uncertainty(system, scenarios)


def _build(
    uncertainty: Uncertainty,
    coverage: Coverage,
    risk: Risk,
    rules: ReserveRules | None,
    commitment: pd.DataFrame | None,
    shortfall_price: float | None,
) -> Model:
    system, rules = uncertainty.system, rules or ReserveRules()
    if shortfall_price is not None and not 0 <= shortfall_price < np.inf:
        raise InputError(f"shortfall_price must be a number from 0 up, not {shortfall_price:g}")
    model = Model(
        Uncertainty(system, forecast_only(system)),
        Timeline(system.periods, system.period_hours),
        commitment=commitment,
        formulation="chance-constrained",
        scenarios=uncertainty.scenarios,
        risk=risk,
        rules=rules,
        shortfall_price=shortfall_price,
    )
    model.reserves = Reserves(
        uncertainty,
        coverage,
        rules,
        model.timeline,
        units=model.units,
        sites=model.sites,
        tcls=model.tcls,
        stores=model.storage,
        shortfall_price=shortfall_price,
    )
    return model
