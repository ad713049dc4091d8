"""The section ``[deferrable]``."""

from __future__ import annotations

from ccuc.system.schema import Amount, Record, about


class DeferrableSettings(Record):
    """The policies for deferrable demand."""

    strike_price: Amount | None = about("$/MWh. Unset, the lowest that serves all demand.", None)
