"""Elasticities, and what is refused."""

import numpy as np
import pytest

import ccuc
from ccuc.schedule import Equilibrium
from tests.systems import fleet, meshed


def test_a_band_gives_each_hour_the_same_cross_effect_at_any_period_length():
    elasticity = ccuc.Elasticity(own=-0.2, cross=0.02, cross_hours=2)
    hourly = elasticity.as_matrix(fleet(2, 6))
    assert hourly[1].tolist() == [0.02, -0.2, 0.02, 0.02, 0, 0]
    quarters = elasticity.as_matrix(fleet(2, 24).replace(period_minutes=15))
    assert quarters[12].sum() == pytest.approx(hourly[3].sum())


def test_a_peak_repeats_daily_and_may_span_midnight():
    peak = ccuc.Elasticity(peak_hours=(23, 1)).is_peak(fleet(2, 48))
    assert np.flatnonzero(peak).tolist() == [0, 23, 24, 47]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"own": 0.2}, "must not be positive"),
        ({"own": -0.1, "cross": 0.05}, "must dominate.*period 1.*sum to 0.1 "),
        ({"cross": 0.01}, "must dominate"),
        ({"matrix": [[-0.1, 0.0], [-0.3, -0.2]]}, "must dominate.*period 1"),
        ({"matrix": [[0.1, 0], [0, -0.1]]}, "period 0 is positive"),
        ({"matrix": [[-0.1, 0, 0], [0, -0.1, 0]]}, r"shape \(2, 3\)"),
        ({"matrix": [[-0.1, 0], [0]]}, "all of one length"),
        ({"matrix": [[-0.1, np.nan], [0, -0.1]]}, "missing or infinite"),
        ({"matrix": -np.eye(3)}, "covers 3 periods, but the system has 4"),
        ({"matrix": -np.eye(4), "own": -0.1}, "not both"),
        ({"own": [-0.1, -0.2]}, "own covers 2 periods"),
        ({"own": -0.2, "cross": 0.01, "cross_hours": 0.5}, "shorter than a period"),
        ({"tariff": "flatt"}, "'flat', 'peak', a positive price"),
        ({"tariff": [40, 0, 40, 40]}, "a positive price"),
        ({"loads": ["twon"]}, "did you mean 'town'"),
        ({"loads": []}, "no load to respond"),
        ({"own": -0.1, "cross": 0.04, "tariff": [9, 90, 9, 9], "symmetrise": True}, "symmetrised"),
    ],
)
def test_a_bad_elasticity_is_refused_with_its_cause(fields, message):
    with pytest.raises(ccuc.InputError, match=message):
        ccuc.solve_price_responsive(fleet(3, 4), ccuc.Elasticity(**fields))


def test_other_misuses_are_refused():
    system, elasticity = fleet(3, 4), ccuc.Elasticity(own=-0.2, cross=0.02)
    windy = system.replace(
        sites=[ccuc.Site(name="farm", forecast_mw=900)], curtailment_price=30, spinning_reserve_mw=0
    )
    shifting = system.replace(
        shiftable=[ccuc.ShiftableLoad(name="part", load="town", participation=0.1)]
    )
    network, many = meshed(scenarios=40_000)
    for message, target, options in [
        ("set `symmetrise`", system, {"method": ccuc.Welfare()}),
        ("must be ccuc.Pies", system, {"method": "pies"}),
        ("none were given", system, {"anchor": 1}),
        ("same system", system, {"reference": ccuc.solve_deterministic(windy)}),
        ("tariff comes to -30", windy, {}),
        ("is shiftable", shifting, {}),
        ("too many demand curves", network, {"scenarios": many}),
    ]:
        with pytest.raises(ccuc.InputError, match=message):
            ccuc.solve_price_responsive(target, elasticity, **options)


def test_three_winds_stay_within_capacity_and_leave_the_sun_alone():
    sites = [
        ccuc.Site(name="farm", capacity_mw=110, forecast_mw=[100, 40]),
        ccuc.Site(name="roof", kind="solar", forecast_mw=5),
    ]
    scenarios = ccuc.low_central_high(fleet(2, 2).replace(sites=sites), 0.25)
    assert scenarios.trajectories.reshape(3, 2).tolist() == [[75, 30], [100, 40], [110, 50]]
    with pytest.raises(ccuc.InputError, match="needs a wind site"):
        ccuc.low_central_high(fleet(2, 2), 0.25)
    with pytest.raises(ccuc.InputError, match="share from 0 to 1"):
        ccuc.low_central_high(fleet(2, 2), 25)


def test_an_equilibrium_survives_json():
    elasticity = ccuc.Elasticity(matrix=-0.1 * np.eye(4), tariff=[30, 40, 40, 30], loads=["town"])
    equilibrium = ccuc.solve_price_responsive(fleet(3, 4), elasticity).equilibrium
    assert Equilibrium(**equilibrium.model_dump(mode="json")) == equilibrium
