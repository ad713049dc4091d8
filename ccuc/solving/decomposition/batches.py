"""Subproblems on a job runner."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any, ClassVar

import numpy as np

from ccuc.jobs import Runner
from ccuc.solving.decomposition.subproblem import Subproblem
from ccuc.solving.options import Clock

_KEPT_ROWS = 800_000
"""A process keeps subproblems with so many rows in all, which take about 2 GB."""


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
        self, method: Callable[..., Any], *arguments: Any, clock: Clock | None = None
    ) -> list[Any]:
        """Call a method of every subproblem, and give up if the ``clock`` runs out."""
        asked = dict.fromkeys(range(len(self)), arguments)
        return list(self.ask_each(method, asked, clock=clock).values())

    def ask_each(
        self,
        method: Callable[..., Any],
        arguments: Mapping[int, tuple],
        *,
        clock: Clock | None = None,
    ) -> dict[int, Any]:
        """The same for some subproblems, by number, each with its own arguments."""
        items = [(number, method, given) for number, given in arguments.items()]
        answers = dict.fromkeys(arguments)
        jobs: Any = self._runner.map(_Shelf.call, items, shared=self._shelf, label="Scenarios")
        with closing(jobs):
            for done, (position, answer) in enumerate(jobs, 1):
                answers[items[position][0]] = answer
                if clock is not None and not clock.left and done < len(items):
                    raise OutOfTime
        return answers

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
