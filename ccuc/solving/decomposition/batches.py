"""Subproblems on a job runner."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any, ClassVar

import numpy as np

from ccuc.jobs import Runner
from ccuc.solving.decomposition.subproblem import Subproblem
from ccuc.solving.options import Clock

_KEPT_ROWS = 4_000_000
"""A process keeps subproblems with so many rows in all, which take about 3 GB."""


class OutOfTime(Exception):
    """The time limit passed in the middle of a round."""


class Batches:
    """The subproblems that ``build`` makes by number, with their probabilities ``weights``.

    With ``keep``, each process holds on to those that it has built, with their cuts and bases.
    """

    def __init__(
        self,
        build: Callable[[int], Subproblem],
        weights: np.ndarray,
        runner: Runner,
        *,
        keep: bool = True,
    ) -> None:
        self.weights, self._runner, self._shelf = weights, runner, _Shelf(build, keep)

    def __len__(self) -> int:
        return len(self.weights)

    def ask(
        self, method: Callable[..., Any], arguments: Iterable[tuple], clock: Clock | None = None
    ) -> list[Any]:
        """Call a method of every subproblem, each with its own arguments."""
        items = [(number, method, given) for number, given in enumerate(arguments)]
        answers = {}
        jobs: Any = self._runner.map(_Shelf.call, items, shared=self._shelf, label="Scenarios")
        with closing(jobs):
            for number, answer in jobs:
                answers[number] = answer
                if clock is not None and not clock.left and len(answers) < len(items):
                    raise OutOfTime
        return [answers[number] for number in range(len(items))]

    def close(self) -> None:
        """Free the subproblems that this process holds."""
        self._shelf.kept.clear()


class _Shelf:
    """One process's subproblems. Workers outlive a solve, so a new shelf empties the last one."""

    _latest: ClassVar[dict[int, Subproblem]] = {}

    def __init__(self, build: Callable[[int], Subproblem], keep: bool) -> None:
        self._build, self._keep = build, keep
        self.kept: dict[int, Subproblem] = {}

    def call(self, item: tuple[int, Callable[..., Any], tuple]) -> Any:
        number, method, arguments = item
        if _Shelf._latest is not self.kept:
            _Shelf._latest.clear()
            _Shelf._latest = self.kept
        subproblem = self.kept.pop(number, None) or self._build(number)
        answer = method(subproblem, *arguments)
        rows = sum(len(other.problem.program.row_upper) for other in list(self.kept.values()))
        if self._keep and rows < _KEPT_ROWS:
            self.kept[number] = subproblem
        return answer
