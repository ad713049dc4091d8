"""The DC network: islands, flows and distribution factors from one sparse factorisation."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from ccuc.errors import InputError
from ccuc.system.grid import Bus, Line
from ccuc.system.table import Table


class Network:
    """Flows are ``PTDF · injection + shift_flows``. The PTDF is only ever formed row by row.

    The first bus of each island is its reference. Lines marked in ``out`` carry nothing.
    """

    def __init__(
        self, buses: Table[Bus], lines: Table[Line], base_mva: float, out: np.ndarray | None = None
    ) -> None:
        self.buses, self.lines = buses, lines
        self.in_service = np.ones(len(lines), bool) if out is None else ~out
        self._from = buses.positions(line.from_bus for line in lines)
        self._to = buses.positions(line.to_bus for line in lines)
        reactance = lines.values("reactance_pu") * lines.values("tap_ratio")
        self._susceptance = self.in_service * base_mva / reactance
        self._shift = np.radians(lines.values("phase_shift_degrees"))
        ends = sparse.eye_array(len(buses), format="csr")
        self._incidence = ends[self._from] - ends[self._to]
        self._flow_by_angle = sparse.csr_array(self._incidence * self._susceptance[:, None])
        live = self._incidence[self.in_service]
        self.islands, self.island = connected_components(abs(live).T @ abs(live), directed=False)
        references = np.unique(self.island, return_index=True)[1]
        self._free = np.setdiff1d(np.arange(len(buses)), references)

    def transfers(self, injection: np.ndarray) -> np.ndarray:
        """``PTDF · injection``, for buses × columns. The references absorb any imbalance."""
        return self._flow_by_angle @ self._angles(injection)

    def flows(self, injection: np.ndarray) -> np.ndarray:
        """Flows in MW, lines × columns, phase shifters included."""
        return self.transfers(injection) + self.shift_flows[:, None]

    def ptdf(self, lines: np.ndarray) -> np.ndarray:
        """The PTDF's rows for the lines at these positions."""
        return self._angles(self._flow_by_angle[lines].toarray().T).T

    def outage_factors(self, outages: np.ndarray) -> np.ndarray:
        """The share of each outaged line's flow that every line takes on, lines × outages."""
        moved = self.transfers(self._incidence[outages].toarray().T)
        own = (outages, np.arange(len(outages)))
        factors = moved / (1 - moved[own])
        factors[own] = -1
        return factors

    @cached_property
    def shift_flows(self) -> np.ndarray:
        """The flows that phase shifters drive when nothing is injected."""
        driven = -self._susceptance * self._shift
        return driven - self.transfers((self._incidence.T @ driven)[:, None])[:, 0]

    @cached_property
    def limits(self) -> tuple[np.ndarray, np.ndarray]:
        """Least and greatest flow on each line, from its rating and its angle limits."""
        rating = np.where(self.in_service, self.lines.values("rating_mw"), np.inf)
        low, high = (
            self._susceptance * (np.radians(self.lines.values(field)) - self._shift)
            for field in ("min_angle_degrees", "max_angle_degrees")
        )
        low, high = np.where(self._susceptance > 0, (low, high), (high, low))
        low[~self.in_service] = high[~self.in_service] = np.nan
        return np.fmax(-rating, low), np.fmin(rating, high)

    @cached_property
    def emergency_ratings(self) -> np.ndarray:
        """Greatest flow on each line after another's outage."""
        emergency = self.lines.values("emergency_rating_mw")
        return np.where(np.isnan(emergency), self.lines.values("rating_mw"), emergency)

    @cached_property
    def splitting(self) -> np.ndarray:
        """For each line, whether its outage splits its island: all its flow has no other way."""
        own_share = np.zeros(len(self.lines))
        for first in range(0, len(self.lines), 512):
            lines = np.arange(first, min(first + 512, len(self.lines)))
            moved = self.transfers(self._incidence[lines].toarray().T)
            own_share[lines] = moved[lines, lines - first]
        return np.abs(1 - own_share) < 1e-8

    def _angles(self, injection: np.ndarray) -> np.ndarray:
        angles = np.zeros(injection.shape)
        if self._free.size and injection.size:
            angles[self._free] = self._factors.solve(injection[self._free])
        return angles

    @cached_property
    def _factors(self) -> SuperLU:
        laplacian = self._incidence.T @ self._flow_by_angle
        try:
            return splu(sparse.csc_array(laplacian[self._free][:, self._free]))
        except RuntimeError:
            raise InputError(
                "the network has no unique flows: positive and negative reactances cancel"
            ) from None
