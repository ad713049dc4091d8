"""The search for a good commitment, and the proof of how good it is."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ccuc.errors import InfeasibleError, NoSolutionError, SolverError
from ccuc.schedule import relative_gap
from ccuc.solving.decisions import fractional
from ccuc.solving.diagnosis import diagnose
from ccuc.solving.diving import Dive
from ccuc.solving.engines import open_engine
from ccuc.solving.folding import Folded
from ccuc.solving.options import Clock, Solver
from ccuc.solving.plunging import plunge
from ccuc.solving.problem import Milp, Prices, Problem
from ccuc.solving.program import Outcome
from ccuc.solving.reducing import Reduced
from ccuc.solving.relaxation import Relaxation
from ccuc.solving.self_scheduling import commit_by_prices
from ccuc.solving.standing import SLACK, Standing
from ccuc.solving.tree import Tree

_TINY = 100
"""With no more integer decisions than this, a proof of the optimum costs next to nothing."""
_MANY = 2_000
"""With more decisions, rounding on the relaxation's basis is quicker than a small MILP.

With fewer it gains little, and would move stored studies to another schedule within their gap.
"""
_HUGE = 15_000
"""With more integer decisions, a large problem's whole relaxation is avoided if it can be."""
_WIDE_GAP = 0.005
"""The bound from units at given prices can often prove this gap, with no whole relaxation."""
_LARGE_PRECISION = 1e-7
"""The share of a large problem's cost that tangents may still miss when it is priced."""
_WORTH_FOLDING = 0.7
"""Sharing out costs a solve, so folding must leave at most this share of the decisions."""
_SURPRISE = 0.005
"""A dispatch that is dearer than promised by this share, and by the gap, shows a missing cut."""
_NEARLY = 0.3
"""Where a schedule misses the gap by at most this share of it, the tree is the quicker way."""
_FIRST_BRANCHINGS = 3
_PROGRESS = 0.15
"""The tree goes on while doubling its size closes this share of the gap that is left to close."""
_ANY_GAP = 0.99
_OUT_OF_TIME = "no schedule was found within the time limit; one may exist, so allow more time"


@dataclass(frozen=True)
class Solution:
    """A solved problem, whose variables hold their values."""

    objective: float
    bound: float
    proven: bool
    duals: Prices


def solve(
    problem: Problem, solver: Solver, clock: Clock | None = None, *, exact: bool = False
) -> Solution:
    """Solve to the gap, then fix the integers and solve again for exact costs and prices.

    With ``exact``, the quadratic costs of a large problem are followed as closely as a small one's.
    """
    clock, scale = clock or Clock(solver.time_limit), problem.scale
    searched = _as_searched(problem)
    bound, best = _Search(searched, solver, clock).result(exact=exact)
    best = searched.restored(best)
    if bound == math.inf:
        raise InfeasibleError(*diagnose(problem, solver, clock.with_grace()))
    if best.x is None and clock.left < math.inf:
        raise NoSolutionError(_OUT_OF_TIME)
    if best.x is None:
        raise SolverError("the schedule was lost to rounding; look for extreme numbers")
    problem.assign(best.x)
    bound = min(bound, best.objective)
    proven = relative_gap(best.objective, bound) <= solver.gap + SLACK
    duals = np.pad(best.row_duals, (0, len(problem.program.row_upper) - len(best.row_duals)))
    return Solution(best.objective / scale, bound / scale, proven, Prices(problem, duals))


def has_solution(problem: Problem, solver: Solver, clock: Clock) -> bool:
    """Whether there is any solution, with neither its prices nor the causes of there being none."""
    search = _Search(_as_searched(problem), solver.replace(gap=_ANY_GAP), clock)
    search.run()
    if search.best.x is None and search.bound < math.inf:
        raise NoSolutionError(_OUT_OF_TIME)
    return search.best.x is not None


def _as_searched(problem: Problem) -> Milp:
    return Reduced(problem) if problem.program.is_large else problem


class _Search(Standing):
    """The relaxation gives a bound and, being tight, nearly a schedule.

    A large problem, or one with many decisions, is first rounded on the relaxation's own basis.
    Otherwise, or if that is not good enough, the integers that it leaves in no doubt are fixed and
    the rest solved as a small MILP. If the bound does not prove the gap, a short tree raises it and
    points to further schedules. Last of all the solver gets the whole problem, with the best
    schedule as its start.
    """

    def __init__(self, problem: Milp, solver: Solver, clock: Clock) -> None:
        self.problem, self.solver, self.decisions = problem, solver, problem.decisions
        self.tiny = len(self.decisions.integers) <= _TINY
        self.large = problem.lazy and isinstance(problem, Reduced)
        self.plunges = not problem.lazy and len(self.decisions) > _MANY
        gap = min(solver.gap, 1e-6) if self.tiny and not self.large else solver.gap
        super().__init__(gap, clock, problem.scale)
        self.precision = gap / 10 if problem.lazy else 0.0
        self._dispatch: Relaxation | None = None
        self._priced = Outcome("stopped")
        """The best solution that came from a linear program with its integers fixed."""

    def result(self, *, exact: bool) -> tuple[float, Outcome]:
        """The bound, and the best integers' dispatch with exact costs and with duals."""
        if not self.problem.lazy and not self.tiny:
            self._run_folded()
        self.run()
        if self.best.x is None:
            return self.bound, self.best
        if self.clock.left < math.inf and self._priced.objective > self.best.objective:
            self._dispatched(self.best.x, self.precision)  # To fall back on if time runs out.
        precision = _LARGE_PRECISION if self.large and not exact else 0.0
        found = self._dispatched(self.best.x, precision, self.clock.with_grace(share=0.5))
        self.best = self._priced if found.status == "stopped" else found
        if not len(self.decisions):
            self.bound = self.best.bound
        self.report("priced")
        return self.bound, self.best

    def run(self) -> None:
        """Go on until the gap is proven or the time is up."""
        if self.finished:
            return
        relaxation = Relaxation(self.problem, self.solver, lean=self.large)
        if self.large:
            self._begin_apart(relaxation)
            if self.finished:
                return
        root = relaxation.solve(self.clock, self.precision, on_bound=self._relaxed_to)
        self.raise_bound(math.inf if root.status == "infeasible" else root.bound)
        self.report("relaxation")
        if root.x is None:
            return
        values = root.x[self.decisions.columns]
        if not fractional(values).any():
            self._dispatch, self.best = relaxation, root
            return
        if self.large:
            dived = Dive(relaxation, self, self.precision).run(root)
            self._priced = min(self._priced, dived, key=lambda found: found.objective)
            self.offer(dived)
            self.report("rounded")
        tree = Tree(relaxation, root, self.offer, self.clock, self.precision)
        if self.plunges:
            self._plunge(relaxation, tree)
        if not self.plunges or self.best.x is None:
            self._improve(values, reach=0)
            if self.problem.lazy or self.left_to_close > _NEARLY * self.gap * abs(self.bound):
                self._improve(values, reach=1)
        self._climb(tree, relaxation)
        self._prove()

    def _plunge(self, relaxation: Relaxation, tree: Tree) -> None:
        """Round the tree's best node. Pricing can then go on from the same basis."""
        self._dispatch = relaxation
        self.offer(plunge(relaxation, self, tree.best_limits()))
        self.report("rounded")

    def _begin_apart(self, relaxation: Relaxation) -> None:
        """Solve the periods apart. That may lead all the way to the proof."""
        self._dispatch, x = relaxation, None
        apart = relaxation.solve_apart(self.clock, self.precision, self._relaxed_to)
        self.report("periods apart")
        huge = len(self.decisions.integers) > _HUGE
        wide = self.gap >= _WIDE_GAP and not self.tiny
        if apart.x is not None and (huge or wide):
            x = commit_by_prices(relaxation, apart, self, self.solver, self.precision)
        relaxation.join()
        if x is not None:
            self.offer(self._dispatched(x, self.precision))
            self.report("rounded")
        if not self.finished:
            relaxation.release()

    def _relaxed_to(self, bound: float) -> None:
        self.raise_bound(bound)
        self.report_if_due("relaxing")

    def _run_folded(self) -> None:
        """Search with interchangeable units merged, and share the result out among them."""
        folded = Folded(self.problem)
        if len(folded.decisions) > _WORTH_FOLDING * len(self.decisions):
            return
        search = _Search(folded, self.solver, self.clock)
        search.run()
        self.bound = search.bound
        if search.best.x is not None:
            engine = open_engine(folded.unfolding(search.best.x), self.solver)
            enough = search.best.objective + SLACK * abs(search.best.objective)
            self.offer(engine.improve(math.inf, self.gap / 10, good_enough=enough))
            self.report("unfolded")

    def _climb(self, tree: Tree, relaxation: Relaxation) -> None:
        """Grow the tree in rounds of doubling size, for as long as that pays."""
        stalls = 0
        for round_ in count():
            before = self.left_to_close
            for _ in range(_FIRST_BRANCHINGS * 2**round_):
                if self.finished or tree.best_values is None:
                    return
                tree.branch()
                self.raise_bound(tree.bound)
                self.report_if_due("branching")
            self.report("tree")
            if (values := tree.best_values) is not None:
                self._improve(values, reach=0 if self.plunges else 2 + round_ % 2)
                if self.plunges and not self.finished:
                    self._plunge(relaxation, tree)
            stalls += not self.left_to_close < (1 - _PROGRESS) * before
            if stalls > 1:
                return

    def _improve(self, values: np.ndarray, reach: int) -> None:
        """Solve the neighbourhood of ``values``, again whenever its answer lacked some cuts."""
        columns = self.decisions.columns
        for _ in self._rounds():
            rival = None if self.best.x is None else self.best.x[columns]
            settled = self.decisions.settled(values, rival, reach)
            program = self._dispatch.in_use() if self._dispatch else self.problem.program
            engine = open_engine(program, self.solver)
            engine.set_bounds(columns[settled], *(np.round(values[settled]),) * 2)
            found = engine.improve(
                self.clock.left,
                self.gap / 4,
                start=self.best.x,
                good_enough=self.bound + (self.gap - self.precision) * abs(self.bound),
            )
            cost = self._try(found)
            self.report(f"{np.count_nonzero(~settled & ~self.decisions.is_count)} left free")
            if cost < found.objective + max(self.gap, _SURPRISE) * abs(found.objective):
                return

    def _prove(self) -> None:
        def watch(cost: float, bound: float) -> None:
            # Where cuts may be missing, the solver's own solutions are not yet schedules.
            self.report_if_due("whole problem", math.inf if self.problem.lazy else cost, bound)

        for _ in self._rounds():
            engine, gap = open_engine(self.problem.program, self.solver), self.gap - self.precision
            found = engine.solve_integer(self.clock.left, gap, start=self.best.x, watch=watch)
            self.raise_bound(math.inf if found.status == "infeasible" else found.bound)
            self._try(found)
            self.report("whole problem")

    def _rounds(self) -> Iterator[None]:
        """Once, and again after each round that added cuts, until the search is finished."""
        rows = -1
        while not self.finished and rows < (rows := len(self.problem.program.row_upper)):
            yield

    def _try(self, found: Outcome) -> float:
        """Offer a MILP's solution once it meets all cuts. Return its cost then, or infinity."""
        if found.x is not None and self.problem.lazy:
            found = self._dispatched(found.x, self.precision)
        self.offer(found)
        return found.objective

    def _dispatched(self, x: np.ndarray, precision: float, clock: Clock | None = None) -> Outcome:
        """The best solution with the integers of ``x``. With no cuts to find, that is quick."""
        if clock is None:
            clock = self.clock.with_grace() if self.problem.lazy else Clock()
        self._dispatch = self._dispatch or Relaxation(self.problem, self.solver)
        if self.large or self.plunges:  # The tree may have left its bounds in this relaxation.
            self._dispatch.release()
        self._dispatch.fix(self.decisions.integers, np.round(x[self.decisions.integers]))
        found = self._dispatch.solve(clock, precision)
        if found.objective < self._priced.objective:
            self._priced = found
        return found
