"""Two-stage commitment by decomposition, in one process."""

from typing import Any

import pandas as pd

import ccuc
from benchmarks.processes import checked, measure
from ccuc.studies.instance import instantiate
from ccuc.studies.papers.hourly_demand_response.ieee118 import Ieee118
from ccuc.studies.stochastic_scenarios import Sampler


def six_bus() -> tuple[ccuc.System, ccuc.Scenarios, float]:
    """The bundled case, with storage and demand response, on its whole tree."""
    study = ccuc.read_study("six-bus")
    system = instantiate(study).system
    return system, Sampler(system, study.settings.stochastic).tree(5), study["solver.gap"]


def rts_gmlc() -> tuple[ccuc.System, ccuc.Scenarios, float]:
    """The bundled network and day, with a deferrable load of 5% of its energy."""
    instance = instantiate(ccuc.read_study("rts-gmlc").replace({"formulation": "stochastic"}))
    energy = 0.05 * instance.system.demand.to_numpy().sum()
    load = ccuc.DeferrableLoad(
        name="deferrable", bus="318", energy_mwh=energy, max_mw=energy / 8, unserved_price=5000
    )
    system = instance.system.replace(
        deferrable=[load], lost_load_price=5000, spinning_shortfall_price=1000
    )
    return system, instance.draw(12, 0), 0.01


def ieee118() -> tuple[ccuc.System, ccuc.Scenarios, float]:
    """The first problem of the hourly demand response paper's Table V."""
    study = Ieee118(quick=False)
    problem = study.run(study.many)
    return problem.system, problem.scenarios, problem.gap


def solve(case: str, method: str) -> dict[str, Any]:
    system, scenarios, gap = globals()[case]()
    schedule = ccuc.solve_stochastic(system, scenarios, method=method, solver=ccuc.Solver(gap=gap))
    return {"case": case, "method": method, "scenarios": len(scenarios)} | checked(schedule)


def run() -> pd.DataFrame:
    cases = [(case, "benders") for case in ("six_bus", "rts_gmlc", "ieee118")]
    return pd.DataFrame(measure(solve, *case) for case in [*cases, ("rts_gmlc", "lagrangian")])
