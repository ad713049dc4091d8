"""A bound and a schedule for a large problem, without ever solving its whole relaxation.

Lines tie the units of a period together, and starts tie a unit's periods together. A simplex step
that feels both touches the whole problem, so here each solve feels only one of them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccuc.solving.diving import Dive
from ccuc.solving.options import Solver
from ccuc.solving.program import LONG_ROW, Outcome, Program, UnboundedError
from ccuc.solving.relaxation import Relaxation
from ccuc.solving.standing import Standing
from ccuc.solving.working_set import WorkingSet

_ROUNDS = 3
_ROUNDING = 1e-6


def commit_by_prices(
    relaxation: Relaxation, apart: Outcome, standing: Standing, solver: Solver, precision: float
) -> np.ndarray | None:
    """Whole integers, from a ``relaxation`` that has been solved with its periods ``apart``.

    Each unit schedules itself against that solution's prices, which raises the bound. The periods
    are solved again with those units on, and the next round takes the mean of the prices so far.
    At last the periods add the units that they still need, and each fits its minimum times to that.
    """
    program, columns = relaxation.problem.program, relaxation.problem.decisions.integers
    clock, upper = standing.clock, program.upper[columns]
    prices, found = _padded(apart.row_duals, program), apart
    first = _at_prices(program, prices)
    units = WorkingSet(first, solver)
    for round_ in range(1, _ROUNDS + 1):
        prices = _padded(prices, program)
        prices += (_padded(found.row_duals, program) - prices) / round_
        priced = _at_prices(program, prices)
        units.set_cost(np.arange(len(priced.cost)), priced.cost)
        try:
            own = units.solve_linear(clock.left)
        except UnboundedError:
            return None
        if own.x is None:
            return None
        standing.raise_bound(own.bound - first.offset + priced.offset)
        standing.report("units apart")
        lower = np.floor(own.x[columns] + _ROUNDING)
        relaxation.narrow(columns, lower, upper)
        if (found := relaxation.solve_roughly(clock, precision)).x is None:
            return None

    dive = Dive(relaxation, standing, precision, lower=lower)
    if (needed := dive.run(found)).x is None:
        return None
    # Where a unit was rounded down, its minimum output may not get past a line.
    units.set_cost(columns, priced.cost[columns] + dive.rounded_down * np.abs(priced.cost).max())
    units.set_bounds(columns, np.round(needed.x[columns]), upper)
    fitted = units.solve_linear(clock.left)
    return None if fitted.x is None else np.ceil(fitted.x - _ROUNDING)


def _padded(duals: np.ndarray, program: Program) -> np.ndarray:
    """A copy, with 0 for the cuts that have been added since."""
    return np.pad(duals, (0, len(program.row_upper) - len(duals)))


def _at_prices(program: Program, duals: np.ndarray) -> Program:
    """The Lagrangian relaxation in which the long rows, those of the system, are paid for."""
    long = np.diff(program.matrix.indptr) > LONG_ROW
    prices = duals * long
    prices = np.where(np.isfinite(program.row_lower), prices, np.minimum(prices, 0))
    return replace(
        program.only(np.flatnonzero(~long)),
        cost=program.cost - prices @ program.matrix,
        offset=program.offset + float(prices @ program.row_upper),
    )
