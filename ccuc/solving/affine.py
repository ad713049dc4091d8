"""The coefficients of an affine cvxpy expression, read straight from its tree.

cvxpy's own compiler serves every kind of convex problem, and on a day's model it takes longer than
the solver. ccuc's blocks use only sums, constant factors and rearrangements, so each node of their
trees is one operation on a sparse matrix.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.add_expr import AddExpression
from cvxpy.atoms.affine.binary_operators import DivExpression, MulExpression
from cvxpy.atoms.affine.hstack import Hstack
from cvxpy.atoms.affine.index import index, special_index
from cvxpy.atoms.affine.promote import Promote
from cvxpy.atoms.affine.sum import Sum
from cvxpy.atoms.affine.unary_operators import NegExpression
from cvxpy.atoms.affine.vstack import Vstack
from scipy import sparse

from ccuc.blocks.algebra import entries


class NotPlainError(Exception):
    """The expression needs cvxpy's own compiler."""


class Affine(NamedTuple):
    """matrix · x + constant, with a row for each entry of an expression, taken row by row."""

    matrix: sparse.csr_array
    constant: np.ndarray

    def take(self, rows: np.ndarray) -> Affine:
        """These rows, in this order."""
        if np.array_equal(rows, np.arange(len(self.constant))):
            return self
        return Affine(self.matrix[rows], self.constant[rows])

    def scaled(self, factors: np.ndarray) -> Affine:
        """Each row times its factor."""
        matrix = self.matrix
        data = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
        scaled = sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
        return Affine(scaled, self.constant * factors)

    def mixed(self, weights: sparse.csr_array) -> Affine:
        """A weighted sum of the rows, for each row of ``weights``."""
        return Affine(weights @ self.matrix, weights @ self.constant)


def stacked(parts: list[Affine]) -> Affine:
    """The rows of all the parts, one below another."""
    matrix = sparse.vstack([part.matrix for part in parts], format="csr")
    return Affine(matrix, np.concatenate([part.constant for part in parts]))


def positions(first: int, shape: tuple[int, ...]) -> np.ndarray:
    """The place of each entry of a variable or a constraint. cvxpy counts column by column."""
    return first + np.arange(math.prod(shape)).reshape(shape, order="F")


class AffineReader:
    """Reads expressions over ``width`` columns. ``first_column`` is by each variable's id."""

    def __init__(self, first_column: Mapping[int, int], width: int) -> None:
        self._first_column, self._width = first_column, width
        self._known: dict[int, tuple[cp.Expression, Affine]] = {}
        """Blocks share subtrees. Each is held here too, so that its id is not used again."""

    def read(self, node: cp.Expression) -> Affine:
        """The coefficients, or ``NotPlainError``."""
        if id(node) not in self._known:
            try:
                self._known[id(node)] = node, self._by_kind(node)
            except RecursionError:  # cvxpy's compiler needs fewer frames for each level of a tree.
                raise NotPlainError from None
        return self._known[id(node)][1]

    def _by_kind(self, node: cp.Expression) -> Affine:
        if isinstance(node, cp.Variable):
            columns = positions(self._first_column[node.id], node.shape).ravel()
            return Affine(entries(columns, 1, self._width), np.zeros(node.size))
        if node.is_constant():
            return Affine(sparse.csr_array((node.size, self._width)), _flat_value(node, node.shape))
        if type(node) not in _READERS:
            raise NotPlainError
        return _READERS[type(node)](self, node)

    def _broadcast(self, node: cp.Expression, shape: tuple[int, ...]) -> Affine:
        numbered = np.arange(node.size).reshape(node.shape)
        return self.read(node).take(np.broadcast_to(numbered, shape).ravel())

    def _added(self, node: cp.Expression) -> Affine:
        (matrix, constant), *others = (self._broadcast(term, node.shape) for term in node.args)
        for other in others:
            matrix = matrix + other.matrix if other.matrix.nnz else matrix
            constant = constant + other.constant
        return Affine(matrix, constant)

    def _negated(self, node: cp.Expression) -> Affine:
        matrix, constant = self.read(node.args[0])
        return Affine(-matrix, -constant)

    def _multiplied(self, node: cp.Expression) -> Affine:
        factor, operand = node.args if node.args[0].is_constant() else node.args[::-1]
        return self._broadcast(operand, node.shape).scaled(_flat_value(factor, node.shape))

    def _divided(self, node: cp.Expression) -> Affine:
        operand, divisor = node.args
        return self._broadcast(operand, node.shape).scaled(1 / _flat_value(divisor, node.shape))

    def _matrix_product(self, node: cp.Expression) -> Affine:
        """Row by row, A·X has the coefficients (A ⊗ I)·X, and X·A has (I ⊗ Aᵀ)·X."""
        left, right = node.args
        if not {left.ndim, right.ndim} <= {1, 2}:
            raise NotPlainError
        inner = left.shape[-1]
        if left.is_constant():
            factor = sparse.csr_array(_value(left).reshape((-1, inner)))
            return self.read(right).mixed(_on_each_column(factor, right.size // inner))
        factor = sparse.csr_array(_value(right).reshape((inner, -1)).T)
        weights = sparse.kron(sparse.eye_array(left.size // inner), factor, format="csr")
        return self.read(left).mixed(weights)

    def _summed(self, node: cp.Expression) -> Affine:
        [operand] = node.args
        kept = np.zeros(operand.shape, bool).sum(axis=node.axis, keepdims=True).shape
        target = np.broadcast_to(np.arange(node.size).reshape(kept), operand.shape).ravel()
        return self.read(operand).mixed(entries(target, 1, node.size).T.tocsr())

    def _rearranged(self, node: cp.Expression) -> Affine:
        """Applied to the numbers of its arguments' entries, the atom shows where each goes."""
        firsts = np.cumsum([0, *(part.size for part in node.args)])
        numbered = [
            first + np.arange(part.size).reshape(part.shape)
            for first, part in zip(firsts, node.args, strict=False)
        ]
        parts = [self.read(part) for part in node.args]
        whole = parts[0] if len(parts) == 1 else stacked(parts)
        return whole.take(np.ravel(node.numeric(numbered)).astype(int))


_REARRANGING = (cp.reshape, cp.transpose, cp.broadcast_to, Promote, index, special_index)
_READERS: dict[type, Callable[[AffineReader, cp.Expression], Affine]] = {
    AddExpression: AffineReader._added,
    NegExpression: AffineReader._negated,
    cp.multiply: AffineReader._multiplied,
    DivExpression: AffineReader._divided,
    MulExpression: AffineReader._matrix_product,
    Sum: AffineReader._summed,
    **dict.fromkeys((*_REARRANGING, Hstack, Vstack), AffineReader._rearranged),
}


def _value(node: cp.Expression) -> np.ndarray | sparse.sparray:
    """A real constant's value."""
    if not node.is_constant() or node.is_complex() or (value := node.value) is None:
        raise NotPlainError
    return value if sparse.issparse(value) else np.asarray(value, float)


def _flat_value(node: cp.Expression, shape: tuple[int, ...]) -> np.ndarray:
    """A constant's value, broadcast to a shape and flattened."""
    value = _value(node)
    dense = value if isinstance(value, np.ndarray) else value.toarray()
    return np.broadcast_to(dense, shape).ravel()


def _on_each_column(factor: sparse.csr_array, columns: int) -> sparse.csr_array:
    """factor ⊗ I, several times sooner than SciPy's general product gives it."""
    if columns == 1:
        return factor
    row, column = np.divmod(np.arange(factor.shape[0] * columns), columns)
    copies = factor[row]
    indices = copies.indices * np.int64(columns) + np.repeat(column, np.diff(copies.indptr))
    shape = (len(row), factor.shape[1] * columns)
    return sparse.csr_array((copies.data, indices, copies.indptr), shape)
