"""What an audit yields. Arrays are scenarios × periods × components."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from ccuc.evaluation.results import Breach

TOLERANCE = 1e-4
"""How far a limit may be passed, in its own unit: solvers are exact to about 1e-6."""
SYSTEM = ("the system",)
_MOST_BREACHES = 100


@dataclass(frozen=True)
class Limit:
    """Holds where ``excess`` is not positive. ``where`` names its last axis.

    Without ``by_period`` it speaks for the whole horizon, and the middle axis has length 1.
    """

    constraint: str
    where: Sequence[str] | pd.Index
    excess: np.ndarray
    _: KW_ONLY
    unit: str = "MW"
    by_period: bool = True

    def breaches(self, *, by_scenario: bool) -> Iterator[Breach]:
        """Its largest breaches, largest first."""
        passed = ~(self.excess <= TOLERANCE)
        places, amounts = np.argwhere(passed), self.excess[passed].astype(float)
        for entry in np.argsort(-amounts, kind="stable")[:_MOST_BREACHES]:
            scenario, period, component = map(int, places[entry])
            yield Breach(
                self.constraint,
                str(self.where[component]),
                period if self.by_period else None,
                scenario if by_scenario else None,
                float(amounts[entry]),
                self.unit,
            )


@dataclass(frozen=True)
class Injection:
    """MW into the network. ``buses`` are the components' positions in the system's buses."""

    buses: np.ndarray
    mw: np.ndarray


@dataclass(frozen=True)
class Cost:
    """$ that belong to the cost ``part``."""

    part: str
    dollars: np.ndarray


Findings = Iterator[Limit | Injection | Cost]


def outside(value: np.ndarray, least: np.ndarray | float, most: np.ndarray | float) -> np.ndarray:
    """How far a value lies outside its range. Negative within it."""
    return np.maximum(least - value, value - most)
