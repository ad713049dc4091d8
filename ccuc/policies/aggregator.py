"""The aggregator's dynamic program, after Papavasiliou and Oren's eqs. 19 to 22."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

_TOLERANCE_MW = 1e-9


@dataclass(frozen=True, eq=False)
class Aggregator:
    """Supplies ``energy`` from free wind and a limited purchase, at one of ``levels`` rates.

    A state is a lattice node and the number of steps supplied so far, where a step is one level
    for one period. The last step may be a part of one.
    """

    energy: float
    max_mw: float
    is_open: np.ndarray
    unserved_price: float
    hours: float
    levels: int
    price: np.ndarray
    """Periods × nodes, as is ``wind``."""
    wind: np.ndarray
    transition: np.ndarray
    margin: np.ndarray
    """The MW that it counts on being able to buy, by period."""

    @cached_property
    def remaining(self) -> np.ndarray:
        """MWh left after each number of steps."""
        step = self.hours * self.max_mw / (self.levels - 1)
        most = int(self.is_open.sum()) * (self.levels - 1)
        count = min(ceil(self.energy / step - 1e-9), most) if step else 0
        return np.maximum(self.energy - step * np.arange(count + 1), 0)

    @cached_property
    def values(self) -> tuple[np.ndarray, np.ndarray]:
        """The expected cost of the day by first node, and of what follows each period.

        The second is periods × nodes × steps supplied by the period's end.
        """
        periods, nodes = self.price.shape
        following = np.empty((periods, nodes, len(self.remaining)))
        following[-1] = self.unserved_price * self.remaining
        for period in reversed(range(periods)):
            seen = self.price[period], self.wind[period], self.margin[period]
            value = self._costs(period, *seen, following[period]).min(axis=-1)
            if period:
                following[period - 1] = self.transition @ value
        return value[:, 0], following

    def supply(
        self, nodes: np.ndarray, price: np.ndarray, wind: np.ndarray, margin: np.ndarray
    ) -> np.ndarray:
        """MW by period on one day. Each choice sees its own period's values, and no later one."""
        supplied, power = 0, np.zeros(len(nodes))
        for period, node in enumerate(nodes):
            seen = price[[period]], wind[[period]], margin[period]
            costs = self._costs(period, *seen, self.values[1][period, [node]])[0, supplied]
            # Of equally good levels the highest is the safest, since real days leave the lattice.
            level = np.flatnonzero(costs <= costs.min() + 1e-9 * (1 + abs(costs.min())))[-1]
            power[period], supplied = self._rates[supplied, level], self._after[supplied, level]
        return power

    @cached_property
    def _after(self) -> np.ndarray:
        """Steps supplied after a period, by steps before it × level."""
        count = len(self.remaining)
        return np.minimum(np.add.outer(np.arange(count), np.arange(self.levels)), count - 1)

    @cached_property
    def _rates(self) -> np.ndarray:
        return (self.remaining[:, None] - self.remaining[self._after]) / self.hours

    def _costs(
        self, period: int, price: np.ndarray, wind: np.ndarray, margin: float, after: np.ndarray
    ) -> np.ndarray:
        """Each choice's cost from this period on, as nodes × steps supplied × levels."""
        bought = np.maximum(self._rates - wind[:, None, None], 0)
        allowed = (bought <= margin + _TOLERANCE_MW) & (self.is_open[period] | (self._rates == 0))
        cost = price[:, None, None] * bought * self.hours + after[:, self._after]
        return np.where(allowed, cost, np.inf)
