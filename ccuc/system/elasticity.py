"""How load answers prices, and the tariff that it pays when it does not."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from ccuc.errors import InputError, suggestion
from ccuc.system.schema import Amount, Label, Number, Profile, Record, Share, about
from ccuc.system.system import System

Hour = Annotated[float, Field(ge=0, le=24)]


def _tariff(value: Any) -> Any:
    if isinstance(value, str) and value in ("flat", "peak"):
        return value
    try:
        prices = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        prices = np.array(np.nan)
    if prices.ndim > 1 or not np.all(np.isfinite(prices) & (prices > 0)):
        raise ValueError("should be 'flat', 'peak', a positive price, or one such price a period")
    return tuple(prices.tolist()) if prices.ndim else float(prices)


def _square(value: Any) -> tuple[tuple[float, ...], ...]:
    try:
        matrix = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("should be rows of numbers, all of one length") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"should be periods × periods, but has shape {matrix.shape}")
    for row, column in np.argwhere(~np.isfinite(matrix)):
        raise ValueError(f"is missing or infinite in the row of period {row}, column {column}")
    return tuple(map(tuple, matrix.tolist()))


Tariff = Annotated[Literal["flat", "peak"] | float | tuple[float, ...], BeforeValidator(_tariff)]
Matrix = Annotated[tuple[tuple[float, ...], ...], BeforeValidator(_square)]


class Elasticity(Record):
    """Linear demand through each period's load and tariff.

    Δload[t] / load[t] = Σ_s ε[t, s] · (price[s] − tariff[s]) / tariff[s], at the load's own bus.
    Give ε as ``own`` and ``cross``, or as a whole ``matrix``.
    """

    own: Profile = about("Own-price elasticity, zero or negative.", 0.0)
    cross: Number = about("Elasticity to the price of each hour within `cross_hours`.", 0.0)
    cross_hours: Amount = about("How far `cross` reaches, before and after a period.", 1.0)
    matrix: Matrix | None = about(
        "Elasticity of each period's load (row) to each period's price (column).", None
    )
    symmetrise: bool = about(
        "Average each two periods' effects on each other in MW per $/MWh, as the direct welfare "
        "solve needs.",
        False,
    )
    max_decrease: Share = about("The most that a load falls, as a share of it.", 1.0)
    max_increase: Amount | None = about("The most that it rises. Unset, no limit.", None)
    loads: tuple[Label, ...] | None = about("The loads that respond. Unset, all.", None)
    tariff: Tariff = about(
        "The price at which demand is the given load: `flat`, the load-weighted mean of the prices "
        "with fixed load; `peak`, one such mean within `peak_hours` and one outside; or $/MWh.",
        "flat",
    )
    peak_hours: tuple[Hour, Hour] = about(
        "When each day's peak begins and ends, in hours from the start of period 0.", (8.0, 20.0)
    )

    def as_matrix(self, system: System) -> np.ndarray:
        """ε over the system's horizon. An hour's ``cross`` is shared among its periods."""
        periods, hours = system.periods, system.period_hours
        for field in ("own", "matrix", "tariff"):
            if isinstance(given := getattr(self, field), tuple) and len(given) != periods:
                raise InputError(
                    f"Elasticity: {field} covers {len(given)} periods, but the system has {periods}"
                )
        if self.matrix is not None:
            return np.array(self.matrix)
        apart = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods))) * hours
        if self.cross and 0 < self.cross_hours < hours:
            raise InputError(
                f"Elasticity: cross_hours ({self.cross_hours:g}) is shorter than a period"
            )
        matrix = self.cross * hours * (apart <= self.cross_hours + 1e-9)
        np.fill_diagonal(matrix, self.own)
        if fault := dominance_fault(matrix):
            raise InputError(f"Elasticity: {fault}")
        return matrix

    def responders(self, system: System) -> np.ndarray:
        """The positions of the loads that respond.

        :meta private:
        """
        known = system.loads.names
        for name in self.loads or ():
            if name not in known:
                raise InputError(f"Elasticity: there is no load {name!r}{suggestion(name, known)}")
        chosen = known if self.loads is None else known[known.isin(self.loads)]
        if chosen.empty:
            raise InputError("Elasticity: there is no load to respond")
        for part in system.shiftable:
            if part.load in chosen:
                raise InputError(
                    f"Elasticity: load {part.load!r} is shiftable, so it cannot be elastic too; "
                    "name the elastic ones in `loads`"
                )
        return system.loads.positions(chosen)

    def is_peak(self, system: System) -> np.ndarray:
        """For each period, whether it begins within ``peak_hours``, which may span midnight.

        :meta private:
        """
        hour = np.arange(system.periods) * system.settings.period_minutes % 1440 / 60
        begins, ends = self.peak_hours
        after, before = hour >= begins, hour < ends
        return after & before if begins <= ends else after | before

    def _faults(self) -> Iterator[tuple[str, str]]:
        if np.any(np.greater(self.own, 0)):
            yield "own", "own must not be positive: load falls as its price rises, as with -0.2"
        if self.matrix is not None:
            if np.any(self.own) or self.cross:
                yield "matrix", "give either matrix, or own and cross, not both"
            if fault := dominance_fault(np.array(self.matrix)):
                yield "matrix", fault


def dominance_fault(matrix: np.ndarray) -> str | None:
    """What is wrong, unless each row of elasticities is zero or ruled by its negative diagonal."""
    own = np.diagonal(matrix)
    cross = np.abs(matrix - np.diag(own)).sum(axis=1)
    for period in np.flatnonzero(own > 0):
        return f"the own-price elasticity of period {period} is positive ({own[period]:g})"
    weak = np.flatnonzero((cross > 0) & (cross >= -own * (1 - 1e-9)))
    if not weak.size:
        return None
    period = weak[np.argmax((cross + own)[weak])]
    return (
        f"own-price effects must dominate, but in period {period} the cross-price elasticities "
        f"sum to {cross[period]:.4g} in size against an own-price one of {own[period]:.4g}; "
        "strengthen the own effect, or weaken or narrow the cross effects"
    )
