"""Join one or more files into a history."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from ccuc.errors import Fault, InputError, suggestion
from ccuc.io.history.format import HistoryFormat
from ccuc.io.history.grid import lay_grid
from ccuc.io.history.history import History
from ccuc.io.history.sites import Piece, Site, tally
from ccuc.io.history.source import Source, read_source
from ccuc.io.history.units import SHARES
from ccuc.io.history.zones import Clock, one_clock
from ccuc.io.tables.cells import key
from ccuc.io.tables.files import FilePath

Item = TypeVar("Item")
Made = TypeVar("Made")


def read_history(
    paths: FilePath | Iterable[FilePath],
    *,
    format: HistoryFormat | None = None,
    capacity_mw: Mapping[str, float] | None = None,
) -> History:
    """Read a history from files that hold different times, different sites, or both.

    ``capacity_mw`` bounds the sites that it names, and scales their values if those are per unit.
    """
    format = format or HistoryFormat()
    files = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    sources = _read_sources(files, format)
    clock = one_clock(sources, format.time_zone)
    sites = _sites(sources, clock, {} if capacity_mw is None else dict(capacity_mw))
    if capacity_mw is not None:
        _each(sites, lambda site: _require_capacity(site, format, list(capacity_mw.keys())))
    grid = lay_grid(sources, clock, format.step_minutes, len(sites))
    columns = _each(sites, lambda site: site.column(grid, format))
    index = pd.date_range(
        grid.time(0), periods=grid.length, freq=f"{grid.step}min", tz=clock.offset, name="time"
    )
    values = pd.DataFrame(np.column_stack(columns), index, [site.name for site in sites])
    counts, tallied = tally(sites, format)
    notes = (*(note for source in sources for note in source.notes), *clock.notes, *tallied)
    return History(values, grid.step, grid.rows, tuple(map(str, files)), notes, counts)


def _read_sources(files: Sequence[FilePath], format: HistoryFormat) -> list[Source]:
    if not files:
        raise InputError("a history needs at least one file")
    if len(format.year) not in (0, 1, len(files)):
        raise InputError(f"`year` lists {len(format.year)} years for {len(files)} file(s)")

    def read(position: int) -> Source:
        year = format.year[position : position + 1] or format.year
        return read_source(files[position], format.replace(year=year), alone=len(files) == 1)

    sources = _each(range(len(files)), read)
    series = [each for source in sources for each in source.series]
    names = [name for each in series for name in (each.site, each.column)]
    for name in format.columns:
        if key(name) not in map(key, names):
            raise InputError(f"no file has a column or site {name!r}{suggestion(name, names)}")
    return sources


def _sites(sources: Sequence[Source], clock: Clock, capacities: dict[str, float]) -> list[Site]:
    """A site keeps the spelling that it has in ``capacities``, or else in its first file."""
    for name, capacity in capacities.items():
        if not 0 <= capacity < math.inf:
            raise InputError(f"the capacity of {name!r} should be MW from 0 up (got {capacity})")
    sites: dict[str, Site] = {}
    for source, starts in zip(sources, clock.starts, strict=True):
        own = {series.site for series in source.series}
        known = {key(name): name for name in (*sites, *capacities) if name not in own}
        for series in source.series:
            exact = series.site in sites or series.site in capacities
            name = series.site if exact else known.pop(key(series.site), series.site)
            site = sites.setdefault(name, Site(name, capacities.get(name)))
            site.pieces.append(Piece(source, series, starts[series.positions]))
    return list(sites.values())


def _require_capacity(site: Site, format: HistoryFormat, known: list[str]) -> None:
    for piece in site.pieces:
        if site.capacity is None and (format.unit or piece.series.unit) in SHARES:
            cause = f"{site.name!r} is a share of its capacity, but has none"
            raise InputError(piece.fault(cause + suggestion(site.name, known)))


def _each(items: Iterable[Item], make: Callable[[Item], Made]) -> list[Made]:
    """Make something of every item, and report the faults of all at once."""
    made: list[Made] = []
    faults: list[Fault] = []
    for item in items:
        try:
            made.append(make(item))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return made
