"""Which solver to use, and how far to take it."""

from __future__ import annotations

import math
import time
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt

from ccuc.system.schema import Record, about


class Solver(Record):
    """Solver settings. The solver is always named, never picked for being installed."""

    name: Literal["highs", "gurobi"] = about("`gurobi` needs the extra and a licence.", "highs")
    gap: Annotated[float, Field(ge=0, lt=1)] = about(
        "Stop once the cost is proven within this fraction of the best.", 0.001
    )
    time_limit: PositiveFloat | None = about(
        "Seconds to search. Pricing the best schedule found comes on top.", None
    )
    threads: PositiveInt = about("Threads for the solver.", 1)


class Clock:
    """Time since a solve began, and what is left of its limit."""

    def __init__(self, limit: float | None = None) -> None:
        self._start, self._limit = time.monotonic(), math.inf if limit is None else limit

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(self._limit - self.elapsed, 0.0)
