"""The main job, and the 15 points of the paper's Table II on every core, against release 1.0.0."""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import ccuc
from benchmarks.processes import measure, middle_runs, time_python

if TYPE_CHECKING:
    import pandas as pd


def main_job(*, release: bool) -> dict[str, Any]:
    """``ccuc run``, to its written report. It ends with an error if the check fails."""
    with TemporaryDirectory() as folder:
        command = ["-m", "ccuc", "run", "ieee57", "--json", "--out", str(Path(folder) / "result")]
        printed, usage = time_python(command, release=release)
    return {"cost": round(json.loads(printed)["total_cost"], 2)} | usage


def feasibility_table(shares: list[float]) -> dict[str, Any]:
    with ccuc.Runner() as runner:
        tables = [
            ccuc.sweep("ieee57", grid, wind_share=shares, runner=runner)
            for grid in ({"risk": "robust"}, {"controllable": [0.1, 0]})
        ]
    if not all(table["check_passed"].dropna().all() for table in tables):
        raise RuntimeError("a schedule fails the check")
    return {"points": sum(map(len, tables))}


def run() -> pd.DataFrame:
    import pandas as pd

    from ccuc.papers.chance_constrained.runs import SHARES

    jobs = {"main job": main_job, "Table II": partial(measure, feasibility_table, list(SHARES))}
    rows = []
    for name, job in jobs.items():
        before, now = middle_runs(partial(job, release=True), partial(job, release=False))
        ratio = round(now["seconds"] / before["seconds"], 2)
        rows += [{"job": name, "code": "release"} | before]
        rows += [{"job": name, "code": "checkout"} | now | {"of_release": ratio}]
    return pd.DataFrame(rows)
