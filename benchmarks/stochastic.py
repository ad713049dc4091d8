"""Two-stage commitment by decomposition, in one process."""

from typing import Any

import pandas as pd

import ccuc
from benchmarks.processes import checked, measure
from ccuc.papers.hourly_demand_response.ieee118 import Ieee118
from ccuc.studies.runs.stochastic.scenarios import Sampler
from ccuc.studies.steps import problem_of


def six_bus() -> tuple[ccuc.System, ccuc.Scenarios, float]:
    """The bundled case, with storage and demand response, on its whole tree."""
    study = ccuc.read_study("six-bus")
    system = problem_of(study).system
    return system, Sampler(system, study.settings.stochastic).tree(5), study["solver.gap"]


def ieee118() -> tuple[ccuc.System, ccuc.Scenarios, float]:
    """The first problem of the hourly demand response paper's Table V."""
    study = Ieee118(ccuc.read_study("ieee118"), quick=False)
    problem = study.run(study.many)
    return problem.system, problem.scenarios, problem.gap


def solve(case: str) -> dict[str, Any]:
    system, scenarios, gap = globals()[case]()
    schedule = ccuc.solve_stochastic(system, scenarios, solver=ccuc.Solver(gap=gap))
    return {"case": case, "scenarios": len(scenarios)} | checked(schedule)


def run() -> pd.DataFrame:
    return pd.DataFrame(measure(solve, case) for case in ("six_bus", "ieee118"))
