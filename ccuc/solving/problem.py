"""A cvxpy model compiled once to arrays, which then grows by cuts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ccuc.blocks.terms import Block, Cuts, Rule
from ccuc.errors import InputError
from ccuc.solving.decisions import Decisions
from ccuc.solving.program import Program


class Milp:
    """A program that can be searched. Its objective is $ times ``scale``."""

    lazy = False
    """Whether it leaves out rows until they are violated."""

    def __init__(self, program: Program, decisions: Decisions, scale: float) -> None:
        self.program, self.decisions, self.scale = program, decisions, scale

    def violated(self, x: np.ndarray) -> list[Cuts]:
        """The cuts that ``x`` calls for."""
        return []

    def add(self, batches: Sequence[Cuts]) -> None:
        """Append cuts to the program."""
        raise TypeError("a complete program takes no cuts")


class Problem(Milp):
    """The link between cvxpy's objects and a ``Program``'s rows and columns.

    ``blocks`` are asked for cuts. ``periods`` gives each node's period, for the diagnosis. The
    objective is multiplied by ``scale``, which keeps unlikely scenarios above solver tolerances.
    """

    def __init__(
        self,
        objective: cp.Expression,
        constraints: Sequence[cp.Constraint | Rule],
        blocks: Sequence[Block],
        periods: np.ndarray,
        scale: float = 1.0,
        counts: Sequence[cp.Variable] = (),
    ) -> None:
        self.rules = [item for item in constraints if isinstance(item, Rule)]
        self.periods, self._blocks = periods, blocks
        self.lazy = any(block.lazy for block in blocks)
        plain = [item.constraint if isinstance(item, Rule) else item for item in constraints]
        problem = cp.Problem(cp.Minimize(scale * objective), plain)
        data, offset = _compile(problem)
        layout = data["param_prob"]
        self._first_column: dict[int, int] = layout.var_id_to_col
        self.variables = [v for v in problem.variables() if v.id in self._first_column]
        starts = np.cumsum([0, *(constraint.size for constraint in layout.constraints)])
        self._first_row = {
            c.id: int(row) for c, row in zip(layout.constraints, starts, strict=False)
        }
        self.added: dict[Cuts, np.ndarray] = {}
        """The rows of every batch of cuts so far."""
        self._maps: dict[int, tuple[cp.Expression, sparse.csr_array, np.ndarray]] = {}
        program = _program(data, offset)
        super().__init__(program, self._decisions(program, counts), scale)

    def columns(self, variable: cp.Variable) -> np.ndarray:
        """The column of each entry of a variable."""
        return _positions(self._first_column[variable.id], variable.shape)

    def rows(self, constraint: cp.Constraint) -> np.ndarray:
        """The row of each entry of a constraint."""
        return _positions(self._first_row[constraint.id], constraint.shape)

    def assign(self, x: np.ndarray) -> None:
        """Give every variable its value in ``x``."""
        for variable in self.variables:
            variable.save_value(x[self.columns(variable)])

    def violated(self, x: np.ndarray) -> list[Cuts]:
        self.assign(x)
        return [cuts for block in self._blocks for cuts in block.cuts()]

    def add(self, batches: Sequence[Cuts]) -> None:
        matrices, uppers, row = [], [], len(self.program.row_upper)
        for cuts in batches:
            parts = [(weights, *self._linear(expression)) for expression, weights in cuts.terms]
            matrices.append(sum(weights @ matrix for weights, matrix, _ in parts))
            uppers.append(cuts.upper - sum(weights @ constant for weights, _, constant in parts))
            self.added[cuts] = row + np.arange(len(cuts.upper))
            row += len(cuts.upper)
        self.program.add_rows(sparse.vstack(matrices, format="csr"), np.concatenate(uppers))

    def _decisions(self, program: Program, counts: Sequence[cp.Variable]) -> Decisions:
        series, is_count = np.arange(len(program.cost)), np.zeros(len(program.cost), bool)
        for variable in self.variables:
            columns = np.atleast_2d(self.columns(variable))
            series[columns] = columns[..., :1]
            is_count[columns] = any(variable is count for count in counts)
        free = np.flatnonzero((program.integer | is_count) & (program.lower < program.upper))
        free = free[np.argsort(series[free], kind="stable")]
        return Decisions(free, series[free], is_count[free])

    def _linear(self, expression: cp.Expression) -> tuple[sparse.csr_array, np.ndarray]:
        """(matrix, constant) with vec(expression) = matrix · x + constant."""
        if id(expression) not in self._maps:
            count = len(self.program.cost)
            if isinstance(expression, cp.Variable):
                matrix = sparse.eye_array(expression.size, format="csr")
                columns, constant = self.columns(expression).ravel(), np.zeros(expression.size)
            else:
                zero = cp.vec(expression, order="C") == 0
                data, _ = _compile(cp.Problem(cp.Minimize(0), [zero]))
                matrix, constant = sparse.csr_array(data["A"]), -data["b"]
                columns = np.empty(matrix.shape[1], int)
                for variable in expression.variables():
                    own = _positions(data["param_prob"].var_id_to_col[variable.id], variable.shape)
                    columns[own] = self.columns(variable)
            wide = (matrix.data, columns[matrix.indices], matrix.indptr)
            self._maps[id(expression)] = (
                expression,
                sparse.csr_array(wide, (expression.size, count)),
                constant,
            )
        return self._maps[id(expression)][1:]


@dataclass(frozen=True)
class Prices:
    """A solved problem's ``Duals``."""

    problem: Problem
    row_duals: np.ndarray

    def of(self, constraint: cp.Constraint) -> np.ndarray:
        return -self.row_duals[self.problem.rows(constraint)] / self.problem.scale

    def of_cuts(self, cuts: Cuts) -> np.ndarray:
        if cuts not in self.problem.added:
            return np.zeros(len(cuts.upper))
        return -self.row_duals[self.problem.added[cuts]] / self.problem.scale

    def through(self, expression: cp.Expression) -> np.ndarray:
        total = np.zeros(expression.size)
        for cuts in self.problem.added:
            for held, weights in cuts.terms:
                if held is expression:
                    total += self.of_cuts(cuts) @ weights
        return total.reshape(expression.shape)


def _positions(first: int, shape: tuple[int, ...]) -> np.ndarray:
    """cvxpy lays matrices out column by column."""
    return first + np.arange(int(np.prod(shape))).reshape(shape, order="F")


def _compile(problem: cp.Problem) -> tuple[dict[str, Any], float]:
    """The arrays are the same for every solver, so they are always asked for in HiGHS's form."""
    try:
        data, _, inverse = problem.get_problem_data(cp.HIGHS, ignore_dpp=True)
    except (cp.SolverError, cp.DCPError) as error:
        raise InputError(
            "an added constraint or cost is not linear or convex piecewise-linear; "
            "for a quadratic cost, add a ccuc.SquareCost"
        ) from error
    return data, float(inverse[-1]["offset"])


def _program(data: dict[str, Any], offset: float) -> Program:
    count, equalities = len(data["c"]), data["dims"].zero
    lower, upper = np.full(count, -np.inf), np.full(count, np.inf)
    for bounds, given in ((lower, data["lower_bounds"]), (upper, data["upper_bounds"])):
        if given is not None:
            bounds[:] = given
    binary = np.array(data["bool_vars_idx"], int)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer = np.zeros(count, bool)
    integer[binary] = integer[np.array(data["int_vars_idx"], int)] = True
    matrix = sparse.csr_array(data["A"])
    matrix.eliminate_zeros()
    row_lower = np.where(np.arange(len(data["b"])) < equalities, data["b"], -np.inf)
    return Program(data["c"], offset, matrix, row_lower, data["b"], lower, upper, integer)
