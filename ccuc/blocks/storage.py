"""Storage set points."""

from __future__ import annotations

from collections.abc import Mapping

import cvxpy as cp
import numpy as np
import pandas as pd

from ccuc.blocks.algebra import times, variable
from ccuc.blocks.terms import Block, Duals, Injection, Rule, Terms
from ccuc.blocks.timeline import Timeline
from ccuc.system import System


class Stores(Block):
    """energy(t) = energy(t−1) + (η_c · charge − discharge / η_d) · hours, never both at once.

    Spinning reserve is what the discharge rate has left, as far as the stored energy sustains it
    for ``spinning_minutes``, or else for the period.
    """

    def __init__(self, system: System, timeline: Timeline) -> None:
        table = self.table = system.storage
        self._timeline, self._minutes = timeline, system.settings.spinning_minutes
        shape = (len(table), timeline.size)
        self.charging = variable("charging", shape, 0, 1, integer=True)
        self.discharging = variable("discharging", shape, 0, 1, integer=True)
        self.charge, self.discharge = variable("charge", shape), variable("discharge", shape)
        self.power = self.discharge - self.charge
        self.energy = variable(
            "stored", shape, table.column("min_mwh"), table.column("capacity_mwh")
        )
        self.opening = timeline.before(self.energy, table.column("initial_mwh"))
        self.spinning = None
        if np.any(system.settings.spinning_reserve_mw):
            room = table.column("max_discharge_mw") * table.column("offers_reserve")
            self.spinning = variable("storage_spinning", shape, 0, room)

    def terms(self) -> Terms:
        table, timeline, names = self.table, self._timeline, list(self.table.names)
        gain = times(table.column("charge_efficiency"), self.charge)
        gain -= times(1 / table.column("discharge_efficiency"), self.discharge)
        closing = times(timeline.last, self.energy) == table.column("closing_mwh") * timeline.last
        constraints = [
            self.energy == self.opening + timeline.hours * gain,
            self.charging + self.discharging <= 1,
            Rule("storage's final charge", closing, where=names),
        ]
        for rate, mode, name in (
            (self.charge, self.charging, "charge"),
            (self.discharge, self.discharging, "discharge"),
        ):
            constraints += [
                rate <= times(table.column(f"max_{name}_mw"), mode),
                rate >= times(table.column(f"min_{name}_mw"), mode),
            ]
        injection = Injection([store.bus for store in table], self.power)
        return Terms(constraints=constraints, injections=[injection]) + self._spinning_terms()

    def tables(self, duals: Duals) -> Mapping[str, pd.DataFrame]:
        timeline, names = self._timeline, self.table.names
        tables = {
            "storage_power": timeline.frame(self.power, names),
            "storage_energy": timeline.frame(self.energy, names),
        }
        if self.spinning is not None:
            tables["reserves"] = timeline.classes({"storage_spinning": self.spinning}, names)
        return tables

    def _spinning_terms(self) -> Terms:
        if self.spinning is None:
            return Terms()
        table, ones = self.table, np.ones(self._timeline.size)
        hours = self._timeline.hours if self._minutes is None else self._minutes / 60
        drawn = times(hours / table.column("discharge_efficiency"), self.spinning)
        return Terms(
            constraints=[
                self.discharge + self.spinning <= table.column("max_discharge_mw") * ones,
                self.energy - drawn >= table.column("min_mwh") * ones,
            ],
            spinning=[cp.sum(self.spinning, axis=0)],
        )
