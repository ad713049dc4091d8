"""An elasticity placed on a system: each load's linear demand, in MW and $/MWh."""

from __future__ import annotations

import numpy as np

from ccuc.errors import InputError
from ccuc.system.elasticity import Elasticity, dominance_fault
from ccuc.system.system import System

_SETTLED_MW = 1e-9
_MAX_SWEEPS = 10_000


class DemandCurves:
    """response = slopes · (value − tariff), between ``least`` and ``most``.

    ``value`` is what consumers would pay for one more MWh. It is the price, except where a bound
    holds the response back: a price beyond that point moves no load into other periods either.
    Arrays are responding loads × nodes, with nodes in the order (scenario, period). ``demand``
    is every load's in that form, and ``slopes`` is loads × scenarios × periods × periods.
    """

    def __init__(
        self, system: System, elasticity: Elasticity, demand: np.ndarray, tariff: np.ndarray
    ) -> None:
        self.rows = elasticity.responders(system)
        self.names = system.loads.names[self.rows]
        self.buses = [system.loads[name].bus for name in self.names]
        self.base = np.maximum(demand[self.rows], 0)
        self.tariff = np.tile(tariff, demand.shape[1] // system.periods)
        self.least = -elasticity.max_decrease * self.base
        self.most = np.where(self.base > 0, np.inf, 0.0)
        if elasticity.max_increase is not None:
            self.most = elasticity.max_increase * self.base
        by_day = self.base.reshape(len(self.rows), -1, system.periods, 1)
        self.slopes = by_day * elasticity.as_matrix(system) / tariff
        if elasticity.symmetrise:
            self.slopes = (self.slopes + self.slopes.mT) / 2
            self._require_dominance(by_day, tariff)
        self.own_slope = np.diagonal(self.slopes, axis1=2, axis2=3).reshape(self.base.shape)
        self.responds = self.own_slope < 0
        self.price_slope = np.zeros(self.base.shape)
        """1 / ``own_slope``, or 0 where a load does not respond."""
        np.divide(1, self.own_slope, out=self.price_slope, where=self.responds)

    @property
    def separable(self) -> bool:
        """Whether no period's load depends on another's price."""
        return bool(np.count_nonzero(self.slopes) == np.count_nonzero(self.own_slope))

    @property
    def symmetric(self) -> bool:
        """Whether the curves have an integral that does not depend on the path."""
        return np.allclose(self.slopes, self.slopes.mT, rtol=1e-9, atol=0)

    def at(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(response, value) at these prices. The sweeps contract, since own effects dominate."""
        value = np.broadcast_to(prices, self.base.shape)
        for _ in range(_MAX_SWEEPS):
            wanted = self._effect(value - self.tariff) + self.own_slope * (prices - value)
            response = np.clip(wanted, self.least, self.most)
            before, value = value, prices + (response - wanted) * self.price_slope
            if np.abs(self.own_slope * (value - before)).max() <= _SETTLED_MW:
                break
        return response, value

    def value_of(self, response: np.ndarray, prices: np.ndarray) -> np.ndarray:
        """The inverse demand. ``prices`` stand in where a load does not respond."""
        shape = (*self.slopes.shape[:3], 1)
        rows = np.where(self.responds.reshape(shape), self.slopes, np.eye(shape[2]))
        known = np.where(self.responds, response, prices - self.tariff)
        return self.tariff + np.linalg.solve(rows, known.reshape(shape)).reshape(self.base.shape)

    def benefit(self, response: np.ndarray, value: np.ndarray) -> np.ndarray:
        """$ an hour gained at each node: the inverse demand's integral along a straight line."""
        return ((self.tariff + value) / 2 * response).sum(axis=0)

    def _effect(self, change: np.ndarray) -> np.ndarray:
        return (self.slopes @ change.reshape(*self.slopes.shape[:3], 1)).reshape(self.base.shape)

    def _require_dominance(self, by_day: np.ndarray, tariff: np.ndarray) -> None:
        elasticities = self.slopes * tariff / np.maximum(by_day, _SETTLED_MW)
        for name, days in zip(self.names, elasticities, strict=True):
            for fault in filter(None, map(dominance_fault, days)):
                raise InputError(f"Elasticity: for load {name!r}, once symmetrised, {fault}")
