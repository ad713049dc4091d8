"""Line limits as cuts: at the set points, in every covered scenario, and after any one outage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np
from scipy import sparse

from ccuc.blocks.algebra import entries
from ccuc.blocks.reserves import Reserves
from ccuc.blocks.swings import Swings
from ccuc.blocks.terms import Cuts, Duals
from ccuc.blocks.timeline import Timeline
from ccuc.blocks.watch import Watch, endangered
from ccuc.risk.discarding import Pressure
from ccuc.system import System
from ccuc.system.network import Network

_TOLERANCE_MW = 1e-6


@dataclass(frozen=True)
class _Found:
    """Cuts made for one phase, with what they watch."""

    cuts: Cuts
    watch: Watch
    phase: int


class LineLimits:
    """Finds the limits that a solution violates, for the ``nodes`` that share one ``network``.

    Bounds on every flow pick the few that are in danger. Those alone are replayed in the covered
    scenarios, and each line, node, phase and direction yields its one worst row.
    """

    def __init__(
        self,
        system: System,
        network: Network,
        timeline: Timeline,
        nodes: np.ndarray,
        injection: cp.Expression,
        reserves: Reserves | None,
    ) -> None:
        self._network, self._timeline, self._nodes = network, timeline, nodes
        self._injection, self._secure = injection, system.settings.line_security
        uncertain = reserves is not None and reserves.uncertainty.names
        self._swings = Swings(network, reserves) if reserves and uncertain else None
        self._found: list[_Found] = []

    def violated(self, injection: np.ndarray) -> Iterator[Cuts]:
        """The cuts that the present values call for. Set points come first, being cheap."""
        flows = self._network.flows(injection[:, self._nodes])
        watch = endangered(self._network, flows, flows, secure=self._secure)
        watch = watch.worst(watch.of(flows) - watch.limit, _TOLERANCE_MW)[0]
        if len(watch):
            yield self._cuts(watch, self._rows(watch))
        if self._swings is not None:
            yield from self._violated_in_scenarios(self._swings, flows)

    def pressures(self, duals: Duals) -> list[Pressure]:
        """For each flow that binds in a scenario, its price and its swing in every scenario."""
        if self._swings is None:
            return []
        self._swings.update()
        prices: dict[tuple[int, ...], tuple[float, Watch]] = {}
        for found in self._found:
            dual = duals.of_cuts(found.cuts)
            for row in np.flatnonzero(dual > 1e-7):
                one = found.watch.take(np.array([row]))
                key = (found.phase, one.node[0], one.line[0], one.outage[0], one.sign[0])
                prices[key] = (prices.get(key, (0.0, one))[0] + dual[row], one)
        return [
            Pressure(int(node), price, self._swings.replay(one, phase))
            for (phase, node, *_), (price, one) in prices.items()
        ]

    def _violated_in_scenarios(self, swings: Swings, flows: np.ndarray) -> Iterator[Cuts]:
        swings.update()
        least, greatest = swings.bounds()
        watch = endangered(self._network, flows + least, flows + greatest, secure=self._secure)
        if not len(watch):
            return
        for phase, (swing, point) in enumerate(zip(*swings.worst(watch), strict=True)):
            worst, chosen = watch.worst(watch.of(flows) + swing - watch.limit, _TOLERANCE_MW)
            if len(worst):
                rows = self._rows(worst)
                cuts = self._cuts(worst, rows, " in a covered scenario")
                site_flow, shares = swings.coefficients(worst, point[chosen])
                scale = entries(worst.node, site_flow, self._timeline.size)
                responses = [
                    (moves, self._spread(rows * share[:, None], worst))
                    for moves, share in zip(swings.moves[phase], shares, strict=True)
                    if share.any()
                ]
                cuts = replace(cuts, terms=[*cuts.terms, (swings.error_scale, scale), *responses])
                self._found.append(_Found(cuts, worst, phase))
                yield cuts

    def _rows(self, watch: Watch) -> np.ndarray:
        """The watched flows' PTDF rows."""
        lines, where = np.unique([watch.line, watch.outage], return_inverse=True)
        ptdf, (line, outage) = self._network.ptdf(lines), where.reshape(2, -1)
        rows = watch.sign[:, None] * (ptdf[line] + watch.factor[:, None] * ptdf[outage])
        return np.where(np.abs(rows) > 1e-11, rows, 0)

    def _spread(self, rows: np.ndarray, watch: Watch) -> sparse.csr_array:
        """Rows over buses as rows over (bus, node), each at its own node."""
        row, bus = np.nonzero(rows)
        column = bus * self._timeline.size + self._nodes[watch.node][row]
        return sparse.csr_array((rows[row, bus], (row, column)), (len(rows), self._injection.size))

    def _cuts(self, watch: Watch, rows: np.ndarray, when: str = "") -> Cuts:
        names = self._network.lines.names.to_numpy()
        periods = self._timeline.period[self._nodes[watch.node]]
        labels = [
            (
                f"line limit{when}",
                f"line {names[line]}" + ("" if line == lost else f" with line {names[lost]} out"),
                int(period),
            )
            for line, lost, period in zip(watch.line, watch.outage, periods, strict=True)
        ]
        upper = watch.limit - watch.combine(self._network.shift_flows[:, None])[:, 0]
        return Cuts(
            terms=[(self._injection, self._spread(rows, watch))], upper=upper, labels=labels
        )
