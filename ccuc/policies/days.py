"""Days as the policies see them: totals of firm load and wind."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ccuc.errors import InputError
from ccuc.system import DeferrableLoad, Scenarios, System
from ccuc.system.uncertainty import Uncertainty


@dataclass(frozen=True, eq=False)
class Totals:
    """MW as days × periods. ``other`` is the output of all sites that are not wind."""

    firm: np.ndarray
    wind: np.ndarray
    other: np.ndarray

    @classmethod
    def of(cls, system: System, days: Scenarios) -> Totals:
        """The totals in each scenario."""
        available, demand = Uncertainty(system, days).realised()
        is_wind = system.sites.values("kind", str) == "wind"
        parts = (demand, available[is_wind], available[~is_wind])
        return cls(*(part.sum(axis=0).reshape(len(days), -1) for part in parts))


def window(load: DeferrableLoad, periods: int) -> np.ndarray:
    """True in the periods in which the load can be served."""
    period, last = np.arange(periods), periods if load.last_period is None else load.last_period
    return (load.first_period <= period) & (period <= last)


def unserved_prices(system: System) -> np.ndarray:
    """$/MWh that each deferrable load goes without."""
    if not system.deferrable:
        raise InputError("the system has no deferrable load for this policy to serve")
    for load in system.deferrable:
        if load.unserved_price is None:
            raise InputError(
                f"deferrable load {load.name!r} needs an unserved_price, because bids and coupling "
                "may leave energy unserved"
            )
    return system.deferrable.values("unserved_price")
