"""The 48-hour system of De Jonghe, Hobbs and Belmans, with price-responsive load."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ccuc.system import Load, Site, System, Unit
from scripts.build_cases import sources

TABLE_I = pd.DataFrame(
    [
        ("nuclear", 2, 400, 100, 0.0, 10, 1000, 33, 8),
        ("coal", 2, 300, 100, 0.9, 35, 800, 40, 5),
        ("CCGT", 3, 250, 75, 0.41, 50, 500, 50, 2),
        ("GCT", 6, 30, 5, 0.59, 72, 80, 100, 1),
        ("OCT", 6, 30, 10, 0.78, 110, 75, 100, 1),
        ("back-up GCT", 1, 30, 5, 0.59, 150, 80, 100, 1),
    ],
    columns=["kind", "units", "max_mw", "min_mw", "co2", "price", "start", "ramp", "hours"],
)
SIX_BUS_LOAD_MW = (
    *(175.19, 165.15, 158.67, 154.73, 155.06, 160.48, 168.39, 177.60, 186.81, 206.96, 228.61),
    *(236.10, 242.18, 243.60, 248.86, 255.79, 256.00, 246.74, 245.97, 237.35, 237.31, 215.67),
    *(185.93, 195.60),
)
LOAD_SCALE, SURPLUS_HOURS, LARGEST_ERROR = 10, 6, 0.25

README = """\
# Price-responsive load with much wind

The 48-hour system of De Jonghe, Hobbs and Belmans, "Value of Price Responsive Load for Wind
Integration in Unit Commitment": one bus, 20 units, and wind that at first exceeds the load.
`ccuc run elastic` finds its equilibrium at an own-price elasticity of −0.2. The paper's prices are
in euros; ccuc writes $ for any currency.

## From the paper

| Input | Value |
| --- | --- |
| Units | Its Table I, and the back-up gas turbine at 150 a MWh of its footnote 4 |
| Ramp rates | Percent of capacity an hour, as in its eq. 13, though the table's label says MW |
| Starts and stops | Within the same ramp rates |
| Emission and curtailment prices | 10 a tonne and 30 a MWh |
| Units committed in each scenario | The combustion turbines |

## Assumed, because the paper does not say

- **Load** is the six-bus day of Wu, Shahidehpour and Al-Abdulwahab's hourly demand response paper
  (its Table III), twice, times {scale}.
- **Wind** is the sum of RTS-GMLC's four farms, unscaled, as hourly means from {start}.
  In the paper, wind exceeds load in the first {hours} hours. This is the windiest pair of days in
  which it does so in just those hours, and whose load the units' capacity covers with {error:.0%}
  less wind.
- **At the start** every unit is off and free to start.
- **The back-up turbine** is like the other gas turbines, but for its price.

"""


def build(folder: Path) -> None:
    load = np.round(LOAD_SCALE * np.tile(SIX_BUS_LOAD_MW, 2), 1)
    units = list(_units())
    wind = _windy_spell(load, sum(unit.max_mw for unit in units))
    capacity = round(sum(sources.WIND_FARMS_MW.values()), 1)
    system = System(
        units=units,
        loads=[Load(name="load", mw=load)],
        sites=[Site(name="wind", capacity_mw=capacity, forecast_mw=wind.round(1))],
        emission_price=10,
        curtailment_price=30,
    )
    settings = {
        "title": "Price-responsive load with much wind",
        "formulation": "price-responsive",
        "elasticity": {"own": -0.2},
    }
    readme = README.format(
        scale=LOAD_SCALE,
        start=f"{wind.index[0].day} {wind.index[0]:%B %Y}",
        hours=SURPLUS_HOURS,
        error=LARGEST_ERROR,
    )
    sources.write_case(folder, system, settings, readme + sources.notices("rts-gmlc"))


def _units() -> Iterator[Unit]:
    for row in TABLE_I.itertuples():
        ramp = row.max_mw * row.ramp / 100
        for number in range(1, row.units + 1):
            yield Unit(
                name=f"{row.kind} {number}" if row.units > 1 else row.kind,
                kind=row.kind.removeprefix("back-up "),
                min_mw=row.min_mw,
                max_mw=row.max_mw,
                ramp_up_mw_per_hour=ramp,
                ramp_down_mw_per_hour=ramp,
                startup_ramp_mw=ramp,
                shutdown_ramp_mw=ramp,
                min_up_hours=row.hours,
                min_down_hours=row.hours,
                fast=row.kind.endswith("CT"),
                initially_on=False,
                energy_price=row.price,
                startup_cost=row.start,
                emissions_t_per_mwh=row.co2,
            )


def _windy_spell(load: np.ndarray, capacity_mw: float) -> pd.Series:
    year, hours = sources.rts_hourly("WIND/REAL_TIME_wind").sum(axis=1), len(load)
    spells = (year.iloc[start : start + hours] for start in range(0, len(year) - hours + 1, 24))
    fitting = [
        wind
        for wind in spells
        if np.array_equal(wind > load, np.arange(hours) < SURPLUS_HOURS)
        and (load - (1 - LARGEST_ERROR) * wind).max() <= capacity_mw
    ]
    return max(fitting, key=pd.Series.sum)
