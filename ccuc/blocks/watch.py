"""Flows that may pass their limit, in the intact network or after one line's outage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields

import numpy as np

from ccuc.system.network import Network

_OUTAGES_AT_ONCE = 256


@dataclass(frozen=True)
class Watch:
    """sign · (flow[line] + factor · flow[outage]) ≤ limit at a node, one entry a watched flow.

    In the intact network ``outage`` is the line itself and ``factor`` is 0.
    """

    line: np.ndarray
    outage: np.ndarray
    factor: np.ndarray
    node: np.ndarray
    sign: np.ndarray
    limit: np.ndarray

    def __len__(self) -> int:
        return len(self.line)

    def take(self, rows: np.ndarray) -> Watch:
        """Some of the entries."""
        return Watch(*(getattr(self, item.name)[rows] for item in fields(self)))

    def of(self, flows: np.ndarray) -> np.ndarray:
        """The watched values of flows given as lines × nodes."""
        own, lost = flows[self.line, self.node], flows[self.outage, self.node]
        return self.sign * (own + self.factor * lost)

    def combine(self, by_line: np.ndarray) -> np.ndarray:
        """The watched rows of a matrix that has a row a line."""
        rows = by_line[self.line] + self.factor[:, None] * by_line[self.outage]
        return self.sign[:, None] * rows

    def worst(self, excess: np.ndarray, tolerance: float) -> tuple[Watch, np.ndarray]:
        """The entry of largest excess for each line, node and sign, and its position."""
        order = np.flatnonzero(excess > tolerance)
        order = order[np.argsort(-excess[order], kind="stable")]
        keys = np.column_stack([self.line, self.node, self.sign])[order]
        chosen = order[np.unique(keys, axis=0, return_index=True)[1]]
        return self.take(chosen), chosen


def endangered(network: Network, least: np.ndarray, greatest: np.ndarray, *, secure: bool) -> Watch:
    """Every limit that flows between ``least`` and ``greatest`` (lines × nodes) could pass."""
    found = []
    for sign, flows, limit in zip((-1, 1), (least, greatest), network.limits, strict=True):
        line, node = np.nonzero(sign * flows > sign * limit[:, None])
        signs = np.full(len(line), sign)
        found.append(Watch(line, line, np.zeros(len(line)), node, signs, sign * limit[line]))
    if secure:
        found += _after_outages(network, least, greatest)
    return Watch(*map(np.concatenate, zip(*map(astuple, found), strict=True)))


def _after_outages(network: Network, least: np.ndarray, greatest: np.ndarray) -> Iterator[Watch]:
    outages = np.flatnonzero(network.in_service & ~network.splitting)
    rating = network.emergency_ratings
    middle, radius = (greatest + least) / 2, (greatest - least) / 2
    peak = (np.abs(middle) + radius).max(axis=1)
    for first in range(0, len(outages), _OUTAGES_AT_ONCE):
        some = outages[first : first + _OUTAGES_AT_ONCE]
        factors = network.outage_factors(some)
        factors[some, np.arange(len(some))] = np.nan
        line, column = np.nonzero(peak[:, None] + np.abs(factors) * peak[some] > rating[:, None])
        lost, factor = some[column], factors[line, column]
        centre = middle[line] + factor[:, None] * middle[lost]
        spare = rating[line, None] - radius[line] - np.abs(factor)[:, None] * radius[lost]
        for sign in (-1, 1):
            pair, node = np.nonzero(sign * centre > spare)
            signs = np.full(len(pair), sign)
            yield Watch(line[pair], lost[pair], factor[pair], node, signs, rating[line[pair]])
