"""The PIES iteration, with the commitment decided only when the loads have settled.

An iteration replaces each demand curve by a staircase around its load, solves, and reads the next
loads off the true curves at the new prices. With the commitment fixed that is a linear program
that starts from the last basis. Once the loads lie on their curves, the commitment problem is
solved on staircases around them: either it confirms the commitment, or the next one is settled.
"""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccuc.blocks.elastic import SteppedLoads
from ccuc.equilibrium.market import Found, Market
from ccuc.equilibrium.methods import Pies
from ccuc.errors import NoSolutionError, SolverError
from ccuc.formulations.model import Model
from ccuc.schedule import Ending, Schedule, relative_gap
from ccuc.solving import search
from ccuc.solving.options import Clock, Solver
from ccuc.solving.problem import Prices
from ccuc.solving.relaxation import Relaxation
from ccuc.system.demand_curves import DemandCurves

log = logging.getLogger(__name__)

_ROUNDING = 1e-7
_ROUGH_ITERATIONS = 5


class _Settled(NamedTuple):
    """One commitment, with its loads as near to their curves as they came."""

    integers: np.ndarray
    schedule: Schedule
    prices: np.ndarray
    residual_mw: float


def solve(model: Model, curves: DemandCurves, method: Pies, solver: Solver, clock: Clock) -> Found:
    """The equilibrium or, failing that, the best commitment seen and the reason for stopping."""
    return _Iteration(model, curves, method, solver, clock).run()


class _Iteration:
    def __init__(
        self, model: Model, curves: DemandCurves, method: Pies, solver: Solver, clock: Clock
    ) -> None:
        self.curves, self.method, self.solver, self.clock = curves, method, solver, clock
        self.loads = SteppedLoads(curves, model.timeline, model.loads, method.steps)
        self.market = Market(model, self.loads)
        self.problem, self.program = self.market.problem, self.market.problem.program
        self.steps = self.problem.columns(self.loads.steps).ravel()
        self.integers = np.flatnonzero(self.program.integer)
        self._offset, self.iterations = self.program.offset, 0
        self.tried: list[_Settled] = []

    def run(self) -> Found:
        proposal = self._commit(self._first_prices())
        while True:
            current = self._settle(proposal)
            self.tried.append(current)
            if current.residual_mw > self.method.tolerance_mw:
                return self._give_up("iteration limit")
            # Without cross effects, the first staircases already were the curves themselves.
            if not self.curves.separable and self.integers.size:
                try:
                    proposal = self._commit(current.prices)
                except NoSolutionError:
                    return self._give_up("time limit")
            if self._confirms(proposal, current):
                return self._finish(current, proposal)
            if any(np.array_equal(self._proposed(), seen.integers) for seen in self.tried):
                return self._give_up("cycling")
            if len(self.tried) == self.method.max_commitments:
                return self._give_up("iteration limit")

    def _commit(self, prices: np.ndarray) -> search.Solution:
        """The best commitment on the widest staircases, around the demand at ``prices``."""
        self._climb(prices, self.method.first_step)
        share = 1 if self.curves.separable else 2
        return search.solve(self.problem, self.solver, Clock(self.clock.left / share))

    def _proposed(self) -> np.ndarray:
        """The integer decisions that the variables now hold."""
        x = np.zeros(len(self.program.cost))
        for variable in self.problem.variables:
            x[self.problem.columns(variable)] = variable.value
        return np.round(x[self.integers])

    def _first_prices(self) -> np.ndarray:
        """Where to place the first staircases: a few iterations with the commitment relaxed."""
        relaxed, tariff = Relaxation(self.problem, self.solver), self.curves.tariff
        duals = self._iterate(relaxed, tariff, Clock(self.clock.left / 4), _ROUGH_ITERATIONS)
        return tariff if duals is None else self.market.prices(duals)

    def _settle(self, proposal: search.Solution) -> _Settled:
        """Hold the proposed commitment, and bring the loads onto their curves."""
        integers, dispatch = self._proposed(), Relaxation(self.problem, self.solver)
        dispatch.fix(self.integers, integers)
        prices = self.market.prices(proposal.duals)
        duals = self._iterate(dispatch, prices, Clock(), self.method.max_iterations)
        if duals is None:
            raise SolverError("the dispatch was lost to rounding; look for extreme numbers")
        prices = self.market.prices(duals)
        residual = self.market.residual(prices)
        schedule = self.market.schedule(replace(proposal, duals=duals), self.clock)
        log.info(
            "%6.1f s  iteration %-6d cost %.2f  residual %.2g MW",
            *(self.clock.elapsed, self.iterations, schedule.objective, residual),
        )
        return _Settled(integers, schedule, prices, residual)

    def _iterate(
        self, dispatch: Relaxation, prices: np.ndarray, clock: Clock, limit: int
    ) -> Prices | None:
        """Solve on ever finer staircases. The last duals, or None if there is no dispatch."""
        rise, duals = self.method.first_step, None
        for _ in range(limit):
            self._climb(prices, rise, dispatch)
            outcome = dispatch.solve(clock, precision=0.0)
            if outcome.x is None:
                return None
            duals = Prices(self.problem, outcome.row_duals)
            before, prices = prices, self.market.prices(duals)
            if self.market.residual(prices) <= self.method.tolerance_mw:
                break
            # Steps must not shrink faster than the prices settle, or these leave the staircase.
            moved = np.abs((prices - before) / self.curves.tariff).max() / self.method.steps
            rise = max(rise / self.method.shrink, min(moved, rise))
        return duals

    def _climb(self, prices: np.ndarray, rise: float, dispatch: Relaxation | None = None) -> None:
        """Begin an iteration: write its staircases into the compiled problem."""
        self.iterations += 1
        stairs, scale = self.loads.staircase(*self.curves.at(prices), rise), self.problem.scale
        widths, costs = stairs.widths.ravel(), scale * stairs.costs.ravel()
        self.program.upper[self.steps], self.program.cost[self.steps] = widths, costs
        self.program.offset = self._offset + scale * stairs.offset
        if dispatch is not None:
            dispatch.engine.set_bounds(self.steps, np.zeros(len(widths)), widths)
            dispatch.engine.set_cost(self.steps, costs)

    def _confirms(self, proposal: search.Solution, current: _Settled) -> bool:
        """Whether the commitment problem found nothing better than ``current``, within the gap."""
        objective = current.schedule.objective
        return (
            np.array_equal(self._proposed(), current.integers)
            or relative_gap(objective, proposal.objective) <= _ROUNDING
            or relative_gap(objective, proposal.bound) <= self.solver.gap
        )

    def _finish(self, current: _Settled, proposal: search.Solution) -> Found:
        if not proposal.proven:
            return self._give_up("time limit")
        bound = min(proposal.bound, current.schedule.objective)
        schedule = replace(current.schedule, status="optimal", bound=bound)
        return Found(schedule, "converged", current.residual_mw, self.iterations, len(self.tried))

    def _give_up(self, outcome: Ending) -> Found:
        """The commitment of highest surplus, among those that settled if any did."""
        limit = self.method.tolerance_mw
        best = min(self.tried, key=lambda one: (one.residual_mw > limit, one.schedule.objective))
        schedule = replace(best.schedule, status="feasible")
        return Found(schedule, outcome, best.residual_mw, self.iterations, len(self.tried))
