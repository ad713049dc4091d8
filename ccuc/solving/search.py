"""The search for a good commitment, and the proof of how good it is."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccuc.errors import InfeasibleError, NoSolutionError, SolverError
from ccuc.schedule import relative_gap
from ccuc.solving.diagnosis import diagnose
from ccuc.solving.options import Clock, Solver
from ccuc.solving.problem import Prices, Problem
from ccuc.solving.program import Outcome, open_engine
from ccuc.solving.relaxation import Relaxation

log = logging.getLogger(__name__)

_WHOLE = 1e-6
_SLACK = 1e-7
"""A gap this much above the target is rounding."""
_TINY = 100
"""With no more integer decisions than this, a proof of the optimum costs next to nothing."""


@dataclass(frozen=True)
class Solution:
    """A solved problem, whose variables hold their values."""

    objective: float
    bound: float
    proven: bool
    duals: Prices


def solve(problem: Problem, solver: Solver, clock: Clock | None = None) -> Solution:
    """Solve to the gap, then fix the integers and solve again for exact costs and prices."""
    return _Search(problem, solver, clock or Clock(solver.time_limit)).run()


class _Search:
    """The relaxation gives a bound and, being tight, nearly a schedule.

    So most integers are fixed where it left them, and the rest solved as a small MILP. The
    neighbourhood widens until the bound proves the gap, and last of all it is the whole problem.
    """

    def __init__(self, problem: Problem, solver: Solver, clock: Clock) -> None:
        self.problem, self.program, self.solver, self.clock = (
            problem,
            problem.program,
            solver,
            clock,
        )
        self.integers = np.flatnonzero(
            self.program.integer & (self.program.lower < self.program.upper)
        )
        self.gap = min(solver.gap, 1e-6) if len(self.integers) <= _TINY else solver.gap
        self.precision = self.gap / 10
        self.best, self.bound = Outcome("stopped"), -math.inf
        self._dispatch: Relaxation | None = None

    def run(self) -> Solution:
        relaxation = Relaxation(self.problem, self.solver)
        root = relaxation.solve(self.clock, self.precision)
        if root.status == "infeasible":
            raise InfeasibleError(*diagnose(self.problem, self.solver))
        if root.x is not None:
            self.bound = root.bound
            self._report("relaxation")
            if not self._fractional(root.x).size:
                self._dispatch = relaxation
                self._try(root.x)
            for free in self._neighbourhoods(root):
                self._improve(root, free)
            self._prove(root)
        return self._priced()

    @property
    def _proven(self) -> bool:
        return self.best.x is not None and relative_gap(self.best.objective, self.bound) <= (
            self.gap + _SLACK
        )

    @property
    def _finished(self) -> bool:
        return self._proven or not self.clock.left

    def _fractional(self, x: np.ndarray) -> np.ndarray:
        return self.integers[np.abs(x[self.integers] - np.round(x[self.integers])) > _WHOLE]

    def _neighbourhoods(self, root: Outcome) -> Iterator[np.ndarray]:
        """Ever wider sets of columns to leave free."""
        if len(self.integers) <= _TINY:
            return
        fractional = np.zeros(len(root.x), bool)
        fractional[self._fractional(root.x)] = True
        for reach in (0, 2):
            if self._finished:
                return
            free = fractional.copy()
            for variable in self.problem.variables:
                if variable.ndim == 2 and variable.attributes["integer"] and reach:
                    columns = self.problem.columns(variable)
                    free[columns] = fractional[columns].any(axis=1, keepdims=True)
            yield free

    def _improve(self, root: Outcome, free: np.ndarray) -> None:
        """Solve with the other integers fixed, again whenever the answer needs more cuts."""
        fixed = self.integers[~free[self.integers]]
        values = np.round(root.x[fixed])
        while not self._finished:
            engine = open_engine(self.program, self.solver)
            engine.set_bounds(fixed, values, values)
            found = engine.solve_integer(
                self.clock.left,
                self.gap / 2,
                start=self.best.x,
                good_enough=self._target,
                nodes=200,
            )
            if found.x is None or self._try(found.x):
                break
        self._report(f"{len(self.integers) - len(fixed)} free")

    def _prove(self, root: Outcome) -> None:
        while not self._finished:
            rows = len(self.program.row_upper)
            engine = open_engine(self.program, self.solver)
            gap = self.gap - (self.precision if self.problem.added else 0)
            found = engine.solve_integer(self.clock.left, gap, start=self.best.x)
            if found.status == "infeasible":
                if self.best.x is not None:
                    return
                raise InfeasibleError(*diagnose(self.problem, self.solver))
            self.bound = max(self.bound, found.bound)
            if found.x is not None:
                self._try(found.x)
            self._report("whole problem")
            if rows == len(self.program.row_upper) and (self.problem.added or found.x is not None):
                return

    @property
    def _target(self) -> float:
        """An objective that the present bound would prove good enough."""
        return self.bound + (self.gap - self.precision) * abs(self.bound)

    def _try(self, x: np.ndarray, precision: float | None = None) -> bool:
        """Dispatch the integers of ``x`` under all cuts. Keep the best; say if there was one."""
        self._dispatch = self._dispatch or Relaxation(self.problem, self.solver)
        self._dispatch.fix(self.integers, np.round(x[self.integers]))
        found = self._dispatch.solve(Clock(), self.precision if precision is None else precision)
        if found.x is not None and (found.objective < self.best.objective or precision is not None):
            self.best = found
        return found.x is not None

    def _priced(self) -> Solution:
        if self.best.x is None:
            raise NoSolutionError(
                f"no schedule was found within the time limit of {self.solver.time_limit:g} s; "
                "one may exist, so allow more time"
            )
        if not self._try(self.best.x, precision=0.0):
            raise SolverError("the schedule was lost to rounding; look for extreme numbers")
        if not self.integers.size:
            self.bound = self.best.bound
        self.gap, scale = self.solver.gap, self.problem.scale
        bound = min(self.bound, self.best.objective)
        duals = Prices(self.problem, self.best.row_duals)
        return Solution(self.best.objective / scale, bound / scale, self._proven, duals)

    def _report(self, step: str) -> None:
        scale = self.problem.scale
        log.info(
            "%6.1f s  %-16s cost %.2f  bound %.2f",
            *(self.clock.elapsed, step, self.best.objective / scale, self.bound / scale),
        )
