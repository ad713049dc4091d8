"""From a node of the tree straight down to a schedule, for a problem that needs no cuts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccuc.solving.decisions import fractional
from ccuc.solving.program import Outcome
from ccuc.solving.relaxation import Relaxation
from ccuc.solving.standing import Standing

_MOST_STEPS = 100
_UP_FROM = 0.4
"""A fraction above this is first rounded up: too few units cost more than too many."""
_LEANING = 0.2
"""A unit that is nearly on is settled before one that is as nearly off."""
_CHEAP = 5e-4
"""If a rounding raises the cost by a smaller share, the other way is not tried."""
_OVERSTATED = 4.0
"""Units that are kept on displace others' output, so their own costs overstate the rise."""


class Limits(NamedTuple):
    """The bounds of all decisions."""

    lower: np.ndarray
    upper: np.ndarray


def plunge(relaxation: Relaxation, standing: Standing, limits: Limits) -> Outcome:
    """Round one stretch of periods after another within ``limits``, until all is whole.

    It gives up once it costs as much as the best schedule so far.
    """
    columns = relaxation.problem.decisions.columns

    def solved(within: Limits) -> Outcome:
        standing.report_if_due("rounding")
        relaxation.narrow(columns, *within)
        return relaxation.solve_once(standing.clock)

    found = solved(limits)
    for _ in range(_MOST_STEPS):
        if found.x is None or found.objective >= standing.best.objective:
            break
        if not fractional(values := found.x[columns]).any():
            return found
        room = standing.bound + standing.gap * abs(standing.bound) - found.objective
        cheap = found.objective + _CHEAP * abs(found.objective)
        ways, found = _ways(relaxation, values, limits, room), Outcome("stopped")
        for way, enough in ways:
            if (tried := solved(way)).objective < found.objective:
                limits, found = way, tried
            if found.objective < cheap + enough:
                break
    return Outcome("stopped")


def _ways(
    relaxation: Relaxation, values: np.ndarray, limits: Limits, room: float
) -> Iterator[tuple[Limits, float]]:
    """The roundings to try in turn, each with the further cost at which it is still taken.

    Where the gap has ``room`` to keep every unit on that runs at all, one step does. Otherwise the
    longest stretch goes first, and a count of units before a single one, since it decides more.
    """
    decisions, cost = relaxation.problem.decisions, relaxation.problem.program.cost
    raised = np.where(fractional(values), np.ceil(values), np.round(values))
    if np.abs(cost[decisions.columns]) @ (raised - values) < _OVERSTATED * room:
        yield limits._replace(lower=np.where(decisions.is_count, limits.lower, raised)), room

    middles, lengths = decisions.stretches(values)
    share = values[middles] % 1
    doubt = np.minimum(share, 1 - share + _LEANING)
    chosen = np.argmax(lengths * (1 + decisions.is_count[middles]) * doubt)
    first = middles[chosen] - lengths[chosen] // 2
    stretch, value = slice(first, first + lengths[chosen]), values[middles[chosen]]
    up, down = (
        limits._replace(lower=limits.lower.copy()),
        limits._replace(upper=limits.upper.copy()),
    )
    up.lower[stretch], down.upper[stretch] = math.ceil(value), math.floor(value)
    for way in (up, down) if share[chosen] > _UP_FROM else (down, up):
        yield way, 0.0
