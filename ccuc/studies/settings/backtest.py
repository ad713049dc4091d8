"""The section ``[backtest]``."""

from __future__ import annotations

from ccuc.system.schema import Amount, Record, about


class BacktestSettings(Record):
    """Scheduling real days one after another."""

    wind_fleet_mw: Amount | None = about("Wind capacity on every day. Unset, the grid's.", None)
