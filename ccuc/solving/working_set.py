"""A large linear program, solved on the few of its rows that matter.

Fewer than one row in ten binds at a commitment problem's optimum, yet the simplex method pays for
all of them in every step. So the solver starts with the equations alone, and is given each other
row once a solution violates it. Every solve on the way is a relaxation, and so gives a bound.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ccuc.schedule import relative_gap
from ccuc.solving.engines import open_engine
from ccuc.solving.options import Clock, Solver
from ccuc.solving.program import LONG_ROW, Outcome, Program, UnboundedError
from ccuc.solving.sifting import Sifting

_TOLERANCE = 1e-7
_LONG_ROWS_A_STEP = 100
_FEW = 0.02
"""With a smaller share of rows missing, a step costs more to set up than to solve."""
_UNSURE = 1e-3
"""While resting columns may save a larger share of the cost, a solution is not worth cutting."""
_IDLE_STEPS = 3
"""A long cut that has been slack for so many steps is taken out, at most ``_MOST_EXITS`` times."""
_MOST_EXITS = 3
_STALLED = 1e-5
"""New rows that raise the cost by a smaller share only moved the solution to an equal one."""


class WorkingSet:
    """The ``program`` without integers. Rows that are later appended to it count as cuts.

    Bounds may be narrowed and released again, but not widened beyond the program's own.

    The rows marked ``later`` are left out until ``join`` is called, and until then the continuous
    columns of the equations among them rest at 0. So stores are idle while the hours are apart.
    """

    def __init__(self, program: Program, solver: Solver, later: np.ndarray | None = None) -> None:
        self._program, self._first_cut = program, len(program.row_upper)
        self._ceiling = _implied_upper(replace(program, upper=_implied_upper(program)))
        self._lower, self._upper = program.lower.copy(), self._ceiling.copy()
        self._equations = np.isfinite(program.row_lower)
        self._waiting = np.zeros(self._first_cut, bool) if later is None else later
        self.loaded = np.flatnonzero(self._equations & ~self._waiting)
        """The program's rows that the solver has, in the solver's order."""
        first = replace(program.only(self.loaded), upper=self._ceiling)
        self._engine = (
            open_engine(first, solver)
            if solver.name == "gurobi"
            else Sifting(first, solver.threads)
        )
        linked = np.unique(program.matrix[self._equations & self._waiting].indices)
        self._held = linked[~program.integer[linked]]
        rest = np.clip(0, program.lower[self._held], program.upper[self._held])
        self.set_bounds(self._held, rest, rest)
        short = ~self._is_long() & _can_bind(program)
        self._short_rows = sparse.csr_array(abs(program.matrix) * short[:, None])
        self._short_rows.eliminate_zeros()
        self._idle = np.zeros(self._first_cut, int)
        self._exits = np.zeros(self._first_cut, int)
        self._objective, self._stalls = -np.inf, 0
        self._x: np.ndarray | None = None
        self.done, self._unsure = False, 0.0
        """Whether the last step reached the optimum, and by what share it may have missed it."""
        self.missing = np.empty(0, int)
        """The rows that the last step's solution violates."""

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        """Change some columns' bounds."""
        upper = np.maximum(np.minimum(upper, self._ceiling[columns]), lower)
        self._lower[columns], self._upper[columns] = lower, upper
        self._engine.set_bounds(columns, lower, upper)
        self._objective, self._stalls = -np.inf, 0

    def set_cost(self, columns: np.ndarray, cost: np.ndarray) -> None:
        """Change some columns' costs."""
        self._engine.set_cost(columns, cost)

    def solve_linear(self, seconds: float) -> Outcome:
        """Solve with all of the program's rows in force."""
        clock = Clock(seconds)
        while (outcome := self.step(clock.left)).x is not None and not self.done:
            pass
        return outcome

    def join(self) -> None:
        """Put the rows that were left for later in force."""
        self._load(np.flatnonzero(self._waiting & self._equations))
        self.set_bounds(self._held, self._program.lower[self._held], self._ceiling[self._held])
        self._waiting, self._held = np.zeros_like(self._waiting), np.empty(0, int)

    def in_use(self) -> Program:
        """The model's own rows, with the cuts that are loaded."""
        return self._program.only(np.union1d(np.arange(self._first_cut), self.loaded))

    @property
    def nearly_done(self) -> bool:
        """Whether the last solution meets every cut, and nearly all of the model's own rows."""
        few = len(self.missing) <= _FEW * len(self.loaded) and self._unsure < _UNSURE
        return few and bool((self.missing < self._first_cut).all())

    def step(self, seconds: float) -> Outcome:
        """Solve once, note the rows that are ``missing``, and load them for the next step."""
        program, clock = self._program, Clock(seconds)
        self._take_new_cuts()
        try:
            outcome = self._engine.solve_linear(seconds)
        except UnboundedError:
            self.join()
            self._load(np.flatnonzero(self._outside()))
            outcome = self._engine.solve_linear(clock.left)
        if outcome.x is None:
            return outcome
        self._x, duals = outcome.x, np.zeros(len(program.row_upper))
        duals[self.loaded] = outcome.row_duals
        excess, outside = program.matrix @ outcome.x - program.row_upper, self._outside()
        self.missing = np.flatnonzero(outside & (excess > _TOLERANCE))
        self.done = outcome.all_columns and not self.missing.size
        self._unsure = relative_gap(outcome.objective, outcome.bound)
        entering = self._worst(self.missing, excess)
        stalled = outcome.objective - self._objective <= _STALLED * abs(outcome.objective)
        self._objective, self._stalls = outcome.objective, (self._stalls + 1) * stalled
        if not (self.missing < self._first_cut).any():
            self._stalls = 0
        if self._stalls:
            entering = np.union1d(entering, self._next_in_line(outcome, excess, outside))
        if len(self.missing) < _FEW * len(self.loaded):
            entering = np.union1d(entering, self._neighbours(entering, outside))
        self._retire(excess)
        self._load(entering)
        return replace(outcome, row_duals=duals, bound=outcome.bound - self._forgone(outcome))

    def _forgone(self, outcome: Outcome) -> float:
        """The most that releasing the columns which are held at rest could save."""
        held, price = self._held, outcome.reduced_costs[self._held]
        best = np.where(price < 0, self._ceiling[held], self._program.lower[held])
        return float(price[price != 0] @ (self._lower[held] - best)[price != 0])

    def _is_long(self) -> np.ndarray:
        return np.diff(self._program.matrix.indptr) > LONG_ROW

    def _outside(self) -> np.ndarray:
        outside = np.ones(len(self._program.row_upper), bool)
        outside[: self._first_cut] = ~self._waiting
        outside[self.loaded] = False
        return outside

    def _take_new_cuts(self) -> None:
        new = np.arange(len(self._idle), len(self._program.row_upper))
        self._idle, self._exits = (
            np.pad(known, (0, len(new))) for known in (self._idle, self._exits)
        )
        if self._x is not None and new.size:
            excess = np.zeros(len(self._idle))
            excess[new] = self._program.matrix[new] @ self._x - self._program.row_upper[new]
            new = self._worst(new, excess)
        self._load(new)

    def _load(self, rows: np.ndarray) -> None:
        if rows.size:
            part = self._program.only(rows)
            self._engine.add_rows(part.matrix, part.row_lower, part.row_upper)
            self.loaded, self._idle[rows] = np.append(self.loaded, rows), 0

    def _retire(self, excess: np.ndarray) -> None:
        loaded = self.loaded
        self._idle[loaded] = (self._idle[loaded] + 1) * (excess[loaded] < -10 * _TOLERANCE)
        leaving = (self._idle[loaded] >= _IDLE_STEPS) & (self._exits[loaded] < _MOST_EXITS)
        leaving &= (loaded >= self._first_cut) & self._is_long()[loaded]
        if leaving.any():
            self._engine.delete_rows(np.flatnonzero(leaving))
            self._exits[loaded[leaving]] += 1
            self.loaded = loaded[~leaving]

    def _worst(self, rows: np.ndarray, excess: np.ndarray) -> np.ndarray:
        """All the short rows among these, and the long ones that are furthest from being met."""
        matrix, is_long = self._program.matrix, self._is_long()[rows]
        long = rows[is_long]
        distance = excess[long] / np.sqrt((matrix[long] ** 2).sum(axis=1))
        furthest = np.argsort(-distance, kind="stable")
        return np.append(rows[~is_long], long[furthest[:_LONG_ROWS_A_STEP]])

    def _neighbours(self, rows: np.ndarray, outside: np.ndarray) -> np.ndarray:
        """The short rows that share a continuous column with these, and are likely to be next."""
        touched = np.zeros(len(self._lower))
        touched[self._short_rows[rows[rows < self._first_cut]].indices] = 1
        touched[self._program.integer] = 0
        return np.flatnonzero(outside[: self._first_cut] & (self._short_rows @ touched > 0))

    def _next_in_line(
        self, outcome: Outcome, excess: np.ndarray, outside: np.ndarray
    ) -> np.ndarray:
        """The model's rows that the columns which are cheapest to move would violate.

        Where many units tie, say for a reserve that costs nothing, each step would otherwise find
        only the next few that have no room for it. The longer the stall, the more are taken.
        """
        assert outcome.x is not None
        x, price = outcome.x, np.abs(outcome.reduced_costs)
        resting = ((x == self._lower) | (x == self._upper)) & (self._lower < self._upper)
        count = min(len(self.missing) * 2**self._stalls, np.count_nonzero(resting))
        if not count:
            return np.empty(0, int)
        cheap = resting & (price <= max(np.partition(price[resting], count - 1)[count - 1], 1e-7))
        move = np.where(x == self._lower, self._upper - x, self._lower - x)[cheap]
        rows = np.flatnonzero(outside[: self._first_cut])
        change = self._program.matrix[rows][:, cheap] * np.clip(move, -1e9, 1e9)
        return rows[excess[rows] + change.maximum(0).sum(axis=1) > _TOLERANCE]


def _can_bind(program: Program) -> np.ndarray:
    """False for the rows that the columns' bounds already imply."""
    entries = program.matrix.tocoo()
    far = np.where(entries.data > 0, program.upper[entries.col], program.lower[entries.col])
    most = np.bincount(entries.row, entries.data * far, len(program.row_upper))
    return most > program.row_upper + _TOLERANCE


def _implied_upper(program: Program) -> np.ndarray:
    """Upper bounds for the columns that have none, from the rows that limit them.

    They keep a column from running away while its rows are left out. Each is a little loose, so
    that it never binds at a solution and takes no row's dual.
    """
    entries, count = program.matrix.tocoo(), len(program.row_upper)
    row, column, weight = entries.row, entries.col, entries.data
    least = weight * np.where(weight > 0, program.lower[column], program.upper[column])
    room = program.row_upper - np.bincount(row, least, count)
    limits = np.isfinite(room[row]) & (weight > 0) & np.isinf(program.upper[column])
    reach = np.maximum(room[row[limits]] / weight[limits], 0)
    upper = program.upper.copy()
    np.minimum.at(upper, column[limits], program.lower[column[limits]] + 1.001 * reach + 0.001)
    return upper
