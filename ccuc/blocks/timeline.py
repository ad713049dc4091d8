"""The columns of every variable: one node for each period of each scenario."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from ccuc.blocks.algebra import flat, selector
from ccuc.system import Table


class Timeline:
    """Nodes in the order (scenario, period). Without ``probabilities`` there is one scenario.

    A node follows the previous period of its own scenario or, given an ``anchor``, of that one.
    """

    def __init__(
        self,
        periods: int,
        hours: float,
        probabilities: np.ndarray | None = None,
        anchor: int | None = None,
    ) -> None:
        self.periods, self.hours, self.anchor = periods, hours, anchor
        self.branches = probabilities is not None
        self.probabilities = np.ones(1) if probabilities is None else probabilities
        self.size = periods * len(self.probabilities)
        self.scenario, self.period = np.divmod(np.arange(self.size), periods)
        self.weight = self.probabilities[self.scenario]
        self.first, self.last = self.period == 0, self.period == periods - 1
        self._line = self.scenario if anchor is None else np.full(self.size, anchor)
        self.side = self._line != self.scenario
        """Nodes that nothing follows, because they are off the anchor."""

    def count(self, hours: ArrayLike) -> np.ndarray:
        """The whole periods that it takes to last ``hours``, at most the horizon."""
        periods = np.ceil(np.divide(hours, self.hours) - 1e-9)
        return np.clip(periods, 0, self.periods).astype(int)

    def back(self, lag: int) -> np.ndarray:
        """The node ``lag`` periods before each node, or after it if negative; −1 where none is."""
        if lag == 0:
            return np.arange(self.size)
        period = self.period - lag
        exists = (period >= 0) & (period < self.periods) & ~(self.side & (lag < 0))
        return np.where(exists, self._line * self.periods + period, -1)

    def before(self, expression: cp.Expression, initial: ArrayLike = 0.0) -> cp.Expression:
        """Each node's predecessor's value, with a column ``initial`` before the first period."""
        start = np.broadcast_to(np.multiply(initial, self.first), expression.shape)
        return expression @ selector(self.back(1), self.size).T + start

    def window(
        self, expression: cp.Expression, weights: np.ndarray, *, ahead: bool = False
    ) -> cp.Expression:
        """Σ_k weights[i, k] · expression[i, k periods back], or k + 1 periods ``ahead``."""
        rows, lags = np.nonzero(weights)
        steps = range(weights.shape[1])
        nodes = np.array([self.back(-1 - k if ahead else k) for k in steps])[lags]
        entry, node = np.nonzero(nodes >= 0)
        offset = rows[entry] * self.size
        matrix = sparse.csr_array(
            (
                weights[rows, lags][entry].astype(float),
                (offset + node, offset + nodes[entry, node]),
            ),
            (expression.size, expression.size),
        )
        return cp.reshape(matrix @ flat(expression), expression.shape, order="C")

    def summed(self, expression: cp.Expression) -> cp.Expression:
        """Sums over each scenario's periods."""
        return expression @ selector(self.scenario, len(self.probabilities))

    def profiles(self, table: Table[Any], field: str) -> np.ndarray:
        """A per-period field as components × nodes."""
        return table.profiles(field, self.periods)[:, self.period]

    @property
    def index(self) -> pd.Index:
        """The nodes' labels."""
        if self.branches:
            names = ["scenario", "period"]
            return pd.MultiIndex.from_arrays([self.scenario, self.period], names=names)
        return pd.RangeIndex(self.periods, name="period")

    def frame(self, values: cp.Expression | np.ndarray, columns: Any) -> pd.DataFrame:
        """Solved components × nodes as a table with a row a node."""
        array = values.value if isinstance(values, cp.Expression) else values
        return pd.DataFrame(np.round(np.atleast_2d(array).T, 10) + 0.0, self.index, columns)

    def classes(self, values: dict[str, Any], providers: pd.Index) -> pd.DataFrame:
        """Several such tables side by side, with columns (class, provider)."""
        frames = {name: self.frame(value, providers) for name, value in values.items()}
        return pd.concat(frames, axis=1, names=["class", "provider"])
