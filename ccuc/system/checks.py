"""Checks that span a system's tables. Each component has already checked its own fields."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ccuc.errors import Fault, InputError, suggestion
from ccuc.system import limits
from ccuc.system.schema import Component, fields_marked
from ccuc.system.settings import SystemSettings
from ccuc.system.table import Table

Tables = Mapping[str, Table[Any]]
_REFERENCES = {"bus": "buses", "from_bus": "buses", "to_bus": "buses", "load": "loads"}


def require_kinds(tables: Tables, kinds: Mapping[str, type[Component]]) -> None:
    """Refuse a table that holds anything but its own kind of component."""
    for name, table in tables.items():
        for part in table:
            if not isinstance(part, kinds[name]):
                raise InputError(f"{name} should hold ccuc.{kinds[name].__name__}, not {part!r}")


def require_size(tables: Tables, periods: int) -> None:
    """Refuse a system past the stated limits."""
    components = sum(len(table) for table in tables.values())
    limits.require_within("buses", len(tables["buses"]), limits.MAX_BUSES)
    limits.require_within("periods", periods, limits.MAX_PERIODS)
    limits.require_within("components", components, limits.MAX_COMPONENTS)
    limits.require_within("component-periods", components * periods, limits.MAX_COMPONENT_PERIODS)


def implied_periods(tables: Tables, settings: SystemSettings) -> int:
    """The commonest length of the per-period data."""
    lengths = [length for *_, length in _series(tables, settings) if length]
    return int(np.bincount(lengths).argmax()) if lengths else 1


def faults(tables: Tables, settings: SystemSettings, periods: int) -> Iterator[Fault]:
    """Everything that is wrong between components."""
    found = [*_repeated_names(tables), *_unknown_references(tables)]
    for table, row, field, length in _series(tables, settings):
        if length != periods:
            text = f"{field} has {length} values, but the horizon has {periods} periods"
            found.append(Fault(text, table, row, field))
    yield from found
    yield from _windows(tables, periods, settings.period_minutes / 60)
    if not found:
        yield from _parts_of_load(tables, periods)


def _series(tables: Tables, settings: SystemSettings) -> Iterator[tuple[str, int | None, str, int]]:
    """(table, row, field, length) of each field that is given period by period."""
    for name, table in tables.items():
        for field in fields_marked(type(table[0]), "profile") if table else ():
            for row, part in enumerate(table, 1):
                if isinstance(values := getattr(part, field), tuple):
                    yield name, row, field, len(values)
    for field in fields_marked(SystemSettings, "profile"):
        if isinstance(values := getattr(settings, field), tuple):
            yield "settings", None, field, len(values)


def _repeated_names(tables: Tables) -> Iterator[Fault]:
    for name, table in tables.items():
        for row in np.flatnonzero(table.names.duplicated()):
            yield Fault(f"the name {table.names[row]!r} is used twice", name, int(row) + 1, "name")
    # Scenarios name their columns by site or load, and their outages by unit or line.
    for first, second in (("sites", "loads"), ("units", "lines")):
        for row in np.flatnonzero(tables[second].names.isin(tables[first].names)):
            text = f"the name {tables[second].names[row]!r} is also used in {first}"
            yield Fault(text, second, int(row) + 1, "name")


def _unknown_references(tables: Tables) -> Iterator[Fault]:
    for field, target in _REFERENCES.items():
        known = set(tables[target].names)
        for name, table in tables.items():
            for row, part in enumerate(table if table and hasattr(table[0], field) else (), 1):
                if (value := getattr(part, field)) not in known:
                    hint = suggestion(value, known) if len(known) < 1000 else ""
                    text = f"{part.name!r} names {value!r}, which is not among the {target}{hint}"
                    yield Fault(text, name, row, field)


def _windows(tables: Tables, periods: int, hours: float) -> Iterator[Fault]:
    for row, part in enumerate(tables["deferrable"], 1):
        last = periods - 1 if part.last_period is None else part.last_period
        room = (last - part.first_period + 1) * hours * part.max_mw
        if not part.first_period <= last < periods:
            text = f"periods {part.first_period} to {last} are no window within 0 to {periods - 1}"
            yield Fault(text, "deferrable", row, "last_period")
        elif part.unserved_price is None and part.energy_mwh > room * (1 + 1e-9):
            text = f"{part.name!r} needs {part.energy_mwh:g} MWh, but its window allows {room:g}"
            yield Fault(text, "deferrable", row, "energy_mwh")


def _parts_of_load(tables: Tables, periods: int) -> Iterator[Fault]:
    """TCLs and shiftable demand are part of the load, so they cannot exceed it."""
    loads, left = tables["loads"], {}
    for row, tcl in enumerate(tables["tcls"], 1):
        if tcl.bus not in left:
            here = loads.where(load.bus == tcl.bus for load in loads)
            left[tcl.bus] = np.maximum(here.profiles("mw", periods), 0).sum(axis=0)
        left[tcl.bus] -= tcl.baseline_mw
        if left[tcl.bus].min() < -1e-6:
            text = (
                f"the TCL baseline at bus {tcl.bus!r} is above the load that it is part of, "
                f"in period {left[tcl.bus].argmin()}"
            )
            yield Fault(text, "tcls", row, "baseline_mw")
    seen = set()
    for row, part in enumerate(tables["shiftable"], 1):
        if part.load in seen:
            yield Fault(f"load {part.load!r} has two shiftable parts", "shiftable", row, "load")
        elif np.min(loads[part.load].mw) < 0:
            yield Fault(f"load {part.load!r} is negative", "shiftable", row, "load")
        seen.add(part.load)
