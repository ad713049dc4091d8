"""Buses and lines."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from ccuc.system.schema import Amount, Component, Label, Limit, Number, about


class Bus(Component):
    """A node of the network. Its name is a label, never a position."""


class Line(Component):
    """A line or transformer. It carries ``base_mva·(θ_from − θ_to − shift) / (reactance·tap)``."""

    from_bus: Label = about("The bus that a positive flow leaves.")
    to_bus: Label = about("The bus that a positive flow enters.")
    reactance_pu: Number = about("Series reactance, per unit. May be negative, not zero.")
    rating_mw: Limit = about("Greatest flow either way.", inf)
    emergency_rating_mw: Limit | None = about(
        "Greatest flow after another line's outage. Unset, `rating_mw`.", None
    )
    tap_ratio: Amount = about("Off-nominal turns ratio.", 1.0)
    phase_shift_degrees: Number = about("Phase shift.", 0.0)
    min_angle_degrees: Number | None = about("Least θ_from − θ_to.", None)
    max_angle_degrees: Number | None = about("Greatest θ_from − θ_to.", None)
    mean_hours_to_failure: Limit = about("For sampled outages.", inf)
    mean_hours_to_repair: Amount = about("For sampled outages.", 0.0)

    def _faults(self) -> Iterator[tuple[str, str]]:
        if self.reactance_pu == 0:
            yield "reactance_pu", "the reactance is zero; give a small one, or merge the buses"
        if self.tap_ratio == 0:
            yield "tap_ratio", "tap_ratio is zero; a line with no transformer has 1"
        if self.rating_mw == 0:
            yield "rating_mw", "rating_mw is zero; leave it out for a line with no limit"
        if self.from_bus == self.to_bus:
            yield "to_bus", f"both ends are at bus {self.to_bus!r}"
        yield from self._exceeds("min_angle_degrees", "max_angle_degrees")
