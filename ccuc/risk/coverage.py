"""The set of errors that a schedule must withstand, and its worst members.

Units see only the total error ξ, so for them the set reduces to each period's largest deficit and
surplus. A line sees a·e + up·max(−ξ, 0) + down·max(ξ, 0), and asks the set for its maximiser.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ccuc.system.uncertainty import Uncertainty

_CHUNK = 1_000_000
"""The most line-scenario pairs held at once."""


class Coverage(ABC):
    """Errors in injection. ``lower`` and ``upper`` (periods × columns) enclose them all."""

    deficit: np.ndarray
    surplus: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    line_deficit: np.ndarray
    line_surplus: np.ndarray

    @abstractmethod
    def worst(self, period: int, weights: np.ndarray) -> np.ndarray:
        """The covered (e, deficit, surplus) that maximises each row (a, up, down) of weights."""


def with_totals(errors: np.ndarray) -> np.ndarray:
    """Errors with their deficit and surplus appended along the last axis."""
    total = (errors @ np.ones(errors.shape[-1]))[..., None]
    return np.concatenate([errors, np.maximum(-total, 0), np.maximum(total, 0)], axis=-1)


class SampleCoverage(Coverage):
    """Chosen scenarios. ``reserves`` and ``lines`` are scenarios × periods, true where covered."""

    def __init__(self, uncertainty: Uncertainty, reserves: np.ndarray, lines: np.ndarray) -> None:
        self._uncertainty, self._lines = uncertainty, lines
        least, greatest = uncertainty.totals
        self.deficit, self.line_deficit = (
            -least.min(axis=0, where=kept, initial=0) + 0.0 for kept in (reserves, lines)
        )
        self.surplus, self.line_surplus = (
            greatest.max(axis=0, where=kept, initial=0) for kept in (reserves, lines)
        )
        self.lower, self.upper = uncertainty.extent()

    def worst(self, period: int, weights: np.ndarray) -> np.ndarray:
        errors = self._uncertainty.errors_in(period)[self._lines[:, period]]
        points = with_totals(errors.reshape(-1, errors.shape[-1]))
        rows = max(1, _CHUNK // len(points))
        chunks = (weights[first : first + rows] for first in range(0, len(weights), rows))
        return points[np.concatenate([(chunk @ points.T).argmax(axis=1) for chunk in chunks])]


class BoxCoverage(Coverage):
    """Every error between ``lower`` and ``upper``."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray) -> None:
        self.lower, self.upper = lower, upper
        self.deficit = self.line_deficit = np.maximum(-lower.sum(axis=1), 0)
        self.surplus = self.line_surplus = np.maximum(upper.sum(axis=1), 0)

    def worst(self, period: int, weights: np.ndarray) -> np.ndarray:
        # Among errors of equal total the best fills the columns in falling order of weight. Along
        # that path the value is piecewise linear, and bends only at corners and where ξ = 0.
        lower, width = self.lower[period], self.upper[period] - self.lower[period]
        order = np.argsort(-weights[:, :-2], axis=1)
        filled_after = np.cumsum(width[order], axis=1)
        filled_before = np.empty_like(filled_after)
        np.put_along_axis(filled_before, order, filled_after - width[order], axis=1)
        stops = np.column_stack([np.tile([0, -lower.sum()], (len(weights), 1)), filled_after])
        points = with_totals(lower + np.clip(stops[:, :, None] - filled_before[:, None], 0, width))
        best = np.einsum("lkc,lc->lk", points, weights).argmax(axis=1)
        return points[np.arange(len(weights)), best]
