"""Rules for which scenarios to leave uncovered."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


def keep_by_period(
    least: np.ndarray, greatest: np.ndarray, counts: np.ndarray, deficit_share: float
) -> np.ndarray:
    """Scenarios × periods, false for each period's ``counts`` scenarios in the tails of ξ."""
    kept = np.ones(least.shape, bool)
    for period, count in enumerate(counts):
        deficits = int(count * deficit_share + 1e-9)
        kept[_largest(-least[:, period], deficits), period] = False
        surplus = np.where(kept[:, period], greatest[:, period], -np.inf)
        kept[_largest(surplus, count - deficits), period] = False
    return kept


def keep_by_day(
    least: np.ndarray, greatest: np.ndarray, count: int, deficit_share: float
) -> np.ndarray:
    """One flag a scenario, false for the ``count`` that lie deepest in any period's tail.

    Scenarios that tie, as at zero wind, save nothing until all are gone, so all rank as the last.
    """
    depth = np.full(len(least), np.inf)
    for tails, share in ((-least, deficit_share), (greatest, 1 - deficit_share)):
        for tail in tails.T if share else ():
            top = _largest(tail, count + 1)
            falling = tail[top].round(6)
            rank = np.searchsorted(-falling, -falling, side="right")
            useful = (falling > 0) & (rank <= count)
            depth[top[useful]] = np.minimum(depth[top[useful]], rank[useful] / share)
    kept = np.ones(len(least), bool)
    kept[_largest(-depth, count)] = False
    return kept


@dataclass(frozen=True)
class Pressure:
    """A constraint that costs ``price`` for each MW of the largest covered of its ``values``."""

    period: int
    price: float
    values: np.ndarray


def costliest_first(pressures: Sequence[Pressure], count: int) -> np.ndarray:
    """Up to ``count`` scenarios to discard, in order, greedily by saving for each one discarded.

    Each step takes the run from the top of one pressure that saves the most per scenario. Looking
    at whole runs keeps a few close values at the top from hiding a steep fall behind them.
    """
    if not pressures or not count:
        return np.empty(0, int)
    queues = [_largest(pressure.values, 2 * count + 1) for pressure in pressures]
    gone = np.zeros(len(pressures[0].values), bool)
    order: list[int] = []
    while (left := count - len(order)) > 0:
        best, run = 0.0, queues[0][:0]
        for pressure, queue in zip(pressures, queues, strict=True):
            top = queue[~gone[queue]][: left + 1]
            falls = pressure.values[top[0]] - pressure.values[top[1:]]
            rates = pressure.price * falls / np.arange(1, len(top))
            if rates.size and rates.max() > best:
                best, run = rates.max(), top[: rates.argmax() + 1]
        if not run.size:
            break
        gone[run] = True
        order.extend(run)
    return np.array(order, int)


def _largest(values: np.ndarray, count: int) -> np.ndarray:
    """Positions of the ``count`` largest values, largest first."""
    count = min(count, len(values))
    if count <= 0:
        return np.empty(0, int)
    top = np.argpartition(-values, count - 1)[:count]
    return top[np.argsort(-values[top], kind="stable")]
