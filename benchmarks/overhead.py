"""A chance-constrained run with 10,000 scenarios against the deterministic run of the same day."""

from typing import Any

import pandas as pd

import ccuc
from benchmarks.processes import checked, measure


def run_case(case: str, changes: dict[str, Any]) -> dict[str, Any]:
    return checked(ccuc.run_study(ccuc.read_study(case).replace(changes)).schedule)


def run() -> pd.DataFrame:
    rows = []
    for case in ("rts-gmlc", "ieee118"):
        plain, chance = (
            measure(run_case, case, {"formulation": name})
            for name in ("deterministic", "chance-constrained")
        )
        rows += [
            {
                "case": case,
                "measured": measured,
                "deterministic": plain[key],
                "chance_constrained": chance[key],
                "ratio": round(chance[key] / plain[key], 1),
            }
            for measured, key in (("whole process", "seconds"), ("solve", "solve_seconds"))
        ]
    return pd.DataFrame(rows)
