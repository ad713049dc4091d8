"""The figures of a schedule and of its replay, reached as ``ccuc.plot``.

Each returns a matplotlib figure. Those of a stochastic schedule show expected values.
"""

from ccuc.report.plot.flexibility import flexible_demand, storage, tcl_energy, tcl_power
from ccuc.report.plot.market import costs, line_loading, prices, reserve_prices, scenario_costs
from ccuc.report.plot.outlook import demand, forecast
from ccuc.report.plot.replay import risk, violations
from ccuc.report.plot.supply import commitment, dispatch, reserves

__all__ = [
    "commitment",
    "costs",
    "demand",
    "dispatch",
    "flexible_demand",
    "forecast",
    "line_loading",
    "prices",
    "reserve_prices",
    "reserves",
    "risk",
    "scenario_costs",
    "storage",
    "tcl_energy",
    "tcl_power",
    "violations",
]
