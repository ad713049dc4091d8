"""The section ``[stochastic]``."""

from __future__ import annotations

from ccuc.system.schema import Record, about


class StochasticSettings(Record):
    """The two-stage formulation."""

    outages: bool = about("Sample outages of units and lines.", False)
