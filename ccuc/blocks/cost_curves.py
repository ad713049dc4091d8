"""The units' cost curves as arrays."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ccuc.system import Table, Unit

_FIRST_ERROR = 2e-3
"""The first tangents miss a quadratic cost by about this share of the cost at full output."""


class CostCurves:
    """Every unit's hourly cost, without no-load, as a function of output above the minimum."""

    def __init__(self, units: Table[Unit]) -> None:
        self._least = units.values("min_mw")
        self.span = units.values("max_mw") - self._least
        self.quadratic = units.values("quadratic_price")
        self._linear = units.values("energy_price")
        pieces = [_pieces(unit) for unit in units]
        width = max(map(len, pieces))
        padded = np.array([rows + rows[-1:] * (width - len(rows)) for rows in pieces])
        self._slopes, self._intercepts = padded[..., 0], padded[..., 1]
        self._corners = [np.array([mw for mw, _ in unit.cost_curve[1:-1]]) for unit in units]
        everyone = np.arange(len(units))
        self.at_minimum = self.cost(everyone, np.zeros(len(units)))[0]
        self.first_slope = self.cost(everyone, np.zeros(len(units)), nudge=1e-7)[1]

    def bend(self, unit: np.ndarray, above: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Value and slope of the cost beyond its first tangent."""
        value, slope = self.cost(unit, above)
        first = self.first_slope[unit]
        return value - self.at_minimum[unit] - first * above, slope - first

    def first_tangents(self) -> tuple[np.ndarray, np.ndarray]:
        """(unit, output above the minimum) of the tangents that the model starts with."""
        full = np.abs(self.cost(np.arange(len(self.span)), self.span)[0])
        needed = self.span / 2 * np.sqrt(self.quadratic / (_FIRST_ERROR * np.maximum(full, 1)))
        points = []
        for unit, span in enumerate(self.span):
            corners = self._corners[unit] - self._least[unit]
            edges = np.append(corners[(corners > 1e-6) & (corners < span - 1e-6)], span)
            even = np.linspace(0, span, min(int(np.ceil(needed[unit])), 12) + 1)[1:]
            points.append(np.concatenate([(edges[:-1] + edges[1:]) / 2, even]))
        units = np.repeat(np.arange(len(points)), [len(row) for row in points])
        return units, np.concatenate(points)

    def cost(
        self, unit: np.ndarray, above: np.ndarray, nudge: float = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Value and slope. A ``nudge`` picks the piece to the right of a corner."""
        mw = self._least[unit] + above
        slopes = np.broadcast_to(self._slopes[unit], (*mw.shape, self._slopes.shape[1]))
        lines = slopes * (mw[..., None] + nudge) + self._intercepts[unit]
        piece = np.take_along_axis(slopes, lines.argmax(axis=-1)[..., None], -1)[..., 0]
        linear, quadratic = self._linear[unit], self.quadratic[unit]
        value = lines.max(axis=-1) + linear * mw + quadratic * mw**2
        return value, piece + linear + 2 * quadratic * mw


def _pieces(unit: Unit) -> list[tuple[float, float]]:
    """(slope, intercept) of each straight piece of a unit's cost curve."""
    if len(unit.cost_curve) < 2:
        return [(0.0, unit.cost_curve[0][1] if unit.cost_curve else 0.0)]
    slopes = [(d - b) / (c - a) for (a, b), (c, d) in pairwise(unit.cost_curve)]
    return [(m, y - m * x) for m, (x, y) in zip(slopes, unit.cost_curve, strict=False)]
