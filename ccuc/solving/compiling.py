"""The link from cvxpy's variables, constraints and expressions to a ``Program``."""

from __future__ import annotations

from collections.abc import Sequence

import cvxpy as cp
import numpy as np
from scipy import sparse

from ccuc.errors import InputError
from ccuc.solving.affine import Affine, AffineReader, NotPlainError, positions
from ccuc.solving.layout import lay_out, lay_out_by_cvxpy

_PACKED = ("symmetric", "diag", "sparsity", "PSD", "NSD", "hermitian", "complex", "imag")
"""With these attributes, cvxpy does not give a variable one column for each entry."""


class Compiled:
    """A minimisation as a ``program``, with the place in it of each variable and constraint."""

    def __init__(self, objective: cp.Expression, constraints: Sequence[cp.Constraint]) -> None:
        problem = cp.Problem(cp.Minimize(objective), list(constraints))
        self._twins, ties = _plain_twins(problem.variables())
        problem = cp.Problem(problem.objective, [*constraints, *ties]) if ties else problem
        self.program, self._first_column, self._rows = lay_out(problem)
        self.variables = [
            variable
            for variable in problem.variables()
            if variable.id in self._first_column and variable not in self._twins
        ]
        """Those with a column for each entry."""

    def columns(self, variable: cp.Variable) -> np.ndarray:
        """The column of each entry of a variable."""
        return positions(self._first_column[variable.id], variable.shape)

    def rows(self, constraint: cp.Constraint) -> np.ndarray:
        """The row of each entry of a constraint, or a flat list where cvxpy has reshaped it."""
        rows = self._rows.get(constraint.id, range(0))
        shape = constraint.shape if len(rows) == constraint.size else (len(rows),)
        return positions(rows.start, shape)

    def assign(self, x: np.ndarray) -> None:
        """Give every variable its value in ``x``."""
        for variable in self.variables:
            first = self._first_column[variable.id]
            entries = x[first : first + variable.size].reshape(variable.shape, order="F")
            variable.save_value(entries.copy())
        for variable, twin in self._twins.items():
            variable.save_value(twin.value)

    def linear(self, expression: cp.Expression) -> Affine:
        """The expression's coefficients in the program's columns."""
        if self._twins:
            expression = expression.tree_copy({id(own): twin for own, twin in self._twins.items()})
        try:
            return AffineReader(self._first_column, len(self.program.cost)).read(expression)
        except NotPlainError:
            return self._linear_by_cvxpy(expression)

    def _linear_by_cvxpy(self, expression: cp.Expression) -> Affine:
        """Lay out the equation expression = 0 alone, and renumber its columns."""
        zero = cp.vec(expression, order="C") == 0
        alone, first_column, _ = lay_out_by_cvxpy(cp.Problem(cp.Minimize(0), [zero]))
        matrix = alone.matrix
        if matrix.shape[0] != expression.size:
            raise InputError("an added injection is not affine in the model's variables")
        columns = np.empty(matrix.shape[1], int)
        for variable in expression.variables():
            columns[positions(first_column[variable.id], variable.shape)] = self.columns(variable)
        shape = (expression.size, len(self.program.cost))
        renumbered = sparse.csr_array((matrix.data, columns[matrix.indices], matrix.indptr), shape)
        return Affine(renumbered, -alone.row_upper)


def _plain_twins(
    variables: Sequence[cp.Variable],
) -> tuple[dict[cp.Variable, cp.Expression], list[cp.Constraint]]:
    """For each packed variable an equal one of plain variables, and the rows that tie the two."""
    twins, ties = {}, []
    for variable in variables:
        if any(variable.attributes[name] for name in _PACKED):
            twins[variable] = real = cp.Variable(variable.shape)
            if variable.is_complex():
                twins[variable] = real + 1j * cp.Variable(variable.shape)
            ties.append(twins[variable] == variable)
    return twins, ties
