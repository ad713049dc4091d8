"""Piecewise-linear costs as files give them."""

from __future__ import annotations

import numpy as np

Points = list[tuple[float, float]]

ROUNDING = 0.01
"""A point this far above a convex curve, in $ an hour, is put down to rounding."""


def lower_hull(points: Points) -> tuple[Points, float]:
    """The greatest convex curve under the points, and how far above it any of them lies."""
    hull: Points = []
    for x, y in sorted(points):
        if hull and x == hull[-1][0]:
            continue
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) > _slope(hull[-1], (x, y)):
            hull.pop()
        hull.append((x, y))
    if len(hull) == len(points):
        return hull, 0.0
    outputs, costs = np.array(points).T
    return hull, float((costs - np.interp(outputs, *np.array(hull).T)).max())


def _slope(left: tuple[float, float], right: tuple[float, float]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])
