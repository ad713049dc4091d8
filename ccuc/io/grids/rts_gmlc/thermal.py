"""A thermal unit's fields, from its heat rates and fuel price."""

from __future__ import annotations

from itertools import count, takewhile
from math import inf
from typing import Any

from ccuc.io.grids.curves import Points
from ccuc.io.grids.rts_gmlc.rows import Row

COLUMNS = {
    "name": "GEN UID",
    "bus": "Bus ID",
    "min_mw": "PMin MW",
    "max_mw": "PMax MW",
    "ramp_up_mw_per_hour": "Ramp Rate MW/Min",
    "ramp_down_mw_per_hour": "Ramp Rate MW/Min",
    "min_up_hours": "Min Up Time Hr",
    "min_down_hours": "Min Down Time Hr",
    "cost_curve": "HR_incr_1",
    "startup_curve": "Start Heat Cold MBTU",
    "startup_cost": "Non Fuel Start Cost $",
    "shutdown_cost": "Non Fuel Shutdown Cost $",
    "emissions_t_per_mwh": "Emissions CO2 Lbs/MMBTU",
    "mean_hours_to_failure": "MTTF Hr",
    "mean_hours_to_repair": "MTTR Hr",
}
_TONNES_A_POUND = 0.000_453_592_37


def unit_fields(row: Row) -> dict[str, Any]:
    """Combustion turbines are fast. Emissions are those of a MWh at full output."""
    heat, fuel_price = _heat_curve(row), row["Fuel Price $/MMBTU"]
    full_mw, full_heat = heat[-1]
    emissions = row.get("Emissions CO2 Lbs/MMBTU") * _TONNES_A_POUND * full_heat / (full_mw or inf)
    ramp = round(60 * row["Ramp Rate MW/Min"], 6)
    return {
        "name": row.text("GEN UID"),
        "bus": row.text("Bus ID"),
        "kind": row.text("Category" if row.has("Category") else "Unit Type"),
        "min_mw": row["PMin MW"],
        "max_mw": row["PMax MW"],
        "ramp_up_mw_per_hour": ramp,
        "ramp_down_mw_per_hour": ramp,
        "min_up_hours": row["Min Up Time Hr"],
        "min_down_hours": row["Min Down Time Hr"],
        "fast": row.text("Unit Type") == "CT",
        "energy_price": row.get("VOM"),
        "cost_curve": [(mw, round(mmbtu * fuel_price, 6)) for mw, mmbtu in heat],
        "startup_cost": row.get("Non Fuel Start Cost $"),
        "startup_curve": [(h, round(mmbtu * fuel_price, 6)) for h, mmbtu in _start_heat(row)],
        "shutdown_cost": row.get("Non Fuel Shutdown Cost $"),
        "emissions_t_per_mwh": round(emissions, 6),
        "mean_hours_to_failure": row.get("MTTF Hr") or inf,
        "mean_hours_to_repair": row.get("MTTR Hr"),
    }


def _heat_curve(row: Row) -> Points:
    """MMBTU an hour by output. Heat rates are in BTU/kWh."""
    mw = round(row["Output_pct_0"] * row["PMax MW"], 5)
    points = [(mw, mw * row["HR_avg_0"] / 1000)]
    for step in takewhile(lambda step: row.has(f"Output_pct_{step}"), count(1)):
        mw, (before, heat) = round(row[f"Output_pct_{step}"] * row["PMax MW"], 5), points[-1]
        points.append((mw, heat + (mw - before) * row[f"HR_incr_{step}"] / 1000))
    return points


def _start_heat(row: Row) -> Points:
    """MMBTU by hours off. Of the states that begin within the minimum rest, the coldest holds."""
    steps = {
        max(row[f"Start Time {state} Hr"], row["Min Down Time Hr"]): row[f"Start Heat {state} MBTU"]
        for state in ("Hot", "Warm", "Cold")
    }
    return list(steps.items())
