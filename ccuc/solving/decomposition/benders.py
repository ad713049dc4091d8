"""The L-shaped method: cuts from the relaxed second stage, first at fractional first stages."""

from __future__ import annotations

import math

import numpy as np

from ccuc.solving.decomposition.progress import Progress

_MOST_ROUNDS = 200
_PATIENCE = 10
"""Rounds that may pass without closing a tenth of the gap."""
_FINEST_GAP = 1e-3


def benders(progress: Progress, start: np.ndarray) -> None:
    """Search from a whole first stage until the gap is proven or stops closing."""
    centre, _ = relax(progress, start)
    progress.settle()
    round_off(progress, centre)
    stall = Stall(3 * _PATIENCE)
    while not progress.finished and not stall.after(progress.estimate - progress.bound):
        found = progress.master.whole(progress.clock.left, progress.gap / 4)
        if found.status == "infeasible" and not progress.schedules:
            raise progress.infeasible()
        progress.bound = max(progress.bound, found.bound)
        if progress.finished or found.x is None:
            break
        if not progress.settle() and not progress.consider(found.x):
            break
        progress.report("whole master")


def relax(progress: Progress, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bound the relaxation. Returns its best first stage, and each batch's slope at the bound.

    The master's own solutions leap from corner to corner, so cuts are made between them and the
    best point so far (Ben-Ameur and Neto). The step grows with success and shrinks with failure.
    """
    centre, value, step = start, progress.begin(start), 0.3
    if value == math.inf and (ample := progress.master.nearest(np.ones(len(start)))) is not None:
        centre, value = ample, progress.probe(ample)
    stall = Stall(_PATIENCE)
    for _ in range(_MOST_ROUNDS):
        found, slopes = progress.master.relaxed()
        if found.x is None:
            raise progress.infeasible()
        progress.bound = max(progress.bound, found.bound)
        progress.report("relaxation")
        if (
            progress.finished
            or progress.promising
            or progress.within(value, max(progress.gap / 3, _FINEST_GAP))
            or stall.after(value - progress.bound)
        ):
            break
        point = centre + step * (found.x - centre) if value < math.inf else found.x
        if (reached := progress.probe(point)) < value or value == math.inf:
            centre, value, step = point, reached, min(1.3 * step, 0.7)
        else:
            step = max(0.7 * step, 0.1)
    return centre, slopes


def round_off(progress: Progress, centre: np.ndarray) -> None:
    """Try the best roundings of a fractional first stage, while they promise a real gain."""
    stall = Stall(_PATIENCE // 2)
    while not progress.finished and not stall.after(progress.estimate - progress.bound):
        found = progress.master.whole(progress.clock.left, progress.gap / 4, near=centre)
        if found.x is None:
            return
        promise = progress.estimate - found.objective
        if promise <= progress.gap / 4 * abs(found.objective) or not progress.consider(found.x):
            return
        progress.report("rounding")
        progress.settle()


class Stall:
    """Notices when a gap has not lost a tenth in ``patience`` rounds."""

    def __init__(self, patience: int) -> None:
        self._patience, self._mark, self._waited = patience, math.inf, 0.0

    def after(self, gap: float) -> bool:
        """Count a round. One that ends with no schedule in sight counts for little."""
        if gap < 0.9 * self._mark:
            self._mark, self._waited = gap, 0
        else:
            self._waited += 1 if gap < math.inf else 0.2
        return self._waited >= self._patience
