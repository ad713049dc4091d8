"""What both methods share: the first stages tried, the best schedule, and the bound."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass

import numpy as np

from ccuc.errors import Cause, InfeasibleError
from ccuc.schedule import Schedule, relative_gap
from ccuc.solving.decomposition.batches import Batches
from ccuc.solving.decomposition.master import Master
from ccuc.solving.decomposition.subproblem import Cut, Subproblem
from ccuc.solving.options import Clock, Solver

log = logging.getLogger(__name__)

_INWARD = 1e-3
"""At a corner many tangents touch. The one from slightly inside is the strongest of them."""
_SLACK = 1e-7


@dataclass
class _Candidate:
    """A whole first stage. ``value`` is its cost, or a lower estimate until it is dispatched."""

    point: np.ndarray
    cuts: list[Cut]
    value: float
    dispatched: bool = False


class Progress:
    """``schedules`` are the batches' under the best first stage so far, which costs ``cost``."""

    def __init__(self, batches: Batches, master: Master, solver: Solver, clock: Clock) -> None:
        self.batches, self.master, self.gap, self.clock = batches, master, solver.gap, clock
        self.bound, self.cost = -math.inf, math.inf
        self.schedules: list[Schedule] = []
        self._tried: dict[bytes, _Candidate] = {}

    @property
    def proven(self) -> bool:
        """Whether the best schedule is within the gap."""
        return self.within(self.cost, self.gap)

    @property
    def finished(self) -> bool:
        """Whether to stop."""
        return self.proven or not self.clock.left

    @property
    def estimate(self) -> float:
        """The least cost that any whole first stage tried so far may have."""
        return min((tried.value for tried in self._tried.values()), default=math.inf)

    def within(self, value: float, gap: float) -> bool:
        """Whether the bound is within ``gap`` of a value."""
        return value < math.inf and relative_gap(value, self.bound) <= gap + _SLACK

    def probe(self, point: np.ndarray, *, whole: bool = False) -> float:
        """Gather cuts at a first stage, and return its cost with the second stage relaxed."""
        inside = point + _INWARD * (self.master.core - point)
        points = [inside, point] if whole else [inside]
        answers = self.batches.ask(Subproblem.cuts, [(points,)] * len(self.batches), self.clock)
        cuts = [answer[-1] for answer in answers]
        self.master.add([(batch, answer[0]) for batch, answer in enumerate(answers)])
        if whole:
            self.master.add(
                [(n, cut) for n, cut in enumerate(cuts) if _adds(cut, answers[n][0], point)]
            )
        feasible = not any(cut.feasibility for cut in cuts)
        value = self.master.measure.of([c.at(points[-1]) for c in cuts]) if feasible else math.inf
        if whole:
            self._tried[_key(point)] = _Candidate(point, cuts, value, dispatched=not feasible)
        return value

    def consider(self, point: np.ndarray) -> bool:
        """Learn more of a whole first stage, and say whether there was anything left to learn."""
        tried = self._tried.get(_key(point))
        if tried is None:
            self.probe(point, whole=True)
        elif not tried.dispatched:
            self._dispatch(tried)
        else:
            return False
        return True

    def settle(self, *, always: bool = False) -> None:
        """Dispatch the most promising first stage, if that may prove the gap or ``always``."""
        while self._tried:
            best = min(self._tried.values(), key=lambda tried: tried.value)
            if best.dispatched or not (always or self.within(best.value, 0.8 * self.gap)):
                return
            self._dispatch(best)
            if self.schedules:
                return

    def infeasible(self) -> InfeasibleError:
        """The error for when the cuts leave no first stage."""
        zeros = np.zeros(len(self.master.rules.cost))
        self.batches.ask(Subproblem.priced, [(zeros, True, self.clock.left)] * len(self.batches))
        return InfeasibleError(
            Cause("one commitment of the slow units for all scenarios", "the system", None, 0.0)
        )

    def report(self, step: str) -> None:
        """Log where the search stands."""
        log.info(
            "%6.1f s  %-16s cost %.2f  bound %.2f",
            *(self.clock.elapsed, step, self.estimate, self.bound),
        )

    def _dispatch(self, tried: _Candidate) -> None:
        """Solve the second stage with its integers, and tell the master what they cost.

        That holds for this first stage alone, so its cuts fall away with the first change to it
        (Laporte and Louveaux).
        """
        point, count = tried.point, len(self.batches)
        seconds = max(self.clock.left / count, 1.0)
        schedules = self.batches.ask(Subproblem.dispatch, [(point, seconds)] * count)
        away = (1 - 2 * point) * self.master.rules.integer
        here = Cut(1 + away @ point, -away, feasibility=True)
        tried.dispatched, tried.value = True, math.inf
        if any(schedule is None for schedule in schedules):
            self.master.add([(0, here)])
            return
        rises = [s.bound - cut.at(point) for s, cut in zip(schedules, tried.cuts, strict=True)]
        self.master.add(
            [
                (batch, Cut(cut.constant + rise * here.constant, cut.slope + rise * here.slope))
                for batch, (cut, rise) in enumerate(zip(tried.cuts, rises, strict=True))
                if rise > 0
            ]
        )
        tried.value = self.master.measure.of([schedule.objective for schedule in schedules])
        if tried.value < self.cost:
            self.cost, self.schedules = tried.value, schedules
        self.report("dispatch")


def _adds(cut: Cut, inner: Cut, point: np.ndarray) -> bool:
    """Whether the cut made at ``point`` says more there than the one made just inside it."""
    if cut.feasibility or inner.feasibility:
        return True
    return cut.at(point) - inner.at(point) > _SLACK * abs(cut.at(point))


def _key(point: np.ndarray) -> bytes:
    return np.packbits(point > 0.5).tobytes()
