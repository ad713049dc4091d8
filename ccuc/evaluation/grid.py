"""The validator's own DC power flow, from bus angles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ccuc.system import System

_FACTORS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Monitored:
    """Limited flows: each row of ``weights`` combines the lines' flows into one.

    It is the flow on ``line``, after the loss of line ``lost`` unless that is −1.
    """

    line: np.ndarray
    lost: np.ndarray
    weights: sparse.csr_array
    least: np.ndarray
    most: np.ndarray


class Grid:
    """The network without the lines that are ``out``. Arrays have a row a bus or a row a line.

    Each island's last bus is grounded, and takes up whatever the island does not balance.
    """

    def __init__(self, system: System, out: np.ndarray | None = None) -> None:
        self.system, lines, count = system, system.lines, len(system.buses)
        self.live = np.ones(len(lines), bool) if out is None else ~out
        self._from = system.buses.positions(line.from_bus for line in lines)
        self._to = system.buses.positions(line.to_bus for line in lines)
        impedance = lines.values("reactance_pu") * lines.values("tap_ratio")
        self._mw_per_radian = (self.live * system.settings.base_mva / impedance)[:, None]
        self._shift = np.radians(lines.column("phase_shift_degrees"))
        self.rating = lines.values("rating_mw")
        emergency = lines.values("emergency_rating_mw")
        self._emergency = np.where(np.isnan(emergency), self.rating, emergency)

        ends = (self._from[self.live], self._to[self.live])
        links = sparse.coo_array((np.ones(self.live.sum()), ends), (count, count))
        islands, self.island = connected_components(links, directed=False)
        self.grounded = np.zeros(islands, int)
        np.maximum.at(self.grounded, self.island, np.arange(count))
        buses = sparse.eye_array(count, format="csr")
        self._leaving = sparse.csc_array((buses[self._from] - buses[self._to]).T)
        admittance = self._leaving @ (self._leaving.T * self._mw_per_radian)
        ground = sparse.diags_array(np.isin(np.arange(count), self.grounded).astype(float))
        floating = buses - ground
        self._floating = floating.diagonal()[:, None]
        self._solve = splu(sparse.csc_array(floating @ admittance @ floating + ground)).solve

    def flows(self, injection: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each line's flow in MW, and the angle across it in degrees."""
        across = self._across(injection + self._leaving @ (self._mw_per_radian * self._shift))
        return self._mw_per_radian * (across - self._shift), np.degrees(across)

    def changes(self, injection: np.ndarray) -> np.ndarray:
        """What a change in injection adds to the flows."""
        return self._mw_per_radian * self._across(injection)

    def intact(self) -> Monitored:
        """Every line that has a rating or an angle limit, with both as bounds on its flow."""
        low, high = (
            np.radians(self.system.lines.column(f"{end}_angle_degrees")) for end in ("min", "max")
        )
        angles = np.hstack([np.fmax(low, -np.inf), np.fmin(high, np.inf)])
        line = np.flatnonzero(self.live & (np.isfinite(self.rating) | np.isfinite(angles).any(1)))
        least, most = np.sort(self._mw_per_radian[line] * (angles - self._shift)[line]).T
        rating, lost = self.rating[line], np.full(len(line), -1)
        weights = sparse.eye_array(len(self.live), format="csr")[line]
        return Monitored(line, lost, weights, np.maximum(least, -rating), np.minimum(most, rating))

    def after_outages(self, peak: np.ndarray) -> Iterator[Monitored]:
        """The flows that one outage could overload, when no line carries more than its ``peak``.

        Losing a line is the same as sending, from end to end, a transfer that it carries in full.
        A line whose loss would split its island is passed over.
        """
        live, count = np.flatnonzero(self.live), len(self.live)
        step = max(1, _FACTORS_AT_ONCE // max(count, 1))
        for first in range(0, len(live), step):
            lost = live[first : first + step]
            moved, own = (
                self.changes(self._leaving[:, lost].toarray()),
                (lost, np.arange(len(lost))),
            )
            elsewhere = 1 - moved[own]
            meshed = np.abs(elsewhere) > 1e-8
            factors = moved / np.where(meshed, elsewhere, 1)
            close = peak[:, None] + np.abs(factors) * peak[lost] > self._emergency[:, None]
            close[own] = False
            line, column = np.nonzero(close & meshed & self.live[:, None])
            each = sparse.eye_array(count, format="csr")
            weights = each[line] + sparse.diags_array(factors[line, column]) @ each[lost[column]]
            rating = self._emergency[line]
            yield Monitored(line, lost[column], sparse.csr_array(weights), -rating, rating)

    def names(self, monitored: Monitored, rows: np.ndarray) -> list[str]:
        """Some monitored flows, in the user's terms."""
        names = self.system.lines.names.to_numpy()
        return [
            f"line {names[line]}" + ("" if lost < 0 else f" with line {names[lost]} out")
            for line, lost in zip(monitored.line[rows], monitored.lost[rows], strict=True)
        ]

    def _across(self, injection: np.ndarray) -> np.ndarray:
        angles = self._solve(self._floating * injection)
        return angles[self._from] - angles[self._to]


def by_bus(system: System, buses: np.ndarray, mw: np.ndarray) -> np.ndarray:
    """Components on the last axis, summed into the system's buses."""
    total = np.zeros((*mw.shape[:-1], len(system.buses)))
    np.add.at(total.T, buses, mw.T)
    return total
