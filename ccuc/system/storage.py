"""Batteries and pumped hydro."""

from __future__ import annotations

from collections.abc import Iterator

from ccuc.system.schema import Amount, Connected, Share, about


class Storage(Connected):
    """A store that charges, discharges or rests in each period, never two at once."""

    capacity_mwh: Amount = about("Greatest stored energy.")
    min_mwh: Amount = about("Least stored energy.", 0.0)
    initial_mwh: Amount = about("Stored energy at the start.", 0.0)
    final_mwh: Amount | None = about("Stored energy at the end. Unset, as at the start.", None)
    max_charge_mw: Amount = about("Fastest charge.")
    min_charge_mw: Amount = about("Slowest charge while charging.", 0.0)
    max_discharge_mw: Amount = about("Fastest discharge.")
    min_discharge_mw: Amount = about("Slowest discharge while discharging.", 0.0)
    charge_efficiency: Share = about("Share of the energy drawn that is stored.", 1.0)
    discharge_efficiency: Share = about("Share of the energy released that is delivered.", 1.0)
    offers_reserve: bool = about("May hold secondary, re-dispatch and spinning reserve.", True)
    reserve_price: Amount = about("$/MW an hour of secondary or re-dispatch reserve.", 0.0)

    @property
    def closing_mwh(self) -> float:
        """The energy that it ends with."""
        return self.initial_mwh if self.final_mwh is None else self.final_mwh

    def _faults(self) -> Iterator[tuple[str, str]]:
        for state in ("initial_mwh", "final_mwh"):
            yield from self._exceeds("min_mwh", state)
            yield from self._exceeds(state, "capacity_mwh")
        yield from self._exceeds("min_charge_mw", "max_charge_mw")
        yield from self._exceeds("min_discharge_mw", "max_discharge_mw")
        for field in ("charge_efficiency", "discharge_efficiency"):
            if getattr(self, field) == 0:
                yield field, f"{field} must be above 0"
