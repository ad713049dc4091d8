"""Run a study in the two-stage formulation."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ccuc.errors import InfeasibleError, InputError, NoSolutionError
from ccuc.formulations.outcomes import scenario_outcomes, stochastic_value
from ccuc.formulations.stochastic import Cvar, solve_stochastic
from ccuc.jobs import Runner
from ccuc.policies.days import unserved_prices
from ccuc.result import Result
from ccuc.schedule import Schedule
from ccuc.studies.deferrable import compare_policies
from ccuc.studies.estimates import estimates
from ccuc.studies.instance import Instance
from ccuc.studies.prepared import HELD_OUT, SCHEDULING
from ccuc.studies.reduction import reduced, selected
from ccuc.studies.stochastic_scenarios import Sampler
from ccuc.studies.study import Study
from ccuc.system import Scenarios, ShiftableLoad, System

_DEFAULT_COUNT = 20
_DRAWN_FOR_EACH_KEPT = 10
_MOST_UNREDUCED, _KEPT_OF_MORE = 1000, 100
_TRAINING_DAYS = 1000


def run(study: Study, instance: Instance, *, runner: Runner) -> Result:
    """Schedule on the study's scenarios, and dispatch that commitment on fresh ones."""
    section, solver = study.settings.stochastic, study.settings.solver
    system = with_participation(instance.system, section.participation)
    sets = _ScenarioSets(study, instance)
    if study.settings.deferrable.policies:
        _require_policy_inputs(study, system, sets)
    scenarios, notes = _fewer(study, system, sets.population, runner)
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
        if (fresh := sets.fresh) is not None:
            if study.settings.deferrable.policies:
                found, more = compare_policies(
                    study, instance, schedule, sets.training(), fresh, runner
                )
                tables, notes = found | tables, notes + more
            else:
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


class _ScenarioSets:
    """The ``population`` to schedule on, before any reduction, and the ``fresh`` scenarios."""

    def __init__(self, study: Study, instance: Instance) -> None:
        section, asked = study.settings.stochastic, study.settings.scenarios
        self._instance, self._own = instance, asked.trajectories is not None
        sampler = self._sampler = Sampler(instance.system, section, asked.seed)
        modelled, given = instance.prepared.uncertain, asked.model_fields_set
        if self._own:
            assert instance.scenarios is not None
            own, held = instance.scenarios, instance.held_out
            self.population = sampler.sample(len(own), SCHEDULING, beside=own)
            self.fresh = held and sampler.sample(len(held), HELD_OUT, beside=held)
            return
        if not modelled and not sampler.random:
            raise InputError(
                "the stochastic formulation needs something uncertain: a history, "
                "scenarios.trajectories, or in [stochastic] a standard deviation or outages"
            )
        fresh_count = asked.held_out if "held_out" in given else _DEFAULT_COUNT
        self.fresh = self._draw(fresh_count, HELD_OUT) if fresh_count else None
        if section.branches is not None and "count" not in given:
            if modelled:
                raise InputError("stochastic.branches: a tree cannot hold a history's scenarios")
            self.population = sampler.tree(section.branches)
        else:
            usual = _DRAWN_FOR_EACH_KEPT * section.keep if section.keep else _DEFAULT_COUNT
            self.population = self._draw(asked.count if "count" in given else usual, SCHEDULING)

    def training(self) -> Scenarios:
        """Days for a policy to learn from, apart from the fresh ones."""
        return self.population if self._own else self._draw(_TRAINING_DAYS, HELD_OUT + 1)

    def _draw(self, count: int, stream: int) -> Scenarios:
        beside = self._instance.draw(count, stream) if self._instance.prepared.uncertain else None
        return self._sampler.sample(count, stream, beside=beside)


def _require_policy_inputs(study: Study, system: System, sets: _ScenarioSets) -> None:
    """Raise now what the policies would raise after a long solve."""
    if sets.fresh is None:
        raise InputError("deferrable.policies are compared on fresh days; set scenarios.held_out")
    if set(study.settings.deferrable.policies) != {"central"}:
        unserved_prices(system)


def _fewer(
    study: Study, system: System, population: Scenarios, runner: Runner
) -> tuple[Scenarios, list[str]]:
    """The scenarios to schedule on, and a note if they are fewer than were drawn."""
    section, drawn = study.settings.stochastic, len(population)
    keep = section.keep or (drawn if drawn <= _MOST_UNREDUCED else _KEPT_OF_MORE)
    if keep >= drawn:
        return population, []
    if section.reduction == "importance":
        seed, solver = study.settings.scenarios.seed, study.settings.solver
        kept = selected(system, population, keep, seed=seed, solver=solver, runner=runner)
        return kept, [f"{keep:,} of {drawn:,} scenarios are selected by their cost"]
    kept, distance = reduced(system, population, keep, section.reduction)
    how = f"at a Kantorovich distance of {distance:,.1f} MW"
    return kept, [f"{drawn:,} scenarios are reduced to {len(kept):,}, {how}"]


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
