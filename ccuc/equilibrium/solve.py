"""From a run with fixed load, through its tariff, to the equilibrium with elastic load."""

from __future__ import annotations

import logging
from dataclasses import replace

import numpy as np

from ccuc.equilibrium import pies, welfare
from ccuc.equilibrium.market import Found
from ccuc.equilibrium.methods import Pies, Welfare
from ccuc.equilibrium.tariffs import tariff_of
from ccuc.errors import InputError, NoSolutionError
from ccuc.formulations.deterministic import build_deterministic
from ccuc.formulations.model import Model
from ccuc.formulations.stochastic import build_stochastic
from ccuc.schedule import Equilibrium, Schedule
from ccuc.solving.options import Clock, Solver
from ccuc.system import Scenarios, System
from ccuc.system.demand_curves import DemandCurves
from ccuc.system.elasticity import Elasticity

log = logging.getLogger(__name__)

_STEPS, _MAX_ENTRIES = 50, 20_000_000
"""A curve takes about so many steps and a slope a period; more entries than this take gigabytes."""


def solve_price_responsive(
    system: System,
    elasticity: Elasticity,
    *,
    scenarios: Scenarios | None = None,
    anchor: int | None = None,
    method: Pies | Welfare | None = None,
    reference: Schedule | None = None,
    solver: Solver | None = None,
) -> Schedule:
    """Commitment, prices and loads that agree with each other. Read ``equilibrium.converged``.

    ``scenarios`` and ``anchor`` are those of ``solve_stochastic``; load and prices then follow each
    scenario. ``method`` defaults to ``Pies()``. ``reference`` is the same problem's schedule with
    fixed load, and is solved here, in at most half the time limit, unless it is given.
    """
    method, solver = method or Pies(), solver or Solver()
    if not isinstance(method, Pies | Welfare):
        raise InputError(f"method must be ccuc.Pies() or ccuc.Welfare(), not {method!r}")
    clock = Clock(solver.time_limit)
    _require_solvable(system, elasticity, 1 if scenarios is None else len(scenarios))
    model = _fixed_load(system, scenarios, anchor)
    if reference is None:
        reference = _in_half_the_time(_fixed_load(system, scenarios, anchor), solver)
    _require_same_problem(reference, model, scenarios)
    tariff = tariff_of(elasticity, reference, model.loads.demand)
    curves = DemandCurves(model.system, elasticity, model.loads.demand, tariff)

    if not curves.responds.any():
        found = _unmoved(reference, model, curves)
    elif isinstance(method, Pies):
        found = pies.solve(model, curves, method, solver, clock)
    else:
        found = welfare.solve(model, curves, method, solver, clock)
    if found.outcome != "converged":
        log.warning("no equilibrium: %s, residual %.2g MW", found.outcome, found.residual_mw)
    equilibrium = Equilibrium(
        elasticity=elasticity,
        tariff=tariff.tolist(),
        method="pies" if isinstance(method, Pies) else "welfare",
        outcome=found.outcome,
        residual_mw=found.residual_mw,
        tolerance_mw=method.tolerance_mw,
        iterations=found.iterations,
        commitments=found.commitments,
        reference_cost=reference.cost,
        reference_operating_cost=reference.operating_cost,
    )
    return replace(found.schedule, equilibrium=equilibrium, seconds=clock.elapsed)


def _require_solvable(system: System, elasticity: Elasticity, scenarios: int) -> None:
    """Refuse a bad elasticity, or too large a problem, before the reference run takes any time."""
    loads, periods = len(elasticity.responders(system)), system.periods
    if loads * scenarios * periods * max(periods, _STEPS) > _MAX_ENTRIES:
        raise InputError(
            f"{loads:,} elastic loads × {scenarios:,} scenarios × {periods:,} periods are too many "
            "demand curves; use fewer scenarios or periods, or name fewer `loads`"
        )
    elasticity.as_matrix(system)


def _fixed_load(system: System, scenarios: Scenarios | None, anchor: int | None) -> Model:
    if scenarios is not None:
        return build_stochastic(system, scenarios, anchor=anchor)
    if anchor is not None:
        raise InputError("an anchor is one of the scenarios, but none were given")
    return build_deterministic(system)


def _in_half_the_time(model: Model, solver: Solver) -> Schedule:
    half = solver.replace(time_limit=solver.time_limit and solver.time_limit / 2)
    try:
        return model.solve(solver=half)
    except NoSolutionError as error:
        raise NoSolutionError(f"the run with fixed load has half the time, and {error}") from None


def _unmoved(reference: Schedule, model: Model, curves: DemandCurves) -> Found:
    """With no elasticity, the reference run is the equilibrium."""
    response = model.timeline.frame(np.zeros(curves.base.shape), curves.names)
    schedule = replace(reference, response=response)
    return Found(schedule, "converged" if reference.status == "optimal" else "time limit", 0, 0, 1)


def _require_same_problem(reference: Schedule, model: Model, scenarios: Scenarios | None) -> None:
    same = (
        reference.system == model.system
        and reference.formulation == ("deterministic" if scenarios is None else "stochastic")
        and reference.anchor == model.timeline.anchor
        and reference.equilibrium is None
    )
    if same and scenarios is not None and reference.scenarios is not None:
        same = np.array_equal(reference.scenarios.errors, scenarios.errors)
        same = same and np.array_equal(reference.probabilities, scenarios.probabilities)
    if not same:
        raise InputError(
            "the reference must be a schedule with fixed load of the same system, scenarios and "
            "anchor"
        )
