"""A schedule and its inputs as plain arrays."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ccuc.evaluation.results import Breach
from ccuc.schedule import Schedule
from ccuc.system import Table
from ccuc.system.uncertainty import Uncertainty


class Plan:
    """Decisions as scenarios × periods × components. Only a stochastic one has many scenarios.

    A table or column that the schedule lacks reads as zero.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.system = schedule, schedule.system
        self.settings, self.hours = self.system.settings, self.system.period_hours
        self.scenarios = schedule.scenarios if schedule.formulation == "stochastic" else None
        self.shape = (len(schedule.probabilities), self.system.periods)
        own = np.arange(self.shape[0])
        self._past = own if schedule.anchor is None else np.full_like(own, schedule.anchor)
        self.continues = (self._past == own)[:, None, None]
        """True in the scenarios that follow their own past, rather than the anchor's."""
        self._by_label: dict[str, dict[tuple[str, str], np.ndarray]] = {}

    def table(self, name: str, parts: Table[Any] | list[str]) -> np.ndarray:
        """The schedule's table ``name``, for these components or columns."""
        return self._array(getattr(self.schedule, name), parts)

    def by_class(self, name: str, kind: str, parts: Table[Any]) -> np.ndarray:
        """One class of the table ``reserves`` or ``shares``."""
        if name not in self._by_label:  # pandas is slow to pick from two levels of columns.
            table = getattr(self.schedule, name)
            self._by_label[name] = dict(zip(table.columns, table.to_numpy(float).T, strict=True))
        values = np.zeros((*self.shape, len(parts)))
        for position, part in enumerate(parts):
            if (column := self._by_label[name].get((kind, part.name))) is not None:
                values[..., position] = column.reshape(self.shape)
        return values

    def profile(self, parts: Table[Any], field: str) -> np.ndarray:
        """A per-period input, periods × components."""
        return parts.profiles(field, self.system.periods).T

    def actual(self, parts: Table[Any], field: str) -> np.ndarray:
        """The sites' available output or the loads' demand, as each scenario has it."""
        values = np.tile(self.profile(parts, field), (self.shape[0], 1, 1))
        if self.scenarios is not None:
            names = Uncertainty(self.system, self.scenarios).names
            steps = self.scenarios.steps_per_period
            means = self.scenarios.trajectories.reshape(*self.shape, steps, len(names)).mean(axis=2)
            mine = np.isin(names, parts.names)
            values[..., parts.positions(np.array(names)[mine])] = means[..., mine]
        return values

    def out(self, parts: Table[Any]) -> np.ndarray:
        """True where a unit or line is out of service."""
        out = np.zeros((*self.shape, len(parts)), bool)
        outages = {} if self.scenarios is None else self.scenarios.outages
        for name in outages.keys() & set(parts.names):
            out[..., parts.names.get_loc(name)] = outages[name]
        return out

    def before(self, values: np.ndarray, initial: ArrayLike) -> np.ndarray:
        """The values one period earlier."""
        earlier = np.empty_like(values)
        earlier[:, 0], earlier[:, 1:] = initial, values[self._past, :-1]
        return earlier

    def hours_held(self, state: np.ndarray, initial: ArrayLike, hours: ArrayLike) -> np.ndarray:
        """How long the state before each period has lasted, given the ``initial`` one's."""
        held = np.empty(state.shape)
        so_far, previous = hours, initial
        for period in range(self.shape[1]):
            so_far = np.where(state[:, period] == previous, so_far, 0) + self.hours
            held[:, period], previous = so_far, state[:, period]
        return self.before(held, hours)

    def malformed(self) -> Iterator[Breach]:
        """Tables that do not hold one number for each of their rows and columns."""
        rows = np.indices(self.shape).reshape(2, -1)[0 if self.scenarios is not None else 1 :]
        for name, table in self.schedule.tables.items():
            labels = table.index.to_frame().to_numpy().T
            if not np.array_equal(labels, rows) or table.columns.has_duplicates:
                yield Breach("tables", f"the labels of {name}", None, None, 1, "table")
                continue
            numbers = table.select_dtypes(["number", "bool"]).to_numpy(float)
            if missing := table.size - int(np.isfinite(numbers).sum()):
                yield Breach("tables", f"the numbers of {name}", None, None, missing, "cells")

    def _array(self, table: pd.DataFrame, parts: Table[Any] | list[str]) -> np.ndarray:
        if table.empty:
            return np.zeros((*self.shape, len(parts)))
        names = parts if isinstance(parts, list) else parts.names
        values = table.reindex(columns=names, fill_value=0).to_numpy(float)
        return values.reshape(*self.shape, len(parts))
