"""Merge the interchangeable parts of a program, such as identical units.

Colour refinement (Grohe, Kersting, Mladenov and Selman) finds classes of columns and of rows that
nothing tells apart. Summing each class gives a smaller program with the same linear optimum. With
integers it is a relaxation: it counts how many units of a kind are on, not which, so its bound
holds for the whole problem and its search meets no mirror images.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ccuc.solving.problem import Milp
from ccuc.solving.program import Program


class Folded(Milp):
    """The ``original``, which needs no cuts, with each class of columns and of rows summed."""

    def __init__(self, original: Milp) -> None:
        program = self._original = original.program
        self._class, row_class = _classes(program)
        _, columns, self._sizes = np.unique(self._class, return_index=True, return_counts=True)
        _, rows, counts = np.unique(row_class, return_index=True, return_counts=True)
        folded = Program(
            program.cost[columns],
            program.offset,
            _members(row_class) @ program.matrix[:, columns],
            program.row_lower[rows] * counts,
            program.row_upper[rows] * counts,
            program.lower[columns] * self._sizes,
            program.upper[columns] * self._sizes,
            program.integer[columns],
        )
        super().__init__(folded, original.decisions.renumbered(self._class), original.scale)

    def unfolding(self, x: np.ndarray) -> Program:
        """The original program, with each class of integers held to its sum in ``x``."""
        program, sums = self._original, np.round(x)
        share = (sums / self._sizes)[self._class]
        clear = program.integer & ((share == program.lower) | (share == program.upper))
        mixed = np.unique(self._class[program.integer & ~clear])
        return replace(
            program,
            matrix=sparse.vstack([program.matrix, _members(self._class)[mixed]], format="csr"),
            row_lower=np.append(program.row_lower, sums[mixed]),
            row_upper=np.append(program.row_upper, sums[mixed]),
            lower=np.where(clear, share, program.lower),
            upper=np.where(clear, share, program.upper),
        )


def _members(classes: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(classes)), (classes, np.arange(len(classes)))))


def _classes(program: Program) -> tuple[np.ndarray, np.ndarray]:
    """Rehash every row from its columns and every column from its rows, until no class splits."""
    matrix = program.matrix
    hashed = sparse.csr_array((_hash(matrix.data), matrix.indices, matrix.indptr), matrix.shape)
    columns = _hash(program.cost, program.lower, program.upper, program.integer)
    rows, found = _hash(program.row_lower, program.row_upper), 0
    while found < (found := _distinct(columns) + _distinct(rows)):
        rows = _scramble(rows + hashed @ columns)
        columns = _scramble(columns + hashed.T @ rows)
    return _numbered(columns), _numbered(rows)


def _hash(*arrays: np.ndarray) -> np.ndarray:
    state = np.zeros(len(arrays[0]), np.uint64)
    for values in arrays:
        state = _scramble(state + (values + 0.0).view(np.uint64))
    return state


def _scramble(state: np.ndarray) -> np.ndarray:
    """SplitMix64's mixing step."""
    state = state + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state ^ (state >> np.uint64(31))


def _distinct(hashes: np.ndarray) -> int:
    return int(np.count_nonzero(np.diff(np.sort(hashes))))


def _numbered(hashes: np.ndarray) -> np.ndarray:
    """Classes numbered in order of first appearance, which keeps the program's own order."""
    _, first, label = np.unique(hashes, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[label]
