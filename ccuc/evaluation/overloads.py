"""Line flows in scenarios."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ccuc.evaluation.deviations import Deviations
from ccuc.evaluation.findings import TOLERANCE, Limit, outside
from ccuc.evaluation.grid import Grid, Monitored, by_bus
from ccuc.evaluation.plan import Plan
from ccuc.evaluation.response import Response

_VALUES_AT_ONCE = 1_000_000


class _Ellipsoid(NamedTuple):
    """All points ``centre + axes · z`` with ‖z‖ ≤ 1."""

    centre: np.ndarray
    axes: np.ndarray

    @classmethod
    def around(cls, points: np.ndarray) -> _Ellipsoid:
        """One that holds all the columns of ``points``, shaped like their covariance."""
        centre = points.mean(axis=1)
        apart = points - centre[:, None]
        variances, directions = np.linalg.eigh(apart @ apart.T / apart.shape[1])
        spread = np.sqrt(variances.clip(0)) + 1e-6
        standard = (directions / spread).T @ apart
        radius = np.sqrt(np.einsum("cn,cn->n", standard, standard).max())
        return cls(centre, directions * spread * radius)

    def extent(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and greatest value of each row of weights."""
        middle, reach = weights @ self.centre, np.linalg.norm(weights @ self.axes, axis=-1)
        return middle - reach, middle + reach


class Overloads:
    """In each phase a flow is its set point plus weights · (the deviations, deficit, surplus).

    Providers follow their shares however large the error is. Where a direction has no shares, as
    in a deterministic schedule, the loads take up the error in proportion to their size.
    """

    def __init__(
        self,
        plan: Plan,
        grid: Grid,
        injection: np.ndarray,
        deviations: Deviations,
        responses: Sequence[Response],
    ) -> None:
        system, buses = plan.system, deviations.buses
        self._grid, self._deviations, self._secure = grid, deviations, plan.settings.line_security
        self._planned = grid.flows(injection[0].T)[0].T
        self._by_column = grid.changes(by_bus(system, buses, np.eye(len(buses))).T)
        demand = by_bus(system, system.buses_of(system.loads), plan.profile(system.loads, "mw"))
        demand = (demand.clip(0) + 1e-12) * (
            grid.island == grid.island[buses[0] if len(buses) else 0]
        )
        demand /= demand.sum(axis=1, keepdims=True)
        answers = []
        for response in responses:
            left = response.sign - response.injection.sum(axis=2, keepdims=True)
            moves = response.injection + left * demand
            answers.append([grid.changes(phase.T).T for phase in moves])
        self._answers = np.stack(answers, axis=-1)

    def in_scenarios(self) -> tuple[np.ndarray, np.ndarray]:
        """Where any line is overloaded, scenarios × periods, and how often each line is."""
        periods, lines = self._planned.shape
        overloaded = np.zeros((periods, len(self._deviations)), bool)
        counts = np.zeros(lines, int)
        if not self._secure and not len(self._grid.intact().line):
            return overloaded.T, counts
        hulls = [_Ellipsoid.around(self._points(period)) for period in range(periods)]
        reach = [
            np.abs(self._planned[period] + hull.extent(self._weights(period))).max(axis=(0, 1))
            for period, hull in enumerate(hulls)
        ]
        monitored = list(self._monitored(np.max(reach, axis=0)))
        for period, hull in enumerate(hulls):
            for line, passed in self._replay(period, hull, monitored):
                overloaded[period] |= passed
                counts[line] += np.count_nonzero(passed)
        return overloaded.T, counts

    def in_box(self, period: int, lower: np.ndarray, upper: np.ndarray) -> Iterator[Limit]:
        """The limits, at the worst deviations between ``lower`` and ``upper``."""
        weights, planned = self._weights(period), self._planned[period]
        swing = np.maximum(
            _box_maximum(weights, lower, upper), _box_maximum(-weights, lower, upper)
        )
        for monitored in self._monitored(np.abs(planned) + swing.max(axis=0)):
            combined = np.array([monitored.weights @ phase for phase in weights])
            start = monitored.weights @ planned
            high = start + _box_maximum(combined, lower, upper) - monitored.most
            low = monitored.least - start + _box_maximum(-combined, lower, upper)
            worst = np.maximum(high, low).max(axis=0)
            rows = np.flatnonzero(worst > TOLERANCE)
            excess = np.zeros((1, len(self._planned), len(rows)))
            excess[0, period] = worst[rows]
            yield Limit("line risk", self._grid.names(monitored, rows), excess)

    def _monitored(self, peak: np.ndarray) -> Iterator[Monitored]:
        yield self._grid.intact()
        if self._secure:
            yield from self._grid.after_outages(peak)

    def _points(self, period: int) -> np.ndarray:
        """(Deviations, deficit, surplus) × (scenario, step)."""
        deviations = self._deviations.in_period(period)
        count, steps, columns = deviations.shape
        points = np.empty((columns + 2, count * steps))
        points[:-2] = deviations.reshape(count * steps, columns).T
        total = points[:-2].sum(axis=0)
        points[-2], points[-1] = np.maximum(-total, 0), np.maximum(total, 0)
        return points

    def _weights(self, period: int) -> np.ndarray:
        """Phases × lines × (deviations, deficit, surplus)."""
        return np.array([np.hstack([self._by_column, mw]) for mw in self._answers[:, period]])

    def _replay(
        self, period: int, hull: _Ellipsoid, monitored: Sequence[Monitored]
    ) -> Iterator[tuple[int, np.ndarray]]:
        """Each line that may be overloaded, with a flag for each scenario."""
        lines, weights, least, most = self._endangered(period, hull, monitored)
        if not len(lines):
            return
        points = self._points(period)
        step = max(1, _VALUES_AT_ONCE // points.shape[1])
        for line in np.unique(lines):
            passed, own = np.zeros(points.shape[1], bool), np.flatnonzero(lines == line)
            for rows in np.split(own, range(step, len(own), step)):
                swings = weights[rows] @ points
                passed |= ((swings > most[rows, None]) | (swings < least[rows, None])).any(axis=0)
            yield line, passed.reshape(len(self._deviations), -1).max(axis=1)

    def _endangered(
        self, period: int, hull: _Ellipsoid, monitored: Sequence[Monitored]
    ) -> tuple[np.ndarray, ...]:
        """Line, weights, and least and greatest swing of each flow that the hull cannot clear."""
        found = []
        for phase in self._weights(period):
            for flows in monitored:
                weights, start = flows.weights @ phase, flows.weights @ self._planned[period]
                least, most = flows.least - start - TOLERANCE, flows.most - start + TOLERANCE
                close = outside(np.array(hull.extent(weights)), least, most).max(axis=0) > 0
                found.append((flows.line[close], weights[close], least[close], most[close]))
        return tuple(map(np.concatenate, zip(*found, strict=True)))


def _box_maximum(weights: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """The greatest a·e + up·max(−ξ, 0) + down·max(ξ, 0) in a box, for rows (a, up, down).

    On the side of the box where side·ξ ≥ 0 this is some c·e. By duality its maximum there is the
    least, over λ ≥ 0, of the whole box's maximum of (c + side·λ)·e, which bends where a
    coefficient changes sign.
    """
    best = np.full(weights.shape[:-1], -np.inf)
    for side, answer, corner in ((-1, weights[..., -2], lower), (1, weights[..., -1], upper)):
        if side * corner.sum() >= 0:
            slopes = weights[..., :-2] + side * answer[..., None]
            least = np.full_like(best, np.inf)
            for multiplier in (np.zeros_like(best), *np.moveaxis((-side * slopes).clip(0), -1, 0)):
                tilted = slopes + side * multiplier[..., None]
                least = np.minimum(least, np.maximum(tilted * lower, tilted * upper).sum(axis=-1))
            best = np.maximum(best, least)
    return best
