"""One day type of the deferrable case: 12 scenarios to a 1% gap, by each decomposition."""

from typing import Any

import pandas as pd

import ccuc
from benchmarks.processes import checked, measure

DEEP = {"wind.fleet_mw": 2221, "deferrable.scale": 2}


def solve(method: str) -> dict[str, Any]:
    """The whole process includes the selection of the 12 from the case's population."""
    changes = {"stochastic.method": method, "deferrable.policies": None, "scenarios.held_out": 0}
    study = ccuc.read_study("deferrable").replace(DEEP | changes)
    return {"method": method} | checked(ccuc.run_study(study).schedule)


def run() -> pd.DataFrame:
    return pd.DataFrame(measure(solve, method) for method in ("benders", "lagrangian"))
