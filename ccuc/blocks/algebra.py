"""Matrix shorthand, so that each family of constraints is one expression."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse


def variable(
    name: str,
    shape: tuple[int, ...],
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    *,
    integer: bool = False,
) -> cp.Variable:
    """A variable whose bounds broadcast to its shape."""
    bounds = [np.broadcast_to(bound, shape).astype(float) for bound in (lower, upper)]
    return cp.Variable(shape, name=name, bounds=bounds, integer=integer)


def times(factor: ArrayLike, expression: cp.Expression) -> cp.Expression:
    """The product entry by entry, with ``factor`` broadcast to the expression's shape."""
    return cp.multiply(np.broadcast_to(factor, expression.shape).astype(float), expression)


def total(price: ArrayLike, expression: cp.Expression) -> cp.Expression:
    """Σ price · expression over the components: one value a node."""
    return cp.sum(times(price, expression), axis=0)


def selector(positions: np.ndarray, size: int) -> sparse.csr_array:
    """The matrix that picks ``positions`` from ``size`` entries. A negative one picks zero."""
    rows = np.flatnonzero(positions >= 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, positions[rows])), (len(positions), size))


def rows_of(expression: cp.Expression, rows: np.ndarray) -> cp.Expression:
    """Some rows of a matrix, by mask or by position."""
    positions = np.flatnonzero(rows) if rows.dtype == bool else rows
    if np.array_equal(positions, np.arange(expression.shape[0])):
        return expression
    return selector(positions, expression.shape[0]) @ expression


def placed(expression: Any, rows: np.ndarray, size: int) -> cp.Expression:
    """A matrix of ``size`` rows, in which each of the expression's is added at its position."""
    if np.array_equal(rows, np.arange(size)):
        return expression
    return selector(rows, size).T @ expression


def flat(expression: cp.Expression) -> cp.Expression:
    """A matrix as a vector, row by row."""
    return cp.vec(expression, order="C")


def entries(columns: np.ndarray, values: ArrayLike, size: int) -> sparse.csr_array:
    """A matrix with one entry in each row."""
    data = np.broadcast_to(values, columns.shape).astype(float)
    return sparse.csr_array((data, columns, np.arange(len(columns) + 1)), (len(columns), size))
