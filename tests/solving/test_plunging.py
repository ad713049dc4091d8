"""Rounding on the relaxation's basis, forced on fleets small enough to solve exactly."""

import logging

import pytest

import ccuc
from tests.systems import fleet


@pytest.mark.parametrize(("seed", "gap"), [(0, 0.05), (1, 0.01), (2, 0.001), (3, 0.0)])
def test_the_cost_and_the_bound_enclose_the_optimum(monkeypatch, caplog, seed, gap):
    system = fleet(8, 8, seed)
    best = ccuc.solve_deterministic(system, solver=ccuc.Solver(gap=0)).cost
    monkeypatch.setattr("ccuc.solving.search._MANY", 0)
    monkeypatch.setattr("ccuc.solving.search._TINY", 0)
    with caplog.at_level(logging.INFO, "ccuc"):
        schedule = ccuc.solve_deterministic(system, solver=ccuc.Solver(gap=gap))
    assert "rounded" in caplog.text
    assert schedule.bound <= best * (1 + 1e-6) <= schedule.cost * (1 + 2e-6)
    assert schedule.gap <= gap + 1e-6
    assert ccuc.check(schedule).passed
    fixed = ccuc.solve_deterministic(system, commitment=schedule.commitment)
    assert schedule.cost == pytest.approx(fixed.cost)
    assert schedule.prices.to_numpy() == pytest.approx(fixed.prices.to_numpy())


def test_rounding_alone_commits_a_large_fleet(caplog):
    with caplog.at_level(logging.INFO, "ccuc"):
        schedule = ccuc.solve_deterministic(fleet(90, 24), solver=ccuc.Solver(gap=0.01))
    assert "rounded" in caplog.text
    assert "left free" not in caplog.text
    assert schedule.status == "optimal"
    assert ccuc.check(schedule).passed
