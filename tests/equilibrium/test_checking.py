"""The validator on price-responsive schedules."""

from dataclasses import replace

import pytest

import ccuc
from tests.systems import meshed

ELASTICITY = ccuc.Elasticity(
    own=-0.3, cross=0.08, symmetrise=True, max_decrease=0.03, max_increase=0.01, tariff=30
)


@pytest.fixture(scope="module")
def system():
    system, _ = meshed(tcls=False, quadratic=0.03)
    return system.replace(
        units=system.units.replace(must_run=True),
        sites=system.sites.replace(forecast_mw=[60, 5, 30, 40]),
        bids=[ccuc.DemandBid(name="smelter", bus=3, mw=10, price=35)],
        lost_load_price=1000,
        period_minutes=30,
    )


@pytest.fixture(scope="module")
def schedule(system):
    return ccuc.solve_price_responsive(system, ELASTICITY)


def broken(schedule, **changes):
    return {breach.constraint for breach in ccuc.check(replace(schedule, **changes)).breaches}


def test_an_equilibrium_with_binding_bounds_passes(schedule):
    share = (schedule.response / schedule.system.demand).to_numpy()
    assert (share.min(), share.max()) == pytest.approx((-0.03, 0.01))
    assert schedule.equilibrium.converged
    assert not broken(schedule)


@pytest.mark.parametrize("method", [ccuc.Pies(), ccuc.Welfare()])
def test_an_equilibrium_over_scenarios_of_load_and_wind_passes(system, method):
    forecast = system.forecast[["north"]].join(system.demand["L3"])
    errors = [[[4, -9]] * 4, [[-3, 12]] * 4]
    scenarios = ccuc.Scenarios.from_errors(forecast, errors, probabilities=[0.8, 0.2])
    elasticity = ELASTICITY.replace(tariff="flat", max_decrease=1, max_increase=None)
    schedule = ccuc.solve_price_responsive(system, elasticity, scenarios=scenarios, method=method)
    assert schedule.equilibrium.converged
    assert not broken(schedule)
    assert (ccuc.absorbed_error(schedule) > 0).all()


def test_a_load_that_is_moved_breaks_its_curve_its_bound_and_the_balance(schedule):
    found = broken(schedule, response=schedule.response + 1)
    assert {"demand curve", "price response", "power balance", "costs"} <= found


def test_other_prices_break_the_curve(schedule):
    assert "demand curve" in broken(schedule, prices=schedule.prices + 10)


def test_other_inputs_are_noticed(schedule):
    def claiming(**changes):
        equilibrium = schedule.equilibrium.replace(elasticity=ELASTICITY.replace(**changes))
        return broken(schedule, equilibrium=equilibrium)

    assert "price response" in claiming(max_decrease=0.02)
    assert "price response" in claiming(loads=["L2"])
    assert claiming(tariff=31) == {"tariff"}
    assert "price response" in broken(schedule, equilibrium=None)


def test_a_residual_must_be_admitted(schedule):
    prices = schedule.prices + 0.5
    admitted = schedule.equilibrium.replace(residual_mw=5)
    assert broken(schedule, prices=prices, equilibrium=admitted) == {"demand curve"}
    stopped = admitted.replace(outcome="iteration limit")
    assert not broken(schedule, prices=prices, equilibrium=stopped)


def test_a_misstated_benefit_is_noticed(schedule):
    costs = schedule.period_costs
    wrong = costs.assign(lost_benefit=costs.lost_benefit - 5)
    assert broken(schedule, period_costs=wrong) == {"costs"}
