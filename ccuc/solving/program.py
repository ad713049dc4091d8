"""A linear program as arrays, and what any solver must do with one."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

import numpy as np
from scipy import sparse

from ccuc.errors import SolverError

SHORT_SEARCH_NODES = 50
LONG_ROW = 100
"""A row with more entries, such as a line's limit, slows every simplex step."""
LARGE = 40_000

Watch = Callable[[float, float], None]
"""Is told a running search's best objective and its bound, by the solvers that can tell."""


class UnboundedError(SolverError):
    """A program whose cost can fall without end."""

    def __str__(self) -> str:
        return "the cost has no lower limit; look for a variable with no bounds"


@dataclass
class Program:
    """min cost·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: np.ndarray
    offset: float
    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray

    @property
    def is_large(self) -> bool:
        """Whether it pays to give the solver only the rows and columns that matter."""
        return max(self.matrix.shape) > LARGE

    def add_rows(
        self, matrix: sparse.csr_array, upper: np.ndarray, lower: np.ndarray | None = None
    ) -> None:
        """Append matrix·x ≤ upper, or equations where ``lower`` is the same."""
        lower = np.full(len(upper), -np.inf) if lower is None else lower
        self.matrix = sparse.vstack([self.matrix, matrix], format="csr")
        self.row_lower = np.append(self.row_lower, lower)
        self.row_upper = np.append(self.row_upper, upper)

    def within(self, columns: np.ndarray, x: np.ndarray) -> Program:
        """The program in these columns, with all the others fixed at their values in ``x``."""
        fixed = x.copy()
        fixed[columns] = 0
        taken = self.matrix @ fixed
        return Program(
            self.cost[columns],
            self.offset + float(self.cost @ fixed),
            self.matrix[:, columns],
            self.row_lower - taken,
            self.row_upper - taken,
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
        )

    def only(self, rows: np.ndarray) -> Program:
        """The relaxation that has only these rows."""
        lower, upper = self.row_lower[rows], self.row_upper[rows]
        return replace(self, matrix=self.matrix[rows], row_lower=lower, row_upper=upper)


@dataclass(frozen=True)
class Outcome:
    """What one solver call found.

    "stopped" means that a limit came first. ``x`` then holds a solution only if the solver says
    that it is feasible: at a limit, solvers also hand back values that are none.
    """

    status: Literal["solved", "stopped", "infeasible"]
    x: np.ndarray | None = None
    objective: float = math.inf
    bound: float = -math.inf
    row_duals: np.ndarray = field(default_factory=lambda: np.empty(0))
    """The change in the objective for each unit that a row's bound rises."""
    reduced_costs: np.ndarray = field(default_factory=lambda: np.empty(0))
    all_columns: bool = True
    """False where a column that the solver did not have would lower the cost."""


class LinearEngine(Protocol):
    """A linear program in a solver, which keeps its basis from one call to the next."""

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        """Change some columns' bounds."""

    def set_cost(self, columns: np.ndarray, cost: np.ndarray) -> None:
        """Change some columns' costs."""

    def solve_linear(self, seconds: float) -> Outcome:
        """Solve without integrality."""


class Engine(LinearEngine, Protocol):
    """One solver instance."""

    def add_rows(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        """Append rows. Each is an equation, or has no ``lower`` limit."""

    def delete_rows(self, rows: np.ndarray) -> None:
        """Take out the rows at these rising positions."""

    def solve_integer(
        self,
        seconds: float,
        gap: float,
        *,
        start: np.ndarray | None = None,
        good_enough: float = -math.inf,
        nodes: int | None = None,
        watch: Watch | None = None,
    ) -> Outcome:
        """Solve with integrality, stopping early at ``good_enough`` or after so many ``nodes``."""

    def improve(
        self, seconds: float, gap: float, *, start: np.ndarray | None = None, good_enough: float
    ) -> Outcome:
        """A short search with integrality, for a program that is mostly fixed."""
