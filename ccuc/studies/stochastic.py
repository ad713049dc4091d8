"""Run a study in the two-stage formulation."""

from __future__ import annotations

import numpy as np
import pandas as pd

import forecasting
from ccuc.errors import InfeasibleError, InputError, NoSolutionError
from ccuc.formulations.outcomes import scenario_outcomes, stochastic_value
from ccuc.formulations.stochastic import Cvar, solve_stochastic
from ccuc.jobs import Runner
from ccuc.result import Result
from ccuc.schedule import Schedule
from ccuc.studies.instance import Instance
from ccuc.studies.prepared import HELD_OUT, SCHEDULING
from ccuc.studies.stochastic_scenarios import Sampler, reduced
from ccuc.studies.study import Study
from ccuc.system import Scenarios, ShiftableLoad, System

_DEFAULT_COUNT = 20
_DRAWN_FOR_EACH_KEPT = 10
_MOST_UNREDUCED, _KEPT_OF_MORE = 1000, 100


def run(study: Study, instance: Instance, *, runner: Runner | None = None) -> Result:
    """Schedule on the study's scenarios, and dispatch that commitment on fresh ones."""
    section, solver = study.settings.stochastic, study.settings.solver
    system = with_participation(instance.system, section.participation)
    scenarios, fresh = _scenario_sets(study, instance)
    notes, drawn = [], len(scenarios)
    keep = section.keep or (drawn if drawn <= _MOST_UNREDUCED else _KEPT_OF_MORE)
    if keep < drawn:
        scenarios, distance = reduced(system, scenarios, keep, section.reduction)
        notes.append(
            f"{drawn:,} scenarios are reduced to {len(scenarios):,}, "
            f"at a Kantorovich distance of {distance:,.1f} MW"
        )
    cvar = Cvar(level=section.cvar_level, weight=section.cvar_weight)
    schedule = solve_stochastic(
        system,
        scenarios,
        cvar=cvar if cvar.weight else None,
        method=section.method,
        solver=solver,
        runner=runner,
    )
    tables = {"Expected outcomes": estimates(schedule)}
    try:
        if fresh is not None:
            replay = solve_stochastic(
                system, fresh, commitment=schedule.commitment, solver=solver, runner=runner
            )
            tables["Outcomes on fresh scenarios"] = estimates(replay)
            notes.append(f"the commitment is dispatched on {len(fresh):,} fresh scenarios")
    except (InfeasibleError, NoSolutionError) as error:
        reason = error.causes[0] if isinstance(error, InfeasibleError) else error
        notes.append(f"the commitment has no dispatch in some fresh scenario: {reason}")
    try:
        if section.compare:
            tables["Value of the stochastic solution"] = _comparison(schedule, study, runner)
    except NoSolutionError as error:
        notes.append(f"the comparison is left out: {error}")
    tables["Outcomes by scenario"] = scenario_outcomes(schedule)
    return Result(schedule, notes=notes, tables=tables)


def estimates(schedule: Schedule, *, confidence: float = 0.95) -> pd.DataFrame:
    """A row an outcome: its ``mean``, its interval's ``half_width``, and their ``relative_error``.

    The interval treats the scenarios as a weighted sample. It is missing where there is only one.
    """
    outcomes = scenario_outcomes(schedule)
    weights = outcomes.pop("probability").to_numpy()
    mean = weights @ outcomes
    error = outcomes.apply(forecasting.relative_error, probabilities=weights, confidence=confidence)
    error = error.where(np.isfinite(error))
    table = {"mean": mean, "half_width": error * mean.abs(), "relative_error": error}
    return pd.DataFrame(table).rename_axis("outcome")


def with_participation(system: System, share: float | None) -> System:
    """The system with this participation in its shiftable loads, or else in every load."""
    if share is None:
        return system
    parts = system.shiftable.replace(participation=share) or [
        ShiftableLoad(name=f"{load.name} response", load=load.name, participation=share)
        for load in system.loads
        if np.min(load.mw) >= 0
    ]
    return system.replace(shiftable=parts if share else ())


def _scenario_sets(study: Study, instance: Instance) -> tuple[Scenarios, Scenarios | None]:
    """Those to schedule on, before any reduction, and the fresh ones."""
    section, asked = study.settings.stochastic, study.settings.scenarios
    sampler, modelled = Sampler(instance.system, section, asked.seed), instance.prepared.uncertain
    given = asked.model_fields_set

    def draw(count: int, stream: int) -> Scenarios:
        beside = instance.draw(count, stream) if modelled else None
        return sampler.sample(count, stream, beside=beside)

    if asked.trajectories is not None:
        assert instance.scenarios is not None
        own = sampler.sample(len(instance.scenarios), SCHEDULING, beside=instance.scenarios)
        held = instance.held_out
        return own, held and sampler.sample(len(held), HELD_OUT, beside=held)
    if not modelled and not sampler.random:
        raise InputError(
            "the stochastic formulation needs something uncertain: a history, "
            "scenarios.trajectories, or in [stochastic] a standard deviation or outages"
        )
    fresh_count = asked.held_out if "held_out" in given else _DEFAULT_COUNT
    fresh = draw(fresh_count, HELD_OUT) if fresh_count else None
    if section.branches is not None and "count" not in given:
        if modelled:
            raise InputError("stochastic.branches: a tree cannot hold a history's scenarios")
        return sampler.tree(section.branches), fresh
    usual = _DRAWN_FOR_EACH_KEPT * section.keep if section.keep else _DEFAULT_COUNT
    return draw(asked.count if "count" in given else usual, SCHEDULING), fresh


def _comparison(schedule: Schedule, study: Study, runner: Runner | None) -> pd.DataFrame:
    value = stochastic_value(schedule, solver=study.settings.solver, runner=runner)
    costs = pd.Series(
        {
            "perfect foresight": value.perfect_foresight,
            "stochastic": value.stochastic,
            "mean scenario's commitment": value.mean_commitment,
        }
    )
    table = {"expected_cost": costs, "above_stochastic": costs - value.stochastic}
    return pd.DataFrame(table).rename_axis("plan")
