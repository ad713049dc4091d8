"""Anything that is on or off for a minimum time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ccuc.blocks.algebra import variable
from ccuc.blocks.terms import Block, Rule, Terms
from ccuc.blocks.timeline import Timeline


class Switching(Block):
    """The three-binary form of Rajan and Takriti, with windows clipped at the first period.

    on(t) − on(t−1) = start(t) − stop(t)
    Σ start over the last ``min_on`` periods ≤ on(t)
    Σ stop over the last ``min_off`` periods ≤ 1 − on(t)

    Whole ``on`` makes ``start`` and ``stop`` whole.
    """

    def __init__(
        self,
        names: list[str],
        timeline: Timeline,
        *,
        min_on_hours: np.ndarray,
        min_off_hours: np.ndarray,
        initially_on: np.ndarray,
        bounds: tuple[ArrayLike, ArrayLike] = (0, 1),
    ) -> None:
        self._names, self._timeline, self._initially_on = names, timeline, initially_on
        self.min_on = np.maximum(timeline.count(min_on_hours), 1)
        self.min_off = np.maximum(timeline.count(min_off_hours), 1)
        shape = (len(names), timeline.size)
        self.on = variable("on", shape, *bounds, integer=True)
        self.start = variable("start", shape, 0, 1)
        self.stop = variable("stop", shape, 0, 1)

    def terms(self) -> Terms:
        timeline, on = self._timeline, self.on
        lags = np.arange(timeline.periods)
        started = timeline.window(self.start, lags < self.min_on[:, None])
        stopped = timeline.window(self.stop, lags < self.min_off[:, None])
        return Terms(
            constraints=[
                on - timeline.before(on, self._initially_on[:, None]) == self.start - self.stop,
                Rule("minimum up time", started <= on, where=self._names),
                Rule("minimum down time", stopped <= 1 - on, where=self._names),
            ]
        )
