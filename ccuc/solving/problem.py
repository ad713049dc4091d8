"""A cvxpy model compiled once to arrays, which then grows by cuts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from ccuc.blocks.terms import Block, Cuts, Rule
from ccuc.solving.compiling import Compiled
from ccuc.solving.decisions import Decisions
from ccuc.solving.program import Outcome, Program


class Milp:
    """A program that can be searched. Its objective is $ times ``scale``."""

    lazy = False
    """Whether it leaves out rows until they are violated."""

    def __init__(self, program: Program, decisions: Decisions, scale: float) -> None:
        self.program, self.decisions, self.scale = program, decisions, scale

    def violated(self, x: np.ndarray, *, again: bool = False) -> list[Cuts]:
        """The cuts that ``x`` calls for: ``again`` only from the blocks that last had some."""
        return []

    def understated(self, batches: Sequence[Cuts]) -> float:
        """How far the objective is below the true cost, by what these cuts say."""
        return 0.0

    def across_periods(self) -> np.ndarray:
        """True for the rows that are known to tie periods together."""
        return np.zeros(len(self.program.row_upper), bool)

    def add(self, batches: Sequence[Cuts]) -> None:
        """Append cuts to the program."""
        raise TypeError("a complete program takes no cuts")

    def restored(self, found: Outcome) -> Outcome:
        """An outcome in the rows and columns of the problem that this one stands for."""
        return found


class Problem(Milp):
    """The link between cvxpy's objects and a ``Program``'s rows and columns.

    ``blocks`` are asked for cuts. ``periods`` gives each node's period, and ``weights`` its
    probability. The objective is multiplied by ``scale``, which keeps unlikely scenarios above
    solver tolerances.
    """

    def __init__(
        self,
        objective: cp.Expression,
        constraints: Sequence[cp.Constraint | Rule],
        blocks: Sequence[Block],
        periods: np.ndarray,
        scale: float = 1.0,
        counts: Sequence[cp.Variable] = (),
        weights: np.ndarray | None = None,
    ) -> None:
        self.rules = [item for item in constraints if isinstance(item, Rule)]
        self.periods, self._blocks = periods, blocks
        self._cutting: list[Block] = []
        self.lazy = any(block.lazy for block in blocks)
        plain = [item.constraint if isinstance(item, Rule) else item for item in constraints]
        self._compiled = compiled = Compiled(scale * objective, plain)
        self.variables, self.assign = compiled.variables, compiled.assign
        self.columns, self.rows = compiled.columns, compiled.rows
        self._weights = np.ones(len(periods)) if weights is None else weights
        self.added: dict[Cuts, np.ndarray] = {}
        """The rows of every batch of cuts so far."""
        self._maps: dict[int, tuple[cp.Expression, sparse.csr_array, np.ndarray]] = {}
        super().__init__(compiled.program, self._decisions(compiled.program, counts), scale)

    def across_periods(self) -> np.ndarray:
        period = np.full(len(self.program.cost), -1)
        for variable in self.variables:
            if variable.ndim and variable.shape[-1] in (len(self.periods), self.periods.max() + 1):
                period[self.columns(variable)] = self.periods[: variable.shape[-1]]
        entries = self.program.matrix.tocoo()
        any_one = np.empty(len(self.program.row_upper), int)
        any_one[entries.row] = period[entries.col]
        differs = period[entries.col] != any_one[entries.row]
        return np.bincount(entries.row, differs, len(any_one)) > 0

    def understated(self, batches: Sequence[Cuts]) -> float:
        missed = [cuts.understated for cuts in batches if cuts.understated is not None]
        expected = (self._weights @ cost if np.size(cost) > 1 else np.sum(cost) for cost in missed)
        return self.scale * float(sum(expected))

    def violated(self, x: np.ndarray, *, again: bool = False) -> list[Cuts]:
        self.assign(x)
        found = [(block, block.cuts()) for block in (self._cutting if again else self._blocks)]
        self._cutting = [block for block, batches in found if batches]
        return [cuts for _, batches in found for cuts in batches]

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
            self._maps[id(expression)] = (expression, *self._compiled.linear(expression))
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
