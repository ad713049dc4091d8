"""What the figures of a schedule share: the time axis, and totals by period."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ccuc.errors import InputError
from ccuc.report import charts
from ccuc.schedule import Schedule
from ccuc.system.uncertainty import Uncertainty

POWER, ENERGY = "Power (MW)", "Energy (MWh)"
NEGLIGIBLE = 1e-6
_WORDS = {
    "tcl": "TCL",
    "redispatch": "re-dispatch",
    "startup": "start-up",
    "shutdown": "shut-down",
}


def timeline(schedule: Schedule, title: str, y: str) -> tuple[Figure, Axes, np.ndarray]:
    """Axes over the horizon, and the periods' edges in hours."""
    edges = np.arange(schedule.system.periods + 1) * schedule.system.period_hours
    figure, axes = charts.blank(title=titled(schedule, title), x="Time (h)", y=y)
    charts.span(axes, edges)
    return figure, axes, edges


def titled(schedule: Schedule, title: str) -> str:
    """A title that says so where values are means over scenarios."""
    return f"{title} (expected)" if len(schedule.probabilities) > 1 else title


def total(schedule: Schedule, table: pd.DataFrame) -> pd.Series:
    """The expected sum of a table's columns in each period: zero if it has none."""
    return schedule.expected(table).sum(axis=1)


def outlook(schedule: Schedule) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The available output by site and the demand by load that the set points answer."""
    system = schedule.system
    if schedule.formulation != "stochastic" or schedule.scenarios is None:
        return system.forecast, system.demand
    available, demand = Uncertainty(system, schedule.scenarios).realised()
    return (
        schedule.expected(pd.DataFrame(available.T, columns=system.sites.names)),
        schedule.expected(pd.DataFrame(demand.T, columns=system.loads.names)),
    )


def demand_changes(schedule: Schedule) -> pd.DataFrame:
    """What each kind of flexibility that is used adds to the given demand."""
    baseline = schedule.system.tcls.profiles("baseline_mw", schedule.system.periods).sum(axis=0)
    changes = {
        "TCLs": total(schedule, schedule.tcl_power) - baseline,
        "Shifted": -total(schedule, schedule.shifted),
        "Deferrable": total(schedule, schedule.deferrable_power),
        "Bids": total(schedule, schedule.bid_power),
        "Price response": total(schedule, schedule.response),
    }
    return in_use(pd.DataFrame(changes))


def in_use(frame: pd.DataFrame) -> pd.DataFrame:
    """The columns that are not zero throughout."""
    return frame.loc[:, (frame.abs() > NEGLIGIBLE).any().to_numpy(bool)]


def require(present: object, what: str) -> None:
    """Refuse to draw what is not there."""
    if not present:
        raise InputError(f"the schedule has no {what} to plot")


def worded(name: object) -> str:
    """A field's name as words: "tcl_up" is "TCL up"."""
    words = str(name).replace("no_load", "no-load").split("_")
    text = " ".join(_WORDS.get(word, word) for word in words)
    return text[:1].upper() + text[1:]
