"""Branch and bound on the relaxation that is already solved.

Most of a tight relaxation's gap comes from running a fraction of a large unit. Forbidding one unit
that fraction only passes it to a similar one, so a solver needs a long search. Branching on how
many units of that size run closes the gap in a few nodes.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ccuc.solving.decisions import fractional
from ccuc.solving.options import Clock
from ccuc.solving.plunging import Limits
from ccuc.solving.program import Outcome
from ccuc.solving.relaxation import Relaxation

_TRIALS = 3
"""The most branchings that are tried at a node before the best is taken."""

Ranges = Mapping[int, tuple[float, float]]


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    ranges: Ranges = field(compare=False)
    """What the branchings so far allow, by position among the decisions."""
    values: np.ndarray | None = field(compare=False, default=None)
    """The decisions in the node's relaxation, if it is still to be branched on."""


class Tree:
    """Best bound first, with reliability branching. Whole solutions go to ``offer``."""

    def __init__(
        self,
        relaxation: Relaxation,
        root: Outcome,
        offer: Callable[[Outcome], None],
        clock: Clock,
        precision: float,
    ) -> None:
        assert root.x is not None
        self._relaxation, self._offer = relaxation, offer
        self._clock, self._precision = clock, precision
        self._decisions = relaxation.problem.decisions
        self._open = [_Node(root.bound, {}, root.x[self._decisions.columns])]
        self._closed = math.inf
        self._applied: Ranges = {}
        self._rates: dict[int, float] = {}

    @property
    def bound(self) -> float:
        """No solution costs less."""
        return min(self._open[0].bound if self._open else math.inf, self._closed)

    @property
    def best_values(self) -> np.ndarray | None:
        """The decisions at the most promising node, or None once none is left."""
        return self._open[0].values if self._open else None

    def best_limits(self) -> Limits:
        """The decisions' bounds at the most promising node."""
        program, columns = self._relaxation.problem.program, self._decisions.columns
        lower, upper = program.lower[columns], program.upper[columns]
        for position, (low, high) in self._open[0].ranges.items():
            lower[position], upper[position] = low, high
        return Limits(lower, upper)

    def branch(self) -> None:
        """Split the node of least bound."""
        if self._relaxation.narrowed:
            self._relaxation.release()
        node = heapq.heappop(self._open)
        assert node.values is not None
        best: tuple[float, list[_Node]] = (-1.0, [_Node(node.bound, {})])
        for position in self._candidates(node.values)[:_TRIALS]:
            value, (low, high) = node.values[position], self._range(node.ranges, position)
            halves = ((low, math.floor(value)), (math.ceil(value), high))
            children = [self._solve({**node.ranges, position: half}, node) for half in halves]
            least = 1e-9 * max(abs(node.bound), 1)
            score = math.prod(max(child.bound - node.bound, least) for child in children)
            best = max(best, (score, children), key=lambda pair: pair[0])
            if position in self._rates or score == math.inf:
                break
            self._rates[position] = score / _balance(value)
        for child in best[1]:
            if child.values is None:
                self._closed = min(self._closed, child.bound)
            else:
                heapq.heappush(self._open, child)

    def _candidates(self, values: np.ndarray) -> list[int]:
        """Untried ones first, long stretches and counts ahead, then by the gain seen so far."""

        def promise(position: int, length: int) -> tuple[bool, float]:
            untried = length * (1 + self._decisions.is_count[position])
            rate = self._rates.get(position, untried)
            return position not in self._rates, rate * _balance(values[position])

        stretches = zip(*self._decisions.stretches(values), strict=True)
        return [int(position) for position, _ in sorted(stretches, key=lambda s: promise(*s))][::-1]

    def _range(self, ranges: Ranges, position: int) -> tuple[float, float]:
        program, column = self._relaxation.problem.program, self._decisions.columns[position]
        return ranges.get(position, (program.lower[column], program.upper[column]))

    def _solve(self, ranges: Ranges, parent: _Node) -> _Node:
        positions, columns = sorted({*ranges, *self._applied}), self._decisions.columns
        lower, upper = np.array([self._range(ranges, position) for position in positions]).T
        self._relaxation.engine.set_bounds(columns[positions], lower, upper)
        self._applied = ranges
        found = self._relaxation.solve_once(self._clock)
        if found.x is not None and not fractional(found.x[columns]).any():
            found = self._relaxation.solve(self._clock, self._precision)
        if found.x is None:
            return _Node(math.inf if found.status == "infeasible" else parent.bound, ranges)
        if fractional(found.x[columns]).any():
            return _Node(found.bound, ranges, found.x[columns])
        self._offer(found)
        return _Node(found.bound, ranges)


def _balance(value: float) -> float:
    return (value % 1) * (1 - value % 1)
