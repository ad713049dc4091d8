"""Large grids against the release's solve of case2000_goc, and a time limit on the hardest."""

import time
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

import ccuc
from benchmarks.large import case
from benchmarks.processes import checked, congestion, measure, middle_runs

LIMIT_SECONDS = 10
CASES = {
    "case2000_goc": ("case2000_goc", 20, False),
    "case2000_goc, N-1": ("case2000_goc", 20, True),
    "case10000_goc": ("case10000_goc", 50, False),
    "case2736sp_k": ("case2736sp_k", 20, False),
    "case2742_goc": ("case2742_goc", 20, False),
    "case2312_goc, 240 s limit": ("case2312_goc", 20, False, 240),
}


def solve(name: str, sites: int, secure: bool, time_limit: float | None = None) -> dict[str, Any]:
    """The whole call to a 1% gap is timed, whether or not it finds a schedule."""
    system, wind = case(name, sites=sites, secure=secure)
    solver, risk = ccuc.Solver(gap=0.01, time_limit=time_limit), ccuc.Percentile(0.05)
    solve_case, schedule = ccuc.solve_chance_constrained, None
    wall, processor = time.perf_counter(), time.process_time()
    with suppress(ccuc.NoSolutionError):
        schedule = solve_case(system, wind, risk=risk, solver=solver)
    times = {
        "solve_seconds": round(time.perf_counter() - wall, 2),
        "solve_cpu_seconds": round(time.process_time() - processor, 2),
    }
    if schedule is None:
        return {"status": "no_solution"} | times
    return {"status": schedule.status} | checked(schedule) | congestion(schedule) | times


def run() -> pd.DataFrame:
    plain = partial(measure, solve, *CASES["case2000_goc"])
    before, now = middle_runs(partial(plain, release=True), plain, repeats=3)
    rows = {"case2000_goc, the release": before, "case2000_goc": now}
    rows |= {name: measure(solve, *given) for name, given in CASES.items() if name not in rows}
    rows[f"N-1, {LIMIT_SECONDS} s limit"] = measure(
        solve, *CASES["case2000_goc, N-1"], LIMIT_SECONDS
    )
    table = pd.DataFrame({"case": name} | figures for name, figures in rows.items())
    return table.assign(of_release=(table.solve_seconds / table.solve_seconds[0]).round(2))
