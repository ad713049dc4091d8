"""The shares and reserves of a chance-constrained schedule."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ccuc.evaluation.deviations import fixed_cut, site_scale
from ccuc.evaluation.findings import SYSTEM, Cost, Findings, Limit, outside
from ccuc.evaluation.plan import Plan
from ccuc.evaluation.response import Response
from ccuc.evaluation.units import running
from ccuc.system import ReserveRules
from ccuc.system.uncertainty import Uncertainty

_CLASSES = (
    ("secondary", "units", "secondary_reserve", "secondary_price"),
    ("redispatch", "units", "redispatch_reserve", "redispatch_price"),
    ("tcl", "tcls", "tcl_reserve", "reserve_price"),
    ("storage_secondary", "storage", "storage_reserve", "reserve_price"),
    ("storage_redispatch", "storage", "storage_reserve", "reserve_price"),
)


def audit_reserves(plan: Plan, response: Response, connected: np.ndarray) -> Findings:
    """What was bought in one direction answers the stated error, and can be delivered.

    ``connected`` is true at the buses of the island in which the errors arise.
    """
    yield from _shares(plan, response)
    for strain in response.strains:
        name = strain.family if strain.family == "reserve bought" else f"reserve: {strain.family}"
        yield Limit(name, strain.where, strain.excess(response.answered)[None], unit=strain.unit)
    yield _unit_headroom(plan, response)
    for kind, table, part, price in _CLASSES:
        providers = plan.system.tables[table]
        mw = response.bought(kind, providers)[None]
        offers = np.array([getattr(provider, "offers_reserve", True) for provider in providers])
        able = connected[plan.system.buses_of(providers)] * offers
        yield Limit("reserve providers", providers.names, outside(mw, 0, np.where(able, np.inf, 0)))
        yield Cost(part, mw * plan.profile(providers, price) * plan.hours)


def audit_error_scale(plan: Plan, sample: Uncertainty, sizes: Sequence[int] | None) -> Findings:
    """Errors shrink by no more than the fraction of the output that is curtailed.

    Curtailment leaves a site's minimum even at its lowest output in the first ``sizes`` scenarios.
    """
    sites, scale = plan.system.sites, site_scale(plan)
    cut = fixed_cut(plan, scale)
    yield Limit(
        "error scale", SYSTEM, outside(plan.table("coverage", ["error_scale"]), 0, 1), unit=""
    )
    yield Limit("error scale", sites.names, -cut[None])
    lowest = plan.profile(sites, "forecast_mw")
    lowest[:, sample.sites] += sample.extent(sizes)[0][:, sample.is_site].clip(max=0)
    lowest = lowest.clip(0)
    floor = np.minimum(plan.profile(sites, "min_mw"), lowest)
    yield Limit("curtailment", sites.names, (floor - (scale * lowest - cut))[None])


def audit_shortfall(plan: Plan) -> Findings:
    """Reserve goes unbought only where that has a price."""
    short = plan.table("coverage", ["shortfall_up", "shortfall_down"])
    price = plan.schedule.shortfall_price
    beyond = outside(short, 0, 0 if price is None else np.inf)
    yield Limit("reserve shortfall", ["upward reserve", "downward reserve"], beyond)
    yield Cost("reserve_shortfall", (price or 0) * short * plan.hours)


def _shares(plan: Plan, response: Response) -> Iterator[Limit]:
    """No share is negative, and each phase's add up. Both are measured in MW of the answer."""
    tables, rules = plan.system.tables, plan.schedule.rules or ReserveRules()
    total = {}
    for kind, table, *_ in (*_CLASSES, ("recovery", "units")):
        shares = response.shares(kind, tables[table])
        where = [f"{kind}_{response.way} of {name}" for name in tables[table].names]
        yield Limit("reserve shares", where, -shares[None] * response.answered)
        total[kind] = shares.sum(axis=1)
    missing = {
        "secondary": 1 - total["secondary"] - total["tcl"] - total["storage_secondary"],
        "redispatch": 1 - total["redispatch"] - total["storage_redispatch"],
        "recovery": rules.recovery_rate * total["tcl"] - total["recovery"],
    }
    where = [f"the sum of {kind}_{response.way}" for kind in missing]
    off = np.abs(np.column_stack(list(missing.values())))
    yield Limit("reserve shares", where, off[None] * response.answered)


def _unit_headroom(plan: Plan, response: Response) -> Limit:
    units, rules = plan.system.units, plan.schedule.rules or ReserveRules()
    edge = running(plan) * units.values("max_mw" if response.way == "up" else "min_mw")
    room = response.sign * (edge - plan.table("dispatch", units))
    secondary, redispatch = (response.bought(kind, units) for kind in ("secondary", "redispatch"))
    held = secondary + redispatch if rules.stacked else np.maximum(secondary, redispatch)
    return Limit("reserve headroom", units.names, held - room)
