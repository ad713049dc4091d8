"""Two stages: slow units commit once, and everything else follows each scenario."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

import cvxpy as cp
import numpy as np
import pandas as pd
from pydantic import Field

from ccuc.blocks.timeline import Timeline
from ccuc.errors import InputError
from ccuc.formulations.model import Model
from ccuc.schedule import Schedule
from ccuc.solving.options import Solver
from ccuc.system import Scenarios, System
from ccuc.system.schema import Record, about
from ccuc.system.uncertainty import Uncertainty


class Cvar(Record):
    """Minimise (1 − weight) · expected cost + weight · the mean cost of the worst scenarios."""

    level: Annotated[float, Field(ge=0, lt=1)] = about(
        "The worst scenarios are those beyond this quantile.", 0.95
    )
    weight: Annotated[float, Field(ge=0, lt=1)] = about(
        "Weight on their mean. Below 1, so that the others are still dispatched well.", 0.5
    )


def build_stochastic(
    system: System,
    scenarios: Scenarios,
    *,
    cvar: Cvar | None = None,
    commitment: pd.DataFrame | None = None,
    anchor: int | None = None,
) -> Model:
    """The extensive form. A ``commitment``, periods × units, holds the slow units fixed.

    With an ``anchor``, the scenarios are each period's alternatives rather than whole days: every
    one ramps from that scenario's previous period.
    """
    realised, probabilities = Uncertainty(system, scenarios), scenarios.probabilities
    if anchor is not None:
        _require_anchorable(system, scenarios, anchor, cvar)

    def averse(costs: cp.Expression) -> tuple[cp.Expression, Sequence[cp.Constraint]]:
        assert cvar is not None
        threshold, beyond = cp.Variable(), cp.Variable(len(probabilities), nonneg=True)
        tail = threshold + probabilities @ beyond / (1 - cvar.level)
        objective = (1 - cvar.weight) * (probabilities @ costs) + cvar.weight * tail
        return objective, [costs - threshold <= beyond]

    return Model(
        realised,
        Timeline(system.periods, system.period_hours, np.asarray(probabilities), anchor),
        commitment=commitment,
        objective=None if cvar is None else averse,
        formulation="stochastic",
        scenarios=scenarios,
        anchor=anchor,
    )


def solve_stochastic(
    system: System,
    scenarios: Scenarios,
    *,
    cvar: Cvar | None = None,
    commitment: pd.DataFrame | None = None,
    anchor: int | None = None,
    solver: Solver | None = None,
) -> Schedule:
    """The schedule of least expected cost. The options are those of ``build_stochastic``."""
    model = build_stochastic(system, scenarios, cvar=cvar, commitment=commitment, anchor=anchor)
    return model.solve(solver=solver)


def _require_anchorable(
    system: System, scenarios: Scenarios, anchor: int, cvar: Cvar | None
) -> None:
    if not 0 <= anchor < len(scenarios):
        raise InputError(f"anchor must be a scenario from 0 to {len(scenarios) - 1}, not {anchor}")
    whole_day = [
        name for name in ("tcls", "storage", "shiftable", "deferrable") if system.tables[name]
    ]
    if whole_day or cvar:
        raise InputError(
            f"with an anchor the scenarios are not whole days, which {(whole_day or ['cvar'])[0]} needs"
        )
