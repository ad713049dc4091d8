"""The IEEE 118-bus system, with wind, solar and outage rates."""

from __future__ import annotations

from datetime import date
from pathlib import Path

import pandas as pd

from ccuc.io.grids import assume_commitment
from ccuc.system import Line, Site, Unit
from scripts.build_cases import sources

FARMS = {"15": "317_WIND_1", "54": "303_WIND_1"}
FARM_MW, SOLAR_BUS, SOLAR_MW = 300.0, "96", 200.0
HOURS_A_YEAR = 8760

README = """\
# IEEE 118-bus system with wind and solar

54 units, 186 lines, two wind farms and a solar plant. `ccuc run ieee118` schedules it with chance
constraints. Its outage rates serve the stochastic formulation.

## Assumptions

| Input | Value |
| --- | --- |
| Network, loads, unit capacities and quadratic costs | MATPOWER's `case118`, from PYPOWER |
| Line ratings | `case118` has none. pglib-opf's are used as they are |
| Sites | Wind at buses 15 and 54 and solar at bus 96, as in Wu, Shahidehpour and Al-Abdulwahab's hourly demand response paper. Their sizes, {farm:g}, {farm:g} and {solar:g} MW, are ours |
| Wind | RTS-GMLC's farms {columns} in 2020, as hourly means, scaled to that size |
| Solar | The sum of RTS-GMLC's utility PV plants, scaled from their capacity to that size |
| Errors | Conditioned on RTS-GMLC's day-ahead forecasts, from the days before the one scheduled. Wind and solar are independent |
| Load | RTS-GMLC's total day-ahead load, with `case118`'s 4,242 MW at the year's peak. It is taken as known |
| Day | 27 July 2020, that month's highest load |
| Unit outages | Mean times to failure and repair of the RTS-GMLC thermal unit nearest in capacity |
| Line outages | RTS-GMLC's mean of {rate:.2f} permanent outages a year, each of its median {hours:.0f} hours |

`case118` has no commitment data, so ccuc's defaults for a MATPOWER case apply:

{assumed}

The wind and load series are shared with the cases `rts-gmlc` and `ieee57`.
`ccuc init ieee118 FOLDER` gives a folder with its own copies.

"""


def build(folder: Path) -> None:
    case = sources.rated_ieee_case(118)
    committable = assume_commitment(case)
    gen = pd.read_csv(sources.rts_gmlc() / "SourceData" / "gen.csv")
    thermal = gen[gen["Unit Type"].isin(["CT", "CC", "STEAM", "NUCLEAR"])]
    branch = pd.read_csv(sources.rts_gmlc() / "SourceData" / "branch.csv")
    rate, hours = branch["Perm OutRate"].mean(), branch["Duration"].median()

    def failing_unit(unit: Unit) -> Unit:
        like = thermal.loc[(thermal["PMax MW"] - unit.max_mw).abs().idxmin()]
        return unit.replace(
            mean_hours_to_failure=like["MTTF Hr"], mean_hours_to_repair=like["MTTR Hr"]
        )

    def failing_line(line: Line) -> Line:
        return line.replace(
            mean_hours_to_failure=round(HOURS_A_YEAR / rate), mean_hours_to_repair=hours
        )

    solar = Site(name=f"solar {SOLAR_BUS}", bus=SOLAR_BUS, kind="solar", capacity_mw=SOLAR_MW)
    system = committable.replace(
        units=map(failing_unit, committable.units),
        lines=map(failing_line, committable.lines),
        sites=[*(Site(name=f"wind {bus}", bus=bus, capacity_mw=FARM_MW) for bus in FARMS), solar],
        periods=24,
    )
    solar_mw = gen.loc[gen["Unit Type"] == "PV", "PMax MW"].sum()
    for file, name in (("REAL_TIME_pv", "solar"), ("DAY_AHEAD_pv", "solar_forecasts")):
        total = sources.rts_hourly(f"PV/{file}").sum(axis=1) / solar_mw * SOLAR_MW
        sources.write_history(total.to_frame(solar.name), folder / "series" / f"{name}.csv")

    settings = {
        "title": "IEEE 118-bus system with wind and solar",
        "formulation": "chance-constrained",
        "day": date(2020, 7, 27),
        "wind": {
            "history": "../rts-gmlc/series/wind.csv",
            "forecasts": "../rts-gmlc/series/wind_forecasts.csv",
            "format": {"columns": list(FARMS.values())},
            "sites": {
                f"wind {bus}": {"column": farm, "column_capacity_mw": sources.WIND_FARMS_MW[farm]}
                for bus, farm in FARMS.items()
            },
        },
        "solar": {"history": "series/solar.csv", "forecasts": "series/solar_forecasts.csv"},
        "load": {"history": "../ieee57/series/load.csv", "shape_only": True},
        "risk": {"profile": "percentile", "epsilon": 0.05},
    }
    readme = README.format(
        farm=FARM_MW,
        solar=SOLAR_MW,
        columns=" and ".join(FARMS.values()),
        rate=rate,
        hours=hours,
        assumed="\n".join(f"- {note}" for note in committable.notes if note not in case.notes),
    )
    readme += sources.notices("pypower", "pglib", "rts-gmlc")
    sources.write_case(folder, system, settings, readme)
