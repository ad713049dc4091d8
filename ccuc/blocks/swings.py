"""How far a forecast error, and the reserves' answer to it, move each flow."""

from __future__ import annotations

import numpy as np

from ccuc.blocks.reserves import Reserves
from ccuc.blocks.watch import Watch
from ccuc.risk.coverage import with_totals
from ccuc.system.network import Network


class Swings:
    """swing = error_scale · a·e + up · deficit + down · surplus, in each phase.

    ``a`` is the line's PTDF at the uncertain columns' buses. ``up`` and ``down`` are the flows
    that the providers' present moves drive, for each MW of the largest covered error.
    """

    def __init__(self, network: Network, reserves: Reserves) -> None:
        self._network, self._coverage = network, reserves.coverage
        self._uncertainty, self.error_scale = reserves.uncertainty, reserves.error_scale
        columns = np.zeros((len(network.buses), len(self._uncertainty.buses)))
        columns[self._uncertainty.buses, np.arange(columns.shape[1])] = 1
        self._by_column = network.transfers(columns)
        self._per_mw = [1 / np.where(mw > 0, mw, np.inf) for mw in reserves.required.values()]
        self.moves = [
            [reserves.injection(way, phase) for way in reserves.required]
            for phase in reserves.phases
        ]

    def update(self) -> None:
        """Read the variables' present values."""
        self._scale = self.error_scale.value
        self._answers = [
            [
                self._network.transfers(move.value) * per_mw
                for move, per_mw in zip(moves, self._per_mw, strict=True)
            ]
            for moves in self.moves
        ]

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Cheap bounds on the swing in any covered scenario and phase, lines × periods."""
        coverage = self._coverage
        middle, radius = (
            (coverage.upper + coverage.lower) / 2,
            (coverage.upper - coverage.lower) / 2,
        )
        # A line's median factor acts on the total error, which is known far better than its parts.
        common = np.median(self._by_column, axis=1, keepdims=True)
        apart = self._by_column - common
        centre, spread = apart @ middle.T * self._scale, np.abs(apart) @ radius.T * self._scale
        common = common * self._scale
        ends = [np.zeros_like(centre)]
        for up, down in self._answers:
            ends += [(up - common) * coverage.line_deficit, (down + common) * coverage.line_surplus]
        return centre - spread + np.min(ends, axis=0), centre + spread + np.max(ends, axis=0)

    def worst(self, watch: Watch) -> tuple[np.ndarray, np.ndarray]:
        """Each watched flow's largest swing, phases × flows, and the error that causes it."""
        weights = np.array([self._weights(watch, phase) for phase in range(len(self.moves))])
        points = np.empty_like(weights)
        for period in np.unique(watch.node):
            here = weights[:, watch.node == period]
            found = self._coverage.worst(period, here.reshape(-1, here.shape[-1]))
            points[:, watch.node == period] = found.reshape(here.shape)
        return (weights * points).sum(axis=-1), points

    def coefficients(self, watch: Watch, points: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """The flow that these errors drive, and the fraction of each move that they call."""
        driven = (watch.combine(self._by_column) * points[:, :-2]).sum(axis=1)
        return driven, [points[:, way - 2] * self._per_mw[way][watch.node] for way in (0, 1)]

    def replay(self, one: Watch, phase: int) -> np.ndarray:
        """One watched flow's swing in every scenario."""
        points = with_totals(self._uncertainty.errors_in(one.node[0]))
        return (points @ self._weights(one, phase)[0]).max(axis=1)

    def _weights(self, watch: Watch, phase: int) -> np.ndarray:
        by_column = watch.combine(self._by_column) * self._scale[watch.node, None]
        return np.column_stack([by_column, *map(watch.of, self._answers[phase])])
