"""A power system over one scheduling horizon."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ccuc.errors import InputError
from ccuc.system import checks
from ccuc.system.demand import DeferrableLoad, DemandBid, Load, ShiftableLoad
from ccuc.system.grid import Bus, Line
from ccuc.system.network import Network
from ccuc.system.schema import Component
from ccuc.system.settings import SystemSettings
from ccuc.system.site import Site
from ccuc.system.storage import Storage
from ccuc.system.table import Table
from ccuc.system.tcl import Tcl
from ccuc.system.unit import Unit

TABLES: dict[str, type[Component]] = {
    "buses": Bus,
    "lines": Line,
    "units": Unit,
    "loads": Load,
    "sites": Site,
    "tcls": Tcl,
    "storage": Storage,
    "shiftable": ShiftableLoad,
    "deferrable": DeferrableLoad,
    "bids": DemandBid,
}


class System:
    """Frozen, checked inputs: a table for each kind of component, and the settings.

    Further keywords are the fields of ``SystemSettings``. Without ``buses``, they are the lines'
    ends, or one bus where there are no lines. ``notes`` name what a reader assumed or left out.
    A fault names its table as the file and the component's position, from 1, as the row.
    """

    def __init__(
        self,
        *,
        units: Iterable[Unit] = (),
        loads: Iterable[Load] = (),
        sites: Iterable[Site] = (),
        buses: Iterable[Bus] = (),
        lines: Iterable[Line] = (),
        tcls: Iterable[Tcl] = (),
        storage: Iterable[Storage] = (),
        shiftable: Iterable[ShiftableLoad] = (),
        deferrable: Iterable[DeferrableLoad] = (),
        bids: Iterable[DemandBid] = (),
        notes: Iterable[str] = (),
        **settings: Any,
    ) -> None:
        self.units, self.loads, self.sites = Table(units), Table(loads), Table(sites)
        self.buses, self.lines = Table(buses), Table(lines)
        self.tcls, self.storage, self.bids = Table(tcls), Table(storage), Table(bids)
        self.shiftable, self.deferrable = Table(shiftable), Table(deferrable)
        self.notes = tuple(notes)
        self.settings = SystemSettings(**settings)
        checks.require_kinds(self.tables, TABLES)
        self.buses = self.buses or self._implied_buses()
        self.periods = self.settings.periods or checks.implied_periods(self.tables, self.settings)
        self.settings = self.settings.replace(periods=self.periods)
        checks.require_size(self.tables, self.periods)
        if faults := list(checks.faults(self.tables, self.settings, self.periods)):
            raise InputError(*faults)
        self._frozen = True

    def __setattr__(self, name: str, value: Any) -> None:
        if "_frozen" in self.__dict__:
            raise AttributeError(f"a System is frozen; use system.replace({name}=...)")
        super().__setattr__(name, value)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, System):
            return NotImplemented
        return self.tables == other.tables and self.settings == other.settings

    def __hash__(self) -> int:
        return hash((*self.tables.values(), self.settings))

    def __repr__(self) -> str:
        counts = [f"{name}={len(table)}" for name, table in self.tables.items() if table]
        return f"System(periods={self.periods}, {', '.join(counts)})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "network"}

    def replace(self, **changes: Any) -> System:
        """A checked copy with some tables or settings changed."""
        current = self.settings.model_dump(exclude_defaults=True)
        return System(**{**self.tables, **current, "notes": self.notes, **changes})

    @property
    def tables(self) -> dict[str, Table[Any]]:
        """Every table by name."""
        return {name: getattr(self, name) for name in TABLES}

    @property
    def period_hours(self) -> float:
        """Length of a period."""
        return self.settings.period_minutes / 60

    @cached_property
    def network(self) -> Network:
        """The intact DC network.

        :meta private:
        """
        return Network(self.buses, self.lines, self.settings.base_mva)

    @property
    def demand(self) -> pd.DataFrame:
        """Expected demand in MW, periods × loads."""
        return self._frame(self.loads, "mw")

    @property
    def forecast(self) -> pd.DataFrame:
        """Available output in MW, periods × sites."""
        return self._frame(self.sites, "forecast_mw")

    def buses_of(self, table: Table[Any]) -> np.ndarray:
        """The position of each component's bus.

        :meta private:
        """
        return self.buses.positions(
            self.loads[part.load].bus if isinstance(part, ShiftableLoad) else part.bus
            for part in table
        )

    def _frame(self, table: Table[Any], field: str) -> pd.DataFrame:
        index = pd.RangeIndex(self.periods, name="period")
        return pd.DataFrame(table.profiles(field, self.periods).T, index, table.names)

    def _implied_buses(self) -> Table[Bus]:
        ends = [bus for line in self.lines for bus in (line.from_bus, line.to_bus)]
        first = [part.bus for part in (*self.units, *self.loads, *self.sites)][:1]
        return Table(Bus(name=name) for name in dict.fromkeys(ends or first or ["1"]))
