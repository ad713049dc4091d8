"""Blocks of demand with a price."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ccuc.blocks.algebra import total, variable
from ccuc.blocks.terms import Block, Duals, Injection, Terms
from ccuc.blocks.timeline import Timeline
from ccuc.system import System


class DemandBids(Block):
    """Each MWh of a block that goes unserved costs its price."""

    def __init__(self, system: System, timeline: Timeline) -> None:
        self.table, self._timeline = system.bids, timeline
        self._size = timeline.profiles(self.table, "mw")
        self.power = variable("bid_power", self._size.shape, 0, self._size)

    def terms(self) -> Terms:
        price = self._timeline.profiles(self.table, "price") * self._timeline.hours
        return Terms(
            costs={"lost_benefit": total(price, self._size - self.power)},
            injections=[Injection([bid.bus for bid in self.table], -self.power)],
        )

    def tables(self, duals: Duals) -> Mapping[str, pd.DataFrame]:
        return {"bid_power": self._timeline.frame(self.power, self.table.names)}
