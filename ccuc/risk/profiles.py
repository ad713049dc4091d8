"""Risk profiles: each picks the errors to cover, and states what it promises."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from ccuc.errors import InputError
from ccuc.risk.certificate import box_sample_size, require_probability
from ccuc.risk.coverage import BoxCoverage, Coverage, SampleCoverage
from ccuc.risk.discarding import keep_by_day, keep_by_period
from ccuc.system.uncertainty import Uncertainty

Scope = Literal["hour", "day"]
Epsilon = float | Sequence[float]


@dataclass(frozen=True)
class Risk(ABC):
    """With ``scope`` "hour" each period's constraints hold together with probability 1 − ε.

    With "day" the whole horizon's do.
    """

    _: KW_ONLY
    scope: Scope = "hour"

    def __post_init__(self) -> None:
        _require_choice("scope", self.scope, ("hour", "day"))

    @abstractmethod
    def cover(self, uncertainty: Uncertainty) -> Coverage:
        """The errors that a schedule must withstand.

        :meta private:
        """

    @abstractmethod
    def promised(self, uncertainty: Uncertainty) -> tuple[np.ndarray, np.ndarray]:
        """ε in each period, for the reserves and for the lines.

        :meta private:
        """

    def tightened(self, factor: float | np.ndarray) -> Self:
        """The same profile with every ε multiplied by ``factor``, a number or one a period.

        :meta private:
        """
        return self


@dataclass(frozen=True)
class Robust(Risk):
    """Cover every scenario."""

    def cover(self, uncertainty: Uncertainty) -> Coverage:
        everything = np.ones(uncertainty.totals[0].shape, bool)
        return SampleCoverage(uncertainty, everything, everything)

    def promised(self, uncertainty: Uncertainty) -> tuple[np.ndarray, np.ndarray]:
        return (np.zeros(uncertainty.system.periods),) * 2


@dataclass(frozen=True)
class Percentile(Risk):
    """Cover all but ⌊εN⌋ of the N scenarios.

    ``epsilon`` is a number or one a period, and ``line_epsilon`` gives the lines their own.
    ``discard="even"`` takes ``deficit_share`` of them from the deficit's tail and the rest from the
    surplus's. ``"cost"`` starts there, then trades tails, periods and lines by their prices.
    """

    epsilon: Epsilon
    _: KW_ONLY
    line_epsilon: Epsilon | None = None
    deficit_share: float = 0.5
    discard: Literal["even", "cost"] = "even"

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_choice("discard", self.discard, ("even", "cost"))
        if not 0 <= self.deficit_share <= 1:
            raise InputError(f"deficit_share must be from 0 to 1, not {self.deficit_share:g}")
        _settle(self, "epsilon")
        if self.line_epsilon is not None:
            _settle(self, "line_epsilon")

    def cover(self, uncertainty: Uncertainty) -> Coverage:
        reserves, lines = self.allowances(uncertainty)
        kept = self._keep(uncertainty, reserves)
        same = np.array_equal(reserves, lines)
        return SampleCoverage(uncertainty, kept, kept if same else self._keep(uncertainty, lines))

    def promised(self, uncertainty: Uncertainty) -> tuple[np.ndarray, np.ndarray]:
        periods = uncertainty.system.periods
        lines = self.epsilon if self.line_epsilon is None else self.line_epsilon
        return _by_period(self.epsilon, periods), _by_period(lines, periods)

    def allowances(self, uncertainty: Uncertainty) -> tuple[np.ndarray, np.ndarray]:
        """How many scenarios may go uncovered in each period, for reserves and for lines.

        :meta private:
        """
        count = len(uncertainty.scenarios)
        reserves, lines = (np.floor(e * count + 1e-9) for e in self.promised(uncertainty))
        return reserves.astype(int), lines.astype(int)

    def tightened(self, factor: float | np.ndarray) -> Self:
        lines = None if self.line_epsilon is None else np.multiply(self.line_epsilon, factor)
        changes: dict[str, Any] = {
            "epsilon": np.multiply(self.epsilon, factor),
            "line_epsilon": lines,
        }
        return replace(self, **changes)

    def _keep(self, uncertainty: Uncertainty, counts: np.ndarray) -> np.ndarray:
        least, greatest = uncertainty.totals
        if self.scope == "hour":
            return keep_by_period(least, greatest, counts, self.deficit_share)
        risky = counts > 0
        kept = keep_by_day(least[:, risky], greatest[:, risky], counts.max(), self.deficit_share)
        return kept[:, None] | ~risky


@dataclass(frozen=True)
class Hybrid(Percentile):
    """Robust in ``robust_periods`` and percentile in the others.

    Without that list, a period is robust where the RMS of the total error is above
    ``rms_threshold`` times the day's largest.
    """

    _: KW_ONLY
    robust_periods: Sequence[int] | None = None
    rms_threshold: float = 0.7

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.rms_threshold <= 1:
            raise InputError(f"rms_threshold must be from 0 to 1, not {self.rms_threshold:g}")
        if self.robust_periods is not None:
            object.__setattr__(self, "robust_periods", tuple(map(int, self.robust_periods)))

    def promised(self, uncertainty: Uncertainty) -> tuple[np.ndarray, np.ndarray]:
        reserves, lines = super().promised(uncertainty)
        risky = ~self._robust(uncertainty)
        return reserves * risky, lines * risky

    def _robust(self, uncertainty: Uncertainty) -> np.ndarray:
        periods = range(uncertainty.system.periods)
        if self.robust_periods is None:
            rms = np.sqrt(sum(np.mean(total**2, axis=0) for total in uncertainty.totals) / 2)
            return rms > self.rms_threshold * rms.max()
        for period in set(self.robust_periods) - set(periods):
            raise InputError(f"robust_periods lists {period}, outside 0 to {periods[-1]}")
        return np.isin(periods, self.robust_periods)


@dataclass(frozen=True)
class Box(Risk):
    """Cover all of the smallest box around just enough scenarios.

    With confidence 1 − ``beta``, that box holds 1 − ``epsilon`` of the probability.
    """

    epsilon: Epsilon
    _: KW_ONLY
    beta: float = 0.01

    def __post_init__(self) -> None:
        super().__post_init__()
        _settle(self, "epsilon")
        require_probability("epsilon", float(np.min(self.epsilon)))
        require_probability("beta", self.beta)

    def cover(self, uncertainty: Uncertainty) -> Coverage:
        scenarios = uncertainty.scenarios
        dimensions = len(uncertainty.names) * (scenarios.periods if self.scope == "day" else 1)
        sizes = [box_sample_size(e, self.beta, dimensions) for e in self.promised(uncertainty)[0]]
        if max(sizes) > len(scenarios):
            raise InputError(
                f"a box at epsilon {np.min(self.epsilon):g} in {dimensions} dimensions needs "
                f"{max(sizes):,} scenarios, and there are {len(scenarios):,}"
            )
        return BoxCoverage(*uncertainty.extent(sizes))

    def promised(self, uncertainty: Uncertainty) -> tuple[np.ndarray, np.ndarray]:
        return (_by_period(self.epsilon, uncertainty.system.periods),) * 2

    def tightened(self, factor: float | np.ndarray) -> Self:
        changes: dict[str, Any] = {"epsilon": np.multiply(self.epsilon, factor)}
        return replace(self, **changes)


PROFILES: dict[str, type[Risk]] = {
    "robust": Robust,
    "percentile": Percentile,
    "hybrid": Hybrid,
    "box": Box,
}


def _require_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")


def _settle(risk: Risk, field: str) -> None:
    """Check an ε, and store it as a float or a tuple."""
    try:
        values = np.asarray(getattr(risk, field), dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim > 1 or not values.size:
        raise InputError(f"{field} must be a number, or one number a period")
    for value in values[values != 0]:
        require_probability(field, value)
    if risk.scope == "day" and len(np.unique(values[values > 0])) > 1:
        raise InputError(f"with scope 'day', {field} is one number for the whole day")
    object.__setattr__(risk, field, tuple(values.tolist()) if values.ndim else float(values))


def _by_period(epsilon: Epsilon, periods: int) -> np.ndarray:
    if np.ndim(epsilon) and np.size(epsilon) != periods:
        raise InputError(f"epsilon has {np.size(epsilon)} values, but there are {periods} periods")
    return np.full(periods, epsilon, dtype=float)
