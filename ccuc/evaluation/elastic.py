"""Load that answers prices."""

from __future__ import annotations

import numpy as np

from ccuc.evaluation.findings import SYSTEM, Cost, Findings, Limit, outside
from ccuc.evaluation.plan import Plan
from ccuc.schedule import Equilibrium

_MOST_SWEEPS = 10_000


def audit_elastic(plan: Plan) -> Findings:
    """Each load is within its bounds, and as near its demand curve as the schedule says.

    That is the tolerance for a run that converged, and the stated residual for any other.
    """
    equilibrium, system, loads = plan.schedule.equilibrium, plan.system, plan.system.loads
    response = plan.table("response", loads)
    if equilibrium is None:
        if response.any():
            yield Limit("price response", loads.names, np.abs(response))
        return
    elasticity, tariff = equilibrium.elasticity, np.array(equilibrium.tariff)
    if tariff.shape != (system.periods,) or tariff.min() <= 0:
        yield Limit("tariff", SYSTEM, np.ones((1, 1, 1)), unit="tariff", by_period=False)
        return
    if not isinstance(elasticity.tariff, str):
        off = np.abs(tariff - elasticity.tariff)[None, :, None]
        yield Limit("tariff", SYSTEM, off, unit="$/MWh")

    chosen = np.isin(np.arange(len(loads)), elasticity.responders(system))
    base = plan.actual(loads, "mw").clip(0) * chosen
    least, most = -elasticity.max_decrease * base, np.where(base > 0, np.inf, 0)
    if elasticity.max_increase is not None:
        most = elasticity.max_increase * base
    yield Limit("price response", loads.names, outside(response, least, most))

    slopes = _slopes(plan, equilibrium, base)
    rise = plan.table("prices", system.buses)[..., system.buses_of(loads)] - tariff[:, None]
    allowed = equilibrium.residual_mw
    if equilibrium.converged:
        allowed = min(allowed, equilibrium.tolerance_mw)
    distance = np.abs(response - _demand(slopes, rise, least, most))
    yield Limit("demand curve", loads.names, distance - allowed)

    mean_value = tariff[:, None] + _implied_rise(slopes, response, rise) / 2
    yield Cost("lost_benefit", -mean_value * response * plan.hours)


def _slopes(plan: Plan, equilibrium: Equilibrium, base: np.ndarray) -> np.ndarray:
    """MW per $/MWh, as scenarios × loads × the load's period × the price's period."""
    per_dollar = equilibrium.elasticity.as_matrix(plan.system) / np.array(equilibrium.tariff)
    slopes = np.einsum("ktl,ts->klts", base, per_dollar)
    return (slopes + slopes.swapaxes(2, 3)) / 2 if equilibrium.elasticity.symmetrise else slopes


def _demand(
    slopes: np.ndarray, rise: np.ndarray, least: np.ndarray, most: np.ndarray
) -> np.ndarray:
    """The response to a ``rise`` in prices. Other periods feel only the part short of a bound."""
    own, felt = np.einsum("kltt->ktl", slopes), rise
    for _ in range(_MOST_SWEEPS):
        others = np.einsum("klts,ksl->ktl", slopes, felt) - own * felt
        response = np.clip(own * rise + others, least, most)
        before, felt = felt, np.divide(response - others, own, out=rise.copy(), where=own < 0)
        if np.abs(own * (felt - before)).max() < 1e-8:
            break
    return response


def _implied_rise(slopes: np.ndarray, response: np.ndarray, rise: np.ndarray) -> np.ndarray:
    """The rise in prices that would bring about this response, were there no bounds."""
    idle = np.einsum("kltt->klt", slopes) == 0
    equations = slopes + idle[..., None] * np.eye(slopes.shape[-1])
    known = np.where(idle, rise.swapaxes(1, 2), response.swapaxes(1, 2))
    return np.linalg.solve(equations, known[..., None])[..., 0].swapaxes(1, 2)
