"""The network block that every formulation uses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import cvxpy as cp
import numpy as np
import pandas as pd

from ccuc.blocks.algebra import flat, placed, selector
from ccuc.blocks.line_limits import LineLimits
from ccuc.blocks.reserves import Reserves
from ccuc.blocks.terms import Block, Cuts, Duals, Injection, Rule, Terms
from ccuc.blocks.timeline import Timeline
from ccuc.system import System
from ccuc.system.network import Network


def nodal(system: System, size: int, injections: Sequence[Injection]) -> cp.Expression:
    """Injections summed by bus, buses × nodes."""
    total = cp.Constant(np.zeros((len(system.buses), size)))
    for injection in injections:
        if len(injection.buses):
            buses = system.buses.positions(map(str, injection.buses))
            total += placed(injection.power, buses, len(system.buses))
    return total


class Grid(Block):
    """Each island balances at each node, and line limits are added as they are violated.

    Lines that are ``out`` (lines × nodes) change that node's flows, and may split its islands.
    """

    def __init__(
        self,
        system: System,
        timeline: Timeline,
        injections: Sequence[Injection],
        *,
        out: np.ndarray,
        reserves: Reserves | None = None,
    ) -> None:
        self._system, self._timeline = system, timeline
        self.injection = nodal(system, timeline.size, injections)
        self._topologies = _topologies(system, out)
        self.limits = [
            LineLimits(system, network, timeline, nodes, self.injection, reserves)
            for network, nodes in self._topologies
            if system.lines
        ]
        island = np.empty(self.injection.shape, int)
        for network, nodes in self._topologies:
            island[:, nodes] = network.island[:, None]
        key = island * timeline.size + np.arange(timeline.size)
        _, self._member, row = np.unique(key, return_index=True, return_inverse=True)
        self._row = row.reshape(island.shape)
        sums = selector(self._row.ravel(), len(self._member)).T
        self._balance = sums @ flat(self.injection) == 0

    def terms(self) -> Terms:
        buses, nodes = np.divmod(self._member, self._timeline.size)
        whole = np.bincount(nodes)[nodes] == 1
        names = self._system.buses.names.to_numpy()[buses]
        where = [
            "the system" if alone else f"the island of bus {name}"
            for alone, name in zip(whole, names, strict=True)
        ]
        periods = self._timeline.period[nodes]
        rule = Rule("power balance", self._balance, where=where, penalty=10, periods=periods)
        return Terms(constraints=[rule])

    @property
    def lazy(self) -> bool:
        return bool(self.limits)

    def cuts(self) -> Sequence[Cuts]:
        if not self.limits:
            return ()
        injection = self.injection.value
        return [cuts for limits in self.limits for cuts in limits.violated(injection)]

    def tables(self, duals: Duals) -> Mapping[str, pd.DataFrame]:
        system, timeline, injection = self._system, self._timeline, self.injection.value
        flows = np.empty((len(system.lines), timeline.size))
        for network, nodes in self._topologies:
            flows[:, nodes] = network.flows(injection[:, nodes])
        saving = duals.of(self._balance)[self._row] + duals.through(self.injection)
        prices = -saving / (timeline.weight * timeline.hours)
        return {
            "flows": timeline.frame(flows, system.lines.names),
            "prices": timeline.frame(prices, system.buses.names),
        }


def _topologies(system: System, out: np.ndarray) -> list[tuple[Network, np.ndarray]]:
    """Each distinct state of the lines, with the nodes that are in it."""
    if not out.any():
        return [(system.network, np.arange(out.shape[1]))]
    states, state = np.unique(out.T, axis=0, return_inverse=True)
    base = system.settings.base_mva
    return [
        (Network(system.buses, system.lines, base, lines), np.flatnonzero(state.ravel() == number))
        for number, lines in enumerate(states)
    ]
