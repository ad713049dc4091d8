"""Units' output: its limits, its ramps and its cost."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ccuc.evaluation.commitment import status
from ccuc.evaluation.findings import Cost, Findings, Injection, Limit, outside
from ccuc.evaluation.plan import Plan
from ccuc.system import Unit


def running(plan: Plan) -> np.ndarray:
    """True where a unit is on and in service."""
    return status(plan)[0] & ~plan.out(plan.system.units)


def audit_units(plan: Plan) -> Findings:
    """A running unit stays between its limits, and any other yields nothing."""
    units = plan.system.units
    if not units:
        return
    runs, power = running(plan), plan.table("dispatch", units)
    least, most = runs * units.values("min_mw"), runs * units.values("max_mw")
    yield Limit("unit limits", units.names, outside(power, least, most))
    yield from _ramps(plan, power, power - least)
    yield Injection(plan.system.buses_of(units), power)
    yield Cost("no_load", runs * units.values("no_load_cost") * plan.hours)
    yield from output_costs(plan, power)


def output_costs(plan: Plan, power: np.ndarray) -> Iterator[Cost]:
    """What the running units' fuel and emissions cost at this output."""
    units = plan.system.units
    hourly = units.values("energy_price") * power + units.values("quadratic_price") * power**2
    for column, unit in enumerate(units):
        if unit.cost_curve:
            hourly[..., column] += _curve(unit, power[..., column])
    yield Cost("energy", running(plan) * hourly * plan.hours)
    tonnes = units.values("emissions_t_per_mwh") * power * plan.hours
    yield Cost("emissions", tonnes * plan.settings.emission_price)


def _curve(unit: Unit, power: np.ndarray) -> np.ndarray:
    mw, cost = np.array(unit.cost_curve).T
    if len(mw) == 1:
        return np.full(power.shape, cost[0])
    piece = np.clip(np.searchsorted(mw, power) - 1, 0, len(mw) - 2)
    return cost[piece] + (np.diff(cost) / np.diff(mw))[piece] * (power - mw[piece])


def _ramps(plan: Plan, power: np.ndarray, above: np.ndarray) -> Iterator[Limit]:
    """Ramps bound the output above the minimum. A unit that fails drops at once.

    Without ``spinning_minutes``, spinning reserve counts as output wherever that could rise.
    """
    units, names, (_, start, stop) = plan.system.units, plan.system.units.names, status(plan)
    reserve = plan.by_class("reserves", "spinning", units) * (
        plan.settings.spinning_minutes is None
    )
    was_on, initial = units.values("initially_on", bool), units.values("initial_mw")
    earlier = plan.before(above, np.where(was_on, initial - units.values("min_mw"), 0))
    rise = above + reserve - earlier - units.values("ramp_up_mw_per_hour") * plan.hours
    fall = earlier - above - units.values("ramp_down_mw_per_hour") * plan.hours
    known, in_service = ~np.isnan(earlier), ~plan.out(units)
    yield Limit("ramp up", names, np.where(known, rise, 0))
    yield Limit("ramp down", names, np.where(known & in_service, fall, 0))

    first = power + reserve - units.values("startup_ramp_mw")
    last = plan.before(power, initial) + plan.continues * plan.before(reserve, 0)
    last -= units.values("shutdown_ramp_mw")
    yield Limit("start-up ramp", names, np.where(start & in_service, first, 0))
    yield Limit("shut-down ramp", names, np.where(stop & known & in_service, last, 0))
