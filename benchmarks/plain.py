"""The cut loop against the model with every row written out: ieee57, 200 scenarios, binding lines.

The plain model is handed the commitment that ccuc had to find, and costs are linear for both.
"""

from typing import Any

import pandas as pd

import ccuc
from benchmarks.processes import checked, measure
from ccuc.studies.instance import instantiate
from tests.plain_model import plain_cost

SETTINGS = {"scenarios.count": 200, "grid.min_line_rating_mw": 40.0}


def with_cuts() -> dict[str, Any]:
    system, wind = _case()
    schedule = ccuc.solve_chance_constrained(system, wind, risk=ccuc.Robust())
    return checked(schedule) | {
        "congested_hours": (schedule.prices.std(axis=1) > 1e-3).sum(),
        "commitment": schedule.commitment.to_dict("list"),
    }


def written_out(commitment: dict[str, list[int]]) -> dict[str, Any]:
    return {"cost": round(plain_cost(*_case(), pd.DataFrame(commitment)), 2)}


def run() -> pd.DataFrame:
    cuts = measure(with_cuts)
    plain = measure(written_out, cuts.pop("commitment"))
    faster = {"times_faster": round(plain["seconds"] / cuts["seconds"], 1)}
    return pd.DataFrame([{"model": "cuts"} | cuts | faster, {"model": "written out"} | plain])


def _case() -> tuple[ccuc.System, ccuc.Scenarios]:
    instance = instantiate(ccuc.read_study("ieee57").replace(SETTINGS))
    units = instance.system.units.replace(quadratic_price=0)
    return instance.system.replace(units=units), instance.scenarios
