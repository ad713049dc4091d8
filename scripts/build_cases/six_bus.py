"""The six-bus system of Wu, Shahidehpour and Al-Abdulwahab."""

# ruff: noqa: E501
from __future__ import annotations

from pathlib import Path

import numpy as np

from ccuc.system import Bus, Line, Load, ShiftableLoad, Site, Storage, System, Unit
from scripts.build_cases import sources

FUEL_PRICE = 1.247
FARM = "309_WIND_1"
UNITS = {
    # bus, max MW, min MW, initial hours (off if negative), down, up, ramp, to failure, to repair
    "G1": (1, 220, 100, 4, 4, 4, 30, 23.6, 0.4),
    "G2": (2, 100, 10, -3, 3, 2, 50, 23.7, 0.3),
    "G3": (6, 20, 10, -1, 1, 1, 20, 23.8, 0.2),
}
FUEL_MBTU = {
    # a + bP + cP² an hour, and a start
    "G1": (176.9, 13.5, 0.0004, 100),
    "G2": (129.9, 32.6, 0.001, 300),
    "G3": (137.4, 17.6, 0.005, 0),
}
LINES = [
    # from, to, reactance, rating, hours to failure, hours to repair
    (1, 2, 0.170, 200, 23.5, 0.5),
    (1, 4, 0.258, 100, 23.7, 0.3),
    (2, 3, 0.037, 100, 23.6, 0.4),
    (2, 4, 0.197, 100, 23.6, 0.4),
    (3, 6, 0.018, 100, 23.7, 0.3),
    (4, 5, 0.037, 100, 23.6, 0.4),
    (5, 6, 0.140, 100, 23.8, 0.2),
]
LOAD_MW = [
    *(175.19, 165.15, 158.67, 154.73, 155.06, 160.48, 168.39, 177.60, 186.81, 206.96, 228.61),
    *(236.10, 242.18, 243.60, 248.86, 255.79, 256.00, 246.74, 245.97, 237.35, 237.31, 215.67),
    *(185.93, 195.60),
]
LOAD_SHARES = {3: 0.2, 4: 0.4, 5: 0.4}

README = f"""\
# Six-bus system with demand response, wind and storage

Three units, seven lines, a wind farm and a store, from Tables I to IV of Wu, Shahidehpour and
Al-Abdulwahab, *Hourly Demand Response in Day-ahead Scheduling for Managing the Variability of
Renewable Energy*. `ccuc run six-bus` schedules it on a tree of 625 wind scenarios, and
`--scenarios 20` on a quick sample.

## What the paper leaves out

| Input | Value |
| --- | --- |
| Buses | G1, G2 and G3 are at buses 1, 2 and 6. Load is split 20, 40 and 40% over buses 3, 4 and 5 |
| Fuel use | a + bP + cP² MBtu an hour: (176.9, 13.5, 0.0004), (129.9, 32.6, 0.001) and (137.4, 17.6, 0.005). Starts take 100, 300 and 0 MBtu. Fuel costs ${FUEL_PRICE}/MBtu |
| Wind forecast | The mean day of 2020 at RTS-GMLC's farm {FARM}, of 148.3 MW. Curtailment is free |
| Wind error | Weibull, with a standard deviation of 35% of the forecast, in four stages of five branches |
| Demand response | 20% of each load, bid at the paper's $20/MWh and wholly made up. No load rises above its own peak |
| Lost load | $1,000/MWh |
| Spinning reserve | None. The paper asks for the largest unit's 220 MW, which 340 MW of units cannot hold above this load |
| Outages | The tables carry the paper's mean times, but as in its cases none are sampled |

"""


def build(folder: Path) -> None:
    wind = sources.rts_hourly("WIND/REAL_TIME_wind")[FARM]
    farm = Site(
        name="wind",
        bus=5,
        capacity_mw=sources.WIND_FARMS_MW[FARM],
        forecast_mw=wind.groupby(wind.index.hour).mean().round(1),
    )
    store = Storage(
        name="store",
        bus=5,
        capacity_mwh=300,
        initial_mwh=60,
        max_charge_mw=50,
        min_charge_mw=30,
        max_discharge_mw=50,
        min_discharge_mw=30,
    )
    system = System(
        buses=[Bus(name=number) for number in range(1, 7)],
        units=map(_unit, UNITS),
        lines=[_line(*row) for row in LINES],
        loads=[
            Load(name=f"load {bus}", bus=bus, mw=np.round(share * np.array(LOAD_MW), 3))
            for bus, share in LOAD_SHARES.items()
        ],
        shiftable=[
            ShiftableLoad(
                name=f"response {bus}", load=f"load {bus}", participation=0.2, bids=[(0, 20)]
            )
            for bus in LOAD_SHARES
        ],
        sites=[farm],
        storage=[store],
        curtailment_price=0,
        lost_load_price=1000,
    )
    settings = {
        "title": "Six-bus system with demand response, wind and storage",
        "formulation": "stochastic",
        "stochastic": {"wind_std": 0.35, "stages": 4, "branches": 5},
        "solver": {"gap": 0.005},
    }
    sources.write_case(folder, system, settings, README + sources.notices("rts-gmlc"))


def _unit(name: str) -> Unit:
    bus, most, least, initial, down, up, ramp, to_failure, to_repair = UNITS[name]
    idle, linear, quadratic, start = (round(FUEL_PRICE * fuel, 7) for fuel in FUEL_MBTU[name])
    return Unit(
        name=name,
        bus=bus,
        min_mw=least,
        max_mw=most,
        ramp_up_mw_per_hour=ramp,
        ramp_down_mw_per_hour=ramp,
        min_up_hours=up,
        min_down_hours=down,
        initially_on=initial > 0,
        initial_hours=abs(initial),
        no_load_cost=idle,
        energy_price=linear,
        quadratic_price=quadratic,
        startup_cost=start,
        mean_hours_to_failure=to_failure,
        mean_hours_to_repair=to_repair,
    )


def _line(start: int, end: int, reactance: float, rating: float, *hours: float) -> Line:
    return Line(
        name=f"{start}-{end}",
        from_bus=start,
        to_bus=end,
        reactance_pu=reactance,
        rating_mw=rating,
        mean_hours_to_failure=hours[0],
        mean_hours_to_repair=hours[1],
    )
