"""The errors that reach the grid."""

from __future__ import annotations

import numpy as np

from ccuc.errors import InputError
from ccuc.evaluation.plan import Plan
from ccuc.evaluation.sites import curtailment_prices
from ccuc.system import Scenarios
from ccuc.system.areas import Areas
from ccuc.system.uncertainty import Uncertainty


def site_scale(plan: Plan) -> np.ndarray:
    """The share of each site's actual output that curtailment leaves, periods × sites.

    It is ``error_scale`` at the curtailable sites that the schedule took as uncertain.
    """
    scale, trained = np.ones((plan.shape[1], len(plan.system.sites))), plan.schedule.scenarios
    if trained is not None and not plan.schedule.coverage.empty:
        sites = Uncertainty(plan.system, trained).sites
        sites = sites[~np.isnan(curtailment_prices(plan)[sites])]
        scale[:, sites] = plan.table("coverage", ["error_scale"])[0]
    return scale


def fixed_cut(plan: Plan, scale: np.ndarray) -> np.ndarray:
    """MW curtailed at each site on top of the fraction, periods × sites."""
    sites = plan.system.sites
    return plan.table("curtailment", sites)[0] - (1 - scale) * plan.profile(sites, "forecast_mw")


class Deviations:
    """Each uncertain site's or load's injection, less what the schedule counts on.

    A curtailed site yields its share of the actual output less its fixed cut, or else nothing.
    """

    def __init__(self, plan: Plan, scenarios: Scenarios) -> None:
        system, placed = plan.system, Uncertainty(plan.system, scenarios)
        if scenarios.outages:
            raise InputError(
                "reserves are replayed against forecast errors, not outages; dispatch those with "
                "solve_stochastic(system, scenarios, commitment=schedule.commitment)"
            )
        self.scenarios, self.names, self.buses = scenarios, placed.names, placed.buses
        trained = plan.schedule.scenarios
        further = [] if trained is None else Uncertainty(system, trained).buses.tolist()
        self.areas = Areas(system, self.buses, further)
        """The islands that have these errors, or the schedule's own, to answer."""
        sites, shape = placed.is_site, (system.periods, len(placed.names))
        expected, scale, self._cut = np.empty(shape), np.ones(shape), np.zeros(shape)
        expected[:, sites] = plan.profile(system.sites, "forecast_mw")[:, placed.sites]
        expected[:, ~sites] = plan.profile(system.loads, "mw")[:, placed.loads]
        scale[:, sites] = (by_site := site_scale(plan))[:, placed.sites]
        self._cut[:, sites] = fixed_cut(plan, by_site)[:, placed.sites].clip(0)
        self._gain, self._expected = placed.signs * scale, expected
        self._offset = scenarios.forecast.to_numpy() - expected

    def __len__(self) -> int:
        return len(self.scenarios)

    def in_period(self, period: int, scenarios: slice = slice(None)) -> np.ndarray:
        """Scenarios × steps in the period × columns."""
        steps = self.scenarios.steps_per_period
        errors = self.scenarios.errors[scenarios, period * steps : (period + 1) * steps]
        gain, cut = self._gain[period], self._cut[period]
        # With each column's scenarios side by side in memory, NumPy's loops are long and quick.
        deviations = np.add(errors, self._offset[period], order="F")
        deviations *= gain
        if cut.any():
            output = deviations + gain * self._expected[period]
            deviations += (cut - output.clip(0)).clip(0)
        return deviations

    def calls(self, period: int, scenarios: slice = slice(None)) -> np.ndarray:
        """Each area's deficit and then each one's surplus, calls × scenarios × steps."""
        deviations = self.in_period(period, scenarios)
        count, steps, columns = deviations.shape
        totals = self.areas.weights[period].T @ deviations.reshape(count * steps, columns).T
        return np.vstack([-totals, totals]).clip(0).reshape(-1, count, steps)

    def points(self, period: int) -> np.ndarray:
        """(The deviations, then the calls) × (scenario, step)."""
        deviations = self.in_period(period)
        count, steps, columns = deviations.shape
        points = np.empty((columns + 2 * len(self.areas), count * steps))
        points[:columns] = deviations.reshape(count * steps, columns).T
        totals = self.areas.weights[period].T @ points[:columns]
        points[columns:] = np.vstack([-totals, totals]).clip(0)
        return points
