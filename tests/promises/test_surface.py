"""Public names, signatures, flags and study keys keep working in every later release."""

import subprocess
import sys

import ccuc
from scripts import public_api
from tests.systems import meshed

PROMISED = set(public_api.PROMISES.read_text(encoding="utf-8").splitlines())


def test_no_promise_is_broken():
    assert not PROMISED - public_api.promises()


def test_everything_public_is_promised_and_documented():
    advice = "run `python -m scripts.public_api`"
    assert not public_api.promises() - PROMISED, advice
    assert public_api.PAGE.read_text(encoding="utf-8") == public_api.page(), advice


def test_the_scheduler_works_beside_a_users_own_forecasting_and_cases(tmp_path):
    (tmp_path / "forecasting.py").write_text("ERRORS = [[-20], [15]]\n")
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases" / "__init__.py").write_text("LOAD = 120\n")
    (tmp_path / "mine.py").write_text(
        """
import sys
import ccuc
assert not {"forecasting", "cases", "sklearn", "matplotlib", "cvxpy"} & set(sys.modules)
import cases, forecasting
system = ccuc.System(
    units=[ccuc.Unit(name="A", max_mw=200, energy_price=20, secondary_price=5)],
    loads=[ccuc.Load(name="town", mw=cases.LOAD)],
    sites=[ccuc.Site(name="farm")],
)
wind = ccuc.Scenarios.from_errors([30], forecasting.ERRORS)
schedule = ccuc.solve_chance_constrained(system, wind, risk=ccuc.Robust())
ccuc.evaluate(schedule, wind)
assert not {"sklearn", "matplotlib"} & set(sys.modules)
ccuc.write_result(schedule, "result")
print(ccuc.read_result("result").schedule.cost)
"""
    )
    ran = subprocess.run([sys.executable, "mine.py"], cwd=tmp_path, capture_output=True, text=True)
    assert ran.stdout.strip() == "1975.0", ran.stderr


def test_a_models_documented_variables_stay():
    system, wind = meshed()
    system = system.replace(
        storage=[ccuc.Storage(name="S", capacity_mwh=9, max_charge_mw=3, max_discharge_mw=3)],
        shiftable=[ccuc.ShiftableLoad(name="H", load="L2", participation=0.1)],
        deferrable=[ccuc.DeferrableLoad(name="D", energy_mwh=5, max_mw=5)],
        bids=[ccuc.DemandBid(name="B", mw=5, price=30)],
        lost_load_price=1000,
        spinning_reserve_mw=10,
    )
    model = ccuc.build_chance_constrained(system, wind, risk=ccuc.Robust())
    variables = {
        "units": "on start stop power spinning",
        "sites": "power curtailment",
        "loads": "lost",
        "tcls": "power energy",
        "storage": "power charge discharge energy",
        "shiftable": "shifted",
        "deferrable": "power",
        "bids": "power",
    }
    for block, names in variables.items():
        for name in names.split():
            shape = getattr(getattr(model, block), name).shape
            assert shape == (len(system.tables[block]), model.timeline.size)
    assert {"secondary_up", "redispatch_down", "tcl_up"} <= set(model.reserves.bought)
    timeline = model.timeline
    assert (timeline.periods, timeline.hours, list(timeline.period)) == (4, 1, [0, 1, 2, 3])
    assert (list(timeline.scenario), list(timeline.weight)) == ([0] * 4, [1] * 4)
    assert timeline.before(model.units.on).shape == model.units.on.shape
