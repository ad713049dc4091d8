"""How units, TCLs and storage answer an error, and which limits that may pass."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ccuc.evaluation.findings import SYSTEM, TOLERANCE, outside
from ccuc.evaluation.grid import by_bus
from ccuc.evaluation.plan import Plan
from ccuc.evaluation.stores import efficiencies, filling, power_range
from ccuc.evaluation.units import running
from ccuc.system import ReserveRules, Table
from ccuc.system.phases import SECONDARY_MINUTES

QUARTER = SECONDARY_MINUTES / 60
FAMILIES = (
    "reserve bought",
    "unit limits",
    "15-minute ramps",
    "TCL power",
    "TCL energy",
    "storage",
)
_LARGEST_ERROR_MW = 2.0**24
_HALVINGS = 52


class Strain(NamedTuple):
    """From each period's error (periods × 1) to how far a limit is passed (periods × where)."""

    family: str
    where: Any
    excess: Callable[[np.ndarray], np.ndarray]
    unit: str = "MW"


class Response:
    """The answer to a deficit (``way`` "up") or a surplus ("down").

    ``units``, ``tcls`` and ``stores`` are the change in injection for each MW of error, as
    phases × periods × providers. ``answered`` is the error that each period's reserve is for.
    """

    def __init__(self, plan: Plan, way: str) -> None:
        self._plan, self.way, self.sign = plan, way, 1 if way == "up" else -1
        system, rules = plan.system, plan.schedule.rules or ReserveRules()
        secondary, steady, recovery = (
            self.shares(kind, system.units) for kind in ("secondary", "redispatch", "recovery")
        )
        tcl = self.shares("tcl", system.tcls)
        quick = self.shares("storage_secondary", system.storage)
        slow = self.shares("storage_redispatch", system.storage)
        rest = plan.hours - QUARTER - rules.recovery_minutes / 60
        phases = 3 if rest > 1e-9 else 2
        self.units = self.sign * np.array([secondary, steady + recovery, steady][:phases])
        self.tcls = self.sign * np.array([tcl, -rules.recovery_rate * tcl, 0 * tcl][:phases])
        self.stores = self.sign * np.array([quick, slow, slow][:phases])
        hours = [QUARTER, rules.recovery_minutes / 60, rest][:phases]
        self.hours = np.array(hours)[:, None, None]
        """The length of each phase."""
        required, short = plan.table("coverage", [f"required_{way}", f"shortfall_{way}"])[0].T
        self.answered = (required - short).clip(0)[:, None]

    def shares(self, kind: str, parts: Table[Any]) -> np.ndarray:
        """One distribution vector, periods × providers."""
        return self._plan.by_class("shares", f"{kind}_{self.way}", parts)[0]

    def bought(self, kind: str, parts: Table[Any]) -> np.ndarray:
        """One class of reserve in MW, periods × providers."""
        return self._plan.by_class("reserves", f"{kind}_{self.way}", parts)[0]

    @cached_property
    def injection(self) -> np.ndarray:
        """For each MW of error, phases × periods × buses."""
        system = self._plan.system
        moves = (
            (system.units, self.units),
            (system.tcls, self.tcls),
            (system.storage, self.stores),
        )
        return np.sum([by_bus(system, system.buses_of(parts), mw) for parts, mw in moves], axis=0)

    @cached_property
    def strains(self) -> list[Strain]:
        """Every limit on the providers."""
        every = (*self._bought(), *self._units(), *self._tcls(), *self._stores())
        return [strain for strain in every if len(strain.where)]

    @cached_property
    def thresholds(self) -> dict[str, np.ndarray]:
        """The largest error that each family withstands, by period.

        A larger error only strains a limit more, so bisection finds where it gives way.
        """
        found = {family: np.full(len(self.answered), np.inf) for family in FAMILIES}
        for strain in self.strains:
            safe = np.zeros_like(self.answered)
            for step in _LARGEST_ERROR_MW / 2.0 ** np.arange(_HALVINGS):
                safe += step * (strain.excess(safe + step).max(axis=1, keepdims=True) <= TOLERANCE)
            found[strain.family] = np.minimum(found[strain.family], safe[:, 0])
        return found

    def stored_gain(self, error: np.ndarray) -> np.ndarray:
        """MWh that answering ``error`` adds to each store in each phase."""
        power, losses = self._storage
        moved = filling(power + self.stores * error, *losses) - filling(power, *losses)
        return moved * self.hours

    @cached_property
    def _storage(self) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
        stores = self._plan.system.storage
        return self._plan.table("storage_power", stores)[0], efficiencies(stores)

    def _bought(self) -> Iterator[Strain]:
        system = self._plan.system
        unanswered = np.abs(self.sign - self.injection.sum(axis=2, keepdims=True)).max(axis=0)
        yield Strain("reserve bought", SYSTEM, lambda error: unanswered * error)
        classes = (
            ("secondary", system.units, self.units[0]),
            ("redispatch", system.units, self.units[1]),
            ("tcl", system.tcls, self.tcls[0]),
            ("storage_secondary", system.storage, self.stores[0]),
            ("storage_redispatch", system.storage, self.stores[1]),
        )
        where = [f"{kind}_{self.way} of {p.name}" for kind, parts, _ in classes for p in parts]
        called = np.abs(np.hstack([move for *_, move in classes]))
        bought = np.hstack([self.bought(kind, parts) for kind, parts, _ in classes])
        yield Strain("reserve bought", where, lambda error: called * error - bought)

    def _units(self) -> Iterator[Strain]:
        plan, units = self._plan, self._plan.system.units
        power, runs = plan.table("dispatch", units), running(plan)
        least, most = runs * units.values("min_mw"), runs * units.values("max_mw")
        yield Strain("unit limits", units.names, _within(power, self.units, least, most))
        steps = np.array([after - before for before, after in pairwise([0, *self.units])])
        down, up = (units.values(f"ramp_{way}_mw_per_hour") * QUARTER for way in ("down", "up"))
        yield Strain("15-minute ramps", units.names, _within(0.0, steps, -down, up))

    def _tcls(self) -> Iterator[Strain]:
        plan, tcls = self._plan, self._plan.system.tcls
        power, energy = plan.table("tcl_power", tcls), plan.table("tcl_energy", tcls)
        bounds = plan.profile(tcls, "min_mw"), plan.profile(tcls, "max_mw")
        yield Strain("TCL power", tcls.names, _within(power, -self.tcls, *bounds))
        planned = self._at_phase_ends(plan.before(energy, tcls.values("starting_mwh")), energy)
        moved = np.cumsum(-self.tcls * self.hours, axis=0)
        capacity = plan.profile(tcls, "capacity_mwh")
        yield Strain("TCL energy", tcls.names, _within(planned, moved, 0.0, capacity), "MWh")

    def _stores(self) -> Iterator[Strain]:
        """A store is not repaid, so it is judged as if all its earlier reserve had been called."""
        plan, stores, power = self._plan, self._plan.system.storage, self._storage[0]
        rates = _within(power, self.stores, *power_range(stores, power))
        yield Strain("storage", stores.names, rates)
        energy = plan.table("storage_energy", stores)
        called = self.stored_gain(self.answered).sum(axis=0)
        left = self._at_phase_ends(plan.before(energy, stores.values("initial_mwh")), energy)
        left += np.cumsum(called, axis=0) - called
        bounds = stores.values("min_mwh"), stores.values("capacity_mwh")

        def beyond(error: np.ndarray) -> np.ndarray:
            return outside(left + np.cumsum(self.stored_gain(error), axis=0), *bounds).max(axis=0)

        yield Strain("storage", stores.names, beyond, "MWh")

    def _at_phase_ends(self, opening: np.ndarray, closing: np.ndarray) -> np.ndarray:
        return opening + (closing - opening) * np.cumsum(self.hours, axis=0) / self._plan.hours


def _within(
    start: np.ndarray | float, moves: np.ndarray, least: np.ndarray | float, most: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """How far ``start + moves · error`` leaves its range in the worst phase."""
    return lambda error: outside(start + moves * error, least, most).max(axis=0)
