"""Lagrangian relaxation of non-anticipativity, after Papavasiliou and Oren."""

from __future__ import annotations

import math

import numpy as np

from ccuc.solving.decomposition.benders import Stall, relax, round_off
from ccuc.solving.decomposition.progress import Progress
from ccuc.solving.decomposition.subproblem import Subproblem

_PATIENCE = 12


def lagrangian(progress: Progress, start: np.ndarray) -> None:
    """Let each batch commit on its own, at prices that average to zero, and move the prices.

    The batches' dual bounds then average to a bound on the whole. The first prices are the
    relaxation's duals, and in the first round the batches relax their integers, which is often
    enough. The step is Polyak's, halved whenever the bound falls.
    """
    batches, master, weights = progress.batches, progress.master, progress.batches.weights
    centre, slopes = relax(progress, start)
    progress.settle()
    round_off(progress, centre)
    prices, step, whole = weights @ slopes - slopes, 1.0, False
    stall, best = Stall(_PATIENCE), -math.inf
    while progress.clock.left:
        seconds = progress.clock.left / len(batches)
        asked = {number: (own, whole, seconds) for number, own in enumerate(prices)}
        answers = batches.ask_each(Subproblem.priced, asked, clock=progress.clock)
        cuts, points = zip(*answers.values(), strict=True)
        master.add(list(enumerate(cuts)))
        bound = weights @ [cut.constant for cut in cuts]
        step, best = step if bound > best else step / 2, max(best, bound)
        progress.bound = max(progress.bound, bound)
        vote = weights @ np.array(points)
        _recover(progress, vote)
        progress.report("multipliers")
        apart = np.array(points) - vote
        spread = weights @ (apart**2).sum(axis=1)
        if progress.finished or stall.after(progress.estimate - best) or (whole and spread < 1e-12):
            return
        if whole:
            target = min(progress.estimate, bound + 0.05 * max(abs(bound), 1))
            prices = prices + step * max(target - bound, 0) / spread * apart
        whole = True


def _recover(progress: Progress, vote: np.ndarray) -> None:
    """Feasible first stages from the batches' own: the nearest to their mean, then the best
    among those that keep all they agree on."""
    progress.settle()
    if progress.finished:
        return
    point = progress.master.nearest(vote)
    if point is not None:
        progress.consider(point)
    elif not progress.schedules:
        raise progress.infeasible()
    round_off(progress, vote)
    progress.settle()
