"""A day of Germany's grid, read from PyPSA's own files, against PyPSA on the same HiGHS."""

from __future__ import annotations

import math
import os
from functools import partial
from typing import TYPE_CHECKING, Any

from benchmarks.processes import checked, measure, middle_runs

if TYPE_CHECKING:
    import pandas as pd

VARIABLE = "CCUC_SCIGRID"
"""Names PyPSA's example scigrid-de, as a folder of CSV files or a netCDF file."""


def with_ccuc(path: str) -> dict[str, Any]:
    import ccuc

    return checked(ccuc.solve_deterministic(ccuc.read_grid(path)))


def with_pypsa(path: str) -> dict[str, Any]:
    import pypsa

    network = pypsa.Network(path)
    network.optimize(solver_name="highs", solver_options={"threads": 1}, log_to_console=False)
    return {"cost": round(network.objective, 2)}


def run() -> pd.DataFrame:
    import pandas as pd

    if not (path := os.environ.get(VARIABLE)):
        return pd.DataFrame([{"skipped": f"set {VARIABLE} to PyPSA's example scigrid-de"}])
    sides = (partial(measure, solve, os.path.realpath(path)) for solve in (with_ccuc, with_pypsa))
    ours, theirs = middle_runs(*sides)
    if not math.isclose(ours["cost"], theirs["cost"], rel_tol=1e-6):
        raise RuntimeError(f"the optima differ: {ours['cost']} and {theirs['cost']}")
    faster = round(theirs["seconds"] / ours["seconds"], 2)
    return pd.DataFrame(
        [{"tool": "ccuc", "times_faster": faster} | ours, {"tool": "PyPSA"} | theirs]
    )
