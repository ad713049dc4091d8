"""Those who answer a forecast error: units, TCLs and storage, in one direction each.

Every variable is the MW that a provider moves by at the largest covered error. A smaller error
moves it in proportion, so limits that hold here hold in every covered scenario.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np

from ccuc.blocks.algebra import rows_of, times, variable
from ccuc.blocks.storage import Stores
from ccuc.blocks.tcls import Tcls
from ccuc.blocks.terms import Rule
from ccuc.blocks.timeline import Timeline
from ccuc.blocks.units import Units
from ccuc.system import ReserveRules, Table
from ccuc.system.phases import SECONDARY_MINUTES

_QUARTER = SECONDARY_MINUTES / 60


@dataclass(frozen=True)
class Need:
    """The largest error to answer in one direction, by period, and the rules of the answer."""

    direction: str
    mw: np.ndarray
    rules: ReserveRules
    phases: Sequence[str]
    timeline: Timeline

    @property
    def up(self) -> bool:
        return self.direction == "up"


@dataclass(frozen=True, kw_only=True)
class Response:
    """One kind of provider's answer. Each expression is providers × periods."""

    providers: Table
    moves: dict[str, cp.Expression]
    """MW towards the need's direction, in each phase in which they move."""
    shares: dict[str, cp.Expression]
    bought: dict[str, tuple[cp.Expression, np.ndarray]]
    """Reserve by class, with its price."""
    rules: list[Rule] = field(default_factory=list)


def unit_response(units: Units, need: Need, *, repays: bool) -> Response:
    """Secondary, then re-dispatch plus the TCLs' recovery, then re-dispatch alone.

    Each point lies within the unit's limits, and within 15 minutes' ramp of the one before.
    """
    rows = units.table.values("offers_reserve", bool)
    table, span = units.table.where(rows), units.span[rows]
    on, above = rows_of(units.on, rows), rows_of(units.above, rows)
    secondary = variable(f"secondary_{need.direction}", on.shape)
    redispatch = variable(f"redispatch_{need.direction}", on.shape)
    shares, peak = {"secondary": secondary, "redispatch": redispatch}, redispatch
    if repays:
        shares["recovery"] = variable(f"recovery_{need.direction}", on.shape)
        peak = redispatch + shares["recovery"]

    ramps = [table.column(f"ramp_{way}_mw_per_hour") * _QUARTER for way in ("up", "down")]
    out, back = ramps if need.up else ramps[::-1]
    room = times(span, on) - above if need.up else above
    limit = "unit capacity" if need.up else "unit minimum output"
    points = [secondary + peak] if need.rules.stacked else [secondary, peak]
    rules = [Rule(limit, point <= room, where=list(table.names)) for point in points]
    steps = [(secondary, out), (peak - secondary, out), (secondary - peak, back)]
    if repays and "rest" in need.phases:
        steps.append((shares["recovery"], back))
    for step, ramp in steps:
        if (slow := (ramp < span)[:, 0]).any():
            within = rows_of(step, slow) <= times(ramp[slow], rows_of(on, slow))
            rules.append(Rule("units' 15-minute ramp", within, where=list(table.names[slow])))
    return Response(
        providers=table,
        moves={"secondary": secondary, "recovery": peak, "rest": redispatch},
        shares=shares,
        bought={
            "secondary": (secondary, table.column("secondary_price")),
            "redispatch": (peak, table.column("redispatch_price")),
        },
        rules=rules,
    )


def tcl_response(tcls: Tcls, need: Need) -> Response:
    """Secondary response, repaid in recovery. The energy is furthest off after 15 minutes."""
    table, rate = tcls.table, need.rules.recovery_rate
    reserve = variable(f"tcl_{need.direction}", tcls.power.shape)
    less, more = tcls.power - tcls.least, tcls.most - tcls.power
    stored = tcls.opening + _QUARTER * (tcls.power - tcls.baseline)
    names = list(table.names)
    energy = stored if need.up else tcls.capacity - stored
    return Response(
        providers=table,
        moves={"secondary": reserve, "recovery": -rate * reserve},
        shares={"tcl": reserve},
        bought={"tcl": (reserve, need.timeline.profiles(table, "reserve_price"))},
        rules=[
            Rule("TCL power", reserve <= (less if need.up else more), where=names),
            Rule("TCL power", rate * reserve <= (more if need.up else less), where=names),
            Rule("TCL energy", _QUARTER * reserve <= energy, where=names),
        ],
    )


def storage_response(stores: Stores, need: Need) -> Response:
    """Secondary response and re-dispatch, which are not repaid within the horizon.

    So the stored energy must last even if every period so far called all its reserve. A store with
    a minimum rate answers only within the mode that it is scheduled in.
    """
    table, hours, shape = stores.table, need.timeline.hours, stores.power.shape
    offered = np.where(table.column("offers_reserve"), np.inf, 0)
    secondary = variable(f"storage_secondary_{need.direction}", shape, 0, offered)
    redispatch = variable(f"storage_redispatch_{need.direction}", shape, 0, offered)

    way, other = ("discharge", "charge") if need.up else ("charge", "discharge")
    mode, opposite = (stores.discharging, stores.charging)[:: 1 if need.up else -1]
    stepped = table.column("min_charge_mw") + table.column("min_discharge_mw") > 0
    most = table.column(f"max_{way}_mw")
    reach = times(most * stepped, mode) - times(table.column(f"min_{other}_mw"), opposite)
    reach += np.broadcast_to(most * ~stepped, shape)
    room = reach - stores.power if need.up else reach + stores.power

    drain = 1 / table.column("discharge_efficiency")
    early, late = times(drain * _QUARTER, secondary), times(drain * (hours - _QUARTER), redispatch)
    used = need.timeline.window(early + late, np.ones(shape))
    after_quarter = stores.opening + (stores.energy - stores.opening) * (_QUARTER / hours)
    edge = np.broadcast_to(table.column("min_mwh" if need.up else "capacity_mwh"), shape)
    names, sign = list(table.names), 1 if need.up else -1
    rules = [Rule("storage power", move <= room, where=names) for move in (secondary, redispatch)]
    rules += [
        Rule("storage energy", spent <= sign * (energy - edge), where=names)
        for spent, energy in ((used - late, after_quarter), (used, stores.energy))
    ]
    shares = {"storage_secondary": secondary, "storage_redispatch": redispatch}
    return Response(
        providers=table,
        moves={"secondary": secondary, "recovery": redispatch, "rest": redispatch},
        shares=shares,
        bought={name: (move, table.column("reserve_price")) for name, move in shares.items()},
        rules=rules,
    )
