"""Load that is curtailed in some periods and made up in others."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ccuc.evaluation.findings import TOLERANCE, Cost, Findings, Injection, Limit, outside
from ccuc.evaluation.plan import Plan
from ccuc.system import ShiftableLoad


def audit_shiftable(plan: Plan) -> Findings:
    """While curtailed a load gives up between its minimum and maximum; otherwise it may make up."""
    parts, loads = plan.system.shiftable, plan.system.loads
    if not parts:
        return
    names, hosts = parts.names, loads.positions(part.load for part in parts)
    expected, demand = plan.profile(loads, "mw")[:, hosts], plan.actual(loads, "mw")[..., hosts]
    shifted, curtailed = plan.table("shifted", parts), plan.table("shift_status", parts) > 0.5

    offered = parts.values("participation") * expected
    most = np.minimum(np.fmin(offered, plan.profile(parts, "max_curtail_mw")), demand.clip(0))
    ceiling = plan.profile(parts, "max_mw")
    room = (np.where(np.isnan(ceiling), expected.max(axis=0), ceiling) - expected).clip(0)
    least = np.where(curtailed, plan.profile(parts, "min_curtail_mw"), -room)
    yield Limit("shifted power", names, outside(shifted, least, most * curtailed))

    forgone = shifted.sum(axis=1, keepdims=True) * plan.hours
    beyond = outside(forgone, 0, parts.values("max_forgone_mwh"))
    yield Limit("shifted energy", names, beyond, unit="MWh", by_period=False)
    served = expected - shifted
    change = np.abs(served - plan.before(served, served[:, 0]))
    yield Limit("shifting ramp", names, change - parts.values("ramp_mw_per_hour") * plan.hours)
    yield from _durations(plan, curtailed)

    firm = np.where(shifted >= most - TOLERANCE, (demand - most).clip(0), 0)
    yield Limit(
        "shifting before shedding", names, plan.table("lost_load", loads)[..., hosts] - firm
    )
    yield Injection(plan.system.buses_of(parts), shifted)
    for column, part in enumerate(parts):
        lost = _worth_lost(part, expected[:, [column]], served[..., [column]])
        yield Cost("lost_benefit", lost * plan.hours)


def _durations(plan: Plan, curtailed: np.ndarray) -> Iterator[Limit]:
    parts = plan.system.shiftable
    was_curtailed = plan.before(curtailed, False)
    fields = parts.values("min_curtailed_hours"), parts.values("min_served_hours")
    early = np.where(was_curtailed, *fields) - plan.hours_held(curtailed, False, np.inf)
    early = np.where(curtailed != was_curtailed, early, 0)
    yield Limit("shifting duration", parts.names, early, unit="h")


def _worth_lost(part: ShiftableLoad, expected: np.ndarray, served: np.ndarray) -> np.ndarray:
    """$ an hour: each block's price, times how much less of that block is served than expected."""
    edges = [-np.inf, *(share * expected for share, _ in part.bids[1:]), np.inf]
    lost = np.zeros(served.shape)
    for (_, price), low, high in zip(part.bids, edges, edges[1:], strict=False):
        lost += price * (np.clip(expected, low, high) - np.clip(served, low, high))
    return lost
