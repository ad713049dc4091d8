"""The cut loop against the model with every row written out: ieee57, 200 scenarios, binding lines.

Both get the same commitment, so both solve one linear program and must agree on its cost.
"""

import pickle
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

import ccuc
from benchmarks.processes import checked, congestion, measure
from tests.plain_model import plain_cost

RATING_MW = 120


def with_cuts(file: str) -> dict[str, Any]:
    system, wind, commitment = pickle.loads(Path(file).read_bytes())
    schedule = ccuc.solve_chance_constrained(
        system, wind, risk=ccuc.Robust(), commitment=commitment
    )
    return checked(schedule) | congestion(schedule)


def written_out(file: str) -> dict[str, Any]:
    case, start = pickle.loads(Path(file).read_bytes()), time.perf_counter()
    cost = plain_cost(*case)
    return {"cost": round(cost, 2), "solve_seconds": round(time.perf_counter() - start, 2)}


def run() -> pd.DataFrame:
    with TemporaryDirectory() as folder:
        file = Path(folder) / "case.pickle"
        file.write_bytes(pickle.dumps(_case()))
        cuts, plain = (measure(solve, str(file)) for solve in (with_cuts, written_out))
    faster = {key: round(plain[key] / cuts[key], 1) for key in ("seconds", "solve_seconds")}
    rows = {"cuts": cuts, "written out": plain, "times faster": faster}
    return pd.DataFrame({"model": name} | row for name, row in rows.items())


def _case() -> tuple[ccuc.System, ccuc.Scenarios, pd.DataFrame]:
    """ieee57 with linear costs, and one low rating for every line."""
    study = ccuc.read_study("ieee57").replace(scenarios=200)
    first = ccuc.run_study(study).schedule
    system = first.system.replace(
        units=first.system.units.replace(quadratic_price=0),
        lines=first.system.lines.replace(rating_mw=RATING_MW),
    )
    schedule = ccuc.solve_chance_constrained(system, first.scenarios, risk=ccuc.Robust())
    return system, first.scenarios, schedule.commitment
