"""Checks that span a system's tables. Each component has already checked its own fields."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ccuc.errors import Fault, InputError, suggestion
from ccuc.system import limits
from ccuc.system.schema import Component, as_weights, fields_marked
from ccuc.system.settings import SystemSettings
from ccuc.system.table import Table

Tables = Mapping[str, Table[Any]]
_REFERENCES = {
    "bus": ["buses"],
    "from_bus": ["buses"],
    "to_bus": ["buses"],
    "load": ["loads"],
    "unit": ["units"],
    "units": ["units"],
    "sites": ["sites"],
    "weights": ["lines", "links"],
    "zones": ["reserve_zones"],
}
"""The tables in which a field of each name looks for the components that it names."""


def as_table(name: str, kind: type[Component], parts: Any) -> Table[Any]:
    """The components as a table. Anything but its own kind of component is refused."""
    wanted = f"ccuc.{kind.__name__}"
    if isinstance(parts, Component):
        raise InputError(f"{name} should be a list of {wanted}; put {parts.name!r} in brackets")
    if isinstance(parts, pd.DataFrame):
        remedy = f'[{wanted}(**row) for row in frame.to_dict("records")]'
        raise InputError(f"{name} should be a list of {wanted}, not a frame; give {remedy}")
    if isinstance(parts, str | Mapping) or not isinstance(parts, Iterable):
        raise InputError(f"{name} should be a list of {wanted}, not a {type(parts).__name__}")
    table = parts if isinstance(parts, Table) else Table(parts)
    for part in table:
        if not isinstance(part, kind):
            raise InputError(f"{name} should hold {wanted}, not {part!r}")
    return table


def require_keywords(settings: Iterable[str], tables: Iterable[str]) -> None:
    """Refuse a keyword that is neither a table nor a setting."""
    known = [*tables, *SystemSettings.model_fields]
    if unknown := [name for name in settings if name not in known]:
        texts = (f"a system has no table or setting {n!r}{suggestion(n, known)}" for n in unknown)
        raise InputError(*(Fault(text, column=n) for text, n in zip(texts, unknown, strict=True)))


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
            owner = "" if row is None else f" of {tables[table][row - 1].name!r}"
            text = (
                f"{field}{owner} has {length} values, but the horizon has {periods} periods; "
                "give one number, or one a period"
            )
            found.append(Fault(text, table, row, field))
    yield from found
    yield from _windows(tables, periods, settings.period_minutes / 60)
    if not found:
        yield from _parts_of_load(tables, periods)
        yield from _offers_one_way(tables)
        yield from _rests_before_running(tables["units"], periods, settings.period_minutes / 60)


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
    # Interfaces name lines and links alike.
    for first, second in (("sites", "loads"), ("units", "lines"), ("lines", "links")):
        for row in np.flatnonzero([part.name in tables[first] for part in tables[second]]):
            text = f"the name {tables[second].names[row]!r} is also used in {first}"
            yield Fault(text, second, int(row) + 1, "name")


def _unknown_references(tables: Tables) -> Iterator[Fault]:
    for name, table in tables.items():
        fields = type(table[0]).model_fields if table else ()
        for field in filter(_REFERENCES.__contains__, fields):
            target = " or ".join(_REFERENCES[field])
            known = {other for among in _REFERENCES[field] for other in tables[among].names}
            for row, part in enumerate(table, 1):
                named = _names_in(getattr(part, field))
                for other in (other for other in named if other not in known):
                    hint = suggestion(other, known) if len(known) < 1000 else ""
                    text = f"{part.name!r} names {other!r}, which is not among the {target}{hint}"
                    yield Fault(text, name, row, field)


def _names_in(value: Any) -> list[str]:
    """The names in a field. A reader's faulty component may hold them unchecked, or not at all."""
    if isinstance(value, str):
        return [value]
    return [name for name, *_ in as_weights(value) if isinstance(name, str)]


def _windows(tables: Tables, periods: int, hours: float) -> Iterator[Fault]:
    for name in ("deferrable", "budgets"):
        for row, part in enumerate(tables[name], 1):
            first = part.first_period
            last = periods - 1 if part.last_period is None else part.last_period
            if not first <= last < periods:
                text = f"periods {first} to {last} are no window within 0 to {periods - 1}"
                yield Fault(text, name, row, "last_period")
            elif name == "deferrable" and part.unserved_price is None:
                needed, room = part.energy_mwh, (last - first + 1) * hours * part.max_mw
                if needed > room * (1 + 1e-9):
                    text = f"{part.name!r} needs {needed:g} MWh, but its window allows {room:g}"
                    yield Fault(text, name, row, "energy_mwh")


def _rests_before_running(units: Table[Any], periods: int, hours: float) -> Iterator[Fault]:
    """A unit cannot be made to run within the minimum down time that follows a forced stop."""
    for row, unit in enumerate(units, 1):
        if not isinstance(unit.must_run, tuple) and not isinstance(unit.available, tuple):
            continue
        stopped = None if unit.initially_on else -unit.initial_hours
        free_since = 0.0  # It may stop from then on, to have rested long enough.
        flags = (np.broadcast_to(flag, periods) for flag in (unit.must_run, unit.available))
        for period, (must_run, available) in enumerate(zip(*flags, strict=True)):
            if not available and stopped is None:
                stopped = free_since
            elif must_run and available:
                if stopped is not None and period * hours - stopped < unit.min_down_hours - 1e-9:
                    text = (
                        f"{unit.name!r} must run in period {period}, within its minimum down time"
                    )
                    yield Fault(text, "units", row, "must_run")
                stopped, free_since = None, (period + 1) * hours


def _offers_one_way(tables: Tables) -> Iterator[Fault]:
    for row, offer in enumerate(tables["reserve_offers"], 1):
        if len({tables["reserve_zones"][zone].direction for zone in _names_in(offer.zones)}) > 1:
            text = f"{offer.name!r} serves upward and downward zones; make an offer for each"
            yield Fault(text, "reserve_offers", row, "zones")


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
