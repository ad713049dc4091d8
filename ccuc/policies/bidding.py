"""Deferrable loads as hourly demand curves, after Papavasiliou and Oren's eqs. 13 to 18."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ccuc.errors import InputError
from ccuc.policies.days import Totals, unserved_prices, window
from ccuc.policies.merit_order import MeritOrder
from ccuc.policies.policy import Offers, Policy, dispatch
from ccuc.solving.options import Solver
from ccuc.system import DemandBid, Scenarios, System
from ccuc.system.uncertainty import forecast_only

_BLOCKS = 16
_TOLERANCE = 1e-3
"""The share of the energy by which calibrated bids may miss it."""
_SENSITIVITIES = (16, 4, 1, 0.25, 0.05, 0)
"""Elasticities at the retail price between which a slope is sought, steepest first."""
_MOST_DISPATCHES = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class Bidding(Policy):
    """A load asks for ``q·(D/D̄ + slope·(anchor_price − price))`` MW, from 0 to its rate.

    q is its mean rate over its window, D the period's firm load, and D̄ that window's expected one.
    """

    slope: float
    """The fall in demand for each $/MWh, as a share of q."""
    anchor_price: float
    """$/MWh at which the load just follows firm load."""
    delivered_share: float = np.nan
    """The share of the energy that the bids take on the mean day."""
    _expected_firm: np.ndarray = field(repr=False)

    def offers(self, system: System, day: Totals, prices: np.ndarray) -> Offers:
        edges, offers = _price_edges(system), []
        for load, worth in zip(system.deferrable, unserved_prices(system), strict=True):
            is_open = window(load, system.periods)
            rate = load.energy_mwh / (is_open.sum() * system.period_hours)
            following = day.firm[0] / self._expected_firm[is_open].mean()
            wanted = following + self.slope * (self.anchor_price - edges[:, None])
            steps = np.vstack([np.clip(rate * wanted, 0, load.max_mw) * is_open, 0 * is_open])
            bids = []
            for number, (more, less) in enumerate(pairwise(steps)):
                if (more > less).any():
                    value = self._value(following - (more + less) / (2 * rate), worth)
                    name = f"{load.name}, block {number}"
                    bids.append(DemandBid(name=name, bus=load.bus, mw=more - less, price=value))
            offers.append(bids)
        return offers

    def _value(self, below_following: np.ndarray, worth: float) -> tuple[float, ...] | float:
        """The inverse demand function, up to what unserved energy costs."""
        if not self.slope:
            return worth
        return tuple(np.minimum(self.anchor_price + below_following / self.slope, worth))


def calibrate_bids(
    system: System,
    commitment: pd.DataFrame,
    *,
    retail_price: float = 130.0,
    elasticity: float | None = None,
    solver: Solver | None = None,
) -> Bidding:
    """Bids that take the deferrable loads' energy on the system's mean day.

    As in the paper, the curves pass through the ``retail_price``, and the steepest slope that
    delivers the energy is sought. Where prices stay below retail only a slope of 0 does, and the
    loads follow firm load. An ``elasticity`` at the retail price fixes the slope instead, and the
    curves' level is calibrated.
    """
    if not retail_price > 0 or not (elasticity is None or elasticity < 0):
        raise InputError("retail_price must be above 0, and an elasticity below 0")
    highest, mean_day = unserved_prices(system).max(), forecast_only(system)
    firm = Totals.of(system, mean_day).firm[0]
    if firm.min() <= 0:
        raise InputError(f"bids follow firm load, and there is none in period {firm.argmin()}")
    base = Bidding(slope=0.0, anchor_price=retail_price, _expected_firm=firm)

    def bidding(unknown: float) -> Bidding:
        if elasticity is None:
            return replace(base, slope=unknown)
        return replace(base, slope=-elasticity / retail_price, anchor_price=unknown)

    @cache
    def surplus(unknown: float) -> float:
        return _delivered_share(bidding(unknown), system, mean_day, commitment, solver) - 1

    if elasticity is None:
        found = _root(surplus, [sensitivity / retail_price for sensitivity in _SENSITIVITIES])
    else:
        found = _root(surplus, [highest, *_price_edges(system)[[-1, _BLOCKS // 2]], -retail_price])
    return replace(bidding(found), delivered_share=1 + surplus(found))


def _delivered_share(
    bidding: Bidding, system: System, day: Scenarios, on: pd.DataFrame, solver: Solver | None
) -> float:
    offers = bidding.offers(system, Totals.of(system, day), np.empty(0))
    delivered = dispatch(system, day, offers, on, solver).power.sum() * system.period_hours
    wanted = system.deferrable.values("energy_mwh").sum()
    return delivered / wanted if wanted else 1.0


def _root(surplus: Callable[[float], float], trials: list[float]) -> float:
    """The first root among or between the ``trials``, or else the trial that comes nearest.

    A dispatch has integers, so the surplus can jump across zero. The nearest value then stands.
    """
    tried: list[float] = []

    def sign_of(unknown: float) -> float:
        tried.append(unknown)
        return 0.0 if abs(surplus(unknown)) <= _TOLERANCE else surplus(unknown)

    for first, second in pairwise(trials):
        if sign_of(first) * sign_of(second) <= 0:
            brentq(sign_of, first, second, maxiter=_MOST_DISPATCHES, disp=False)
            break
    return min(tried, key=lambda unknown: max(abs(surplus(unknown)), _TOLERANCE))


def _price_edges(system: System) -> np.ndarray:
    """Where the curves are cut into blocks: at 0, and at even steps along the merit order."""
    order = MeritOrder(system)
    share = np.cumsum(order.mw) / order.mw.sum()
    at = np.searchsorted(share, np.linspace(0, 1, _BLOCKS) - 1e-9)
    return np.append(min(order.price[0], 0), order.price[at])
