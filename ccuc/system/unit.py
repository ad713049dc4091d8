"""A thermal unit."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import inf

from ccuc.system.schema import Amount, Connected, Curve, Limit, Number, about


class Unit(Connected):
    """A generator that is committed and dispatched.

    An hour at output p costs ``no_load_cost + energy_price·p + quadratic_price·p²``, plus
    ``cost_curve`` at p. Ramp rates bound the change in output above the minimum, so a unit's first
    period yields at most the smaller of ``startup_ramp_mw`` and its minimum plus one period's ramp.
    """

    kind: str = about("Technology or fuel, for grouping in reports.", "")
    min_mw: Number = about("Least output while on.", 0.0)
    max_mw: Number = about("Greatest output.")
    ramp_up_mw_per_hour: Limit = about("Fastest rise in output.", inf)
    ramp_down_mw_per_hour: Limit = about("Fastest fall in output.", inf)
    startup_ramp_mw: Limit = about("Greatest set point in the period of a start.", inf)
    shutdown_ramp_mw: Limit = about("Greatest set point in the period before a stop.", inf)
    min_up_hours: Amount = about("Shortest run.", 0.0)
    min_down_hours: Amount = about("Shortest rest.", 0.0)
    must_run: bool = about("On in every period.", False)
    fast: bool = about("In a stochastic run, committed in each scenario on its own.", False)
    initially_on: bool = about("On just before the first period.", True)
    initial_hours: Limit = about("How long it has been on, or off, by then.", inf)
    initial_mw: Number | None = about("Output by then. Unset, no ramp binds period 0.", None)
    no_load_cost: Number = about("$ an hour while on.", 0.0)
    energy_price: Number = about("$/MWh.", 0.0)
    quadratic_price: Number = about("$/MW²h.", 0.0)
    cost_curve: Curve = about(
        "Convex piecewise-linear $ an hour by output, extended straight beyond its ends.",
        (),
        axes=("mw", "cost_per_hour"),
    )
    startup_cost: Amount = about("$ a start.", 0.0)
    startup_curve: Curve = about(
        "Further $ a start once off for at least so long. Shorter rests pay the first step.",
        (),
        axes=("hours_off", "cost"),
    )
    pglib_startup_rule: bool = about(
        "Follow pglib-uc, where a restart before a step's `hours_off` have passed in the horizon "
        "pays as if the unit had rested since its initial stop.",
        False,
    )
    shutdown_cost: Amount = about("$ a stop.", 0.0)
    offers_reserve: bool = about("May hold secondary, re-dispatch and spinning reserve.", True)
    secondary_price: Amount = about("$/MW an hour of secondary reserve, up or down.", 0.0)
    redispatch_price: Amount = about("$/MW an hour of re-dispatch reserve, up or down.", 0.0)
    emissions_t_per_mwh: Amount = about("Tonnes of CO₂ a MWh.", 0.0)
    mean_hours_to_failure: Limit = about("For sampled outages.", inf)
    mean_hours_to_repair: Amount = about("For sampled outages.", 0.0)

    def _faults(self) -> Iterator[tuple[str, str]]:
        yield from self._exceeds("min_mw", "max_mw")
        for field in ("startup_ramp_mw", "shutdown_ramp_mw"):
            if (ramp := getattr(self, field)) < self.min_mw:
                yield field, f"{field} ({ramp:g}) is below min_mw ({self.min_mw:g})"
        yield from self._cost_faults()
        yield from self._initial_faults()

    def _cost_faults(self) -> Iterator[tuple[str, str]]:
        if self.quadratic_price < 0:
            yield "quadratic_price", "the cost is not convex: quadratic_price is negative"
        slopes = [(d - b) / (c - a) for (a, b), (c, d) in pairwise(self.cost_curve)]
        for (mw, _), (before, after) in zip(self.cost_curve[1:], pairwise(slopes), strict=False):
            if after < before - 1e-6 * max(1.0, abs(before)):
                fall = f"from {before:g} to {after:g} $/MWh at {mw:g} MW"
                yield "cost_curve", f"the cost is not convex: its slope falls {fall}"
        costs = [0.0, *(cost for _, cost in self.startup_curve)]
        if costs != sorted(costs):
            yield "startup_curve", "a start must not cost less after a longer rest, or below 0"

    def _initial_faults(self) -> Iterator[tuple[str, str]]:
        if not self.initially_on:
            if self.initial_mw:
                yield "initial_mw", f"initial_mw is {self.initial_mw:g} but the unit starts off"
            if self.must_run and self.initial_hours < self.min_down_hours:
                yield "must_run", "it must run, but begins within its minimum down time"
        else:
            yield from self._exceeds("min_mw", "initial_mw")
            yield from self._exceeds("initial_mw", "max_mw")
