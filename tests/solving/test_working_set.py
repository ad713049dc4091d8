"""The path that large problems take, forced on small ones and compared with the plain one."""

import logging
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

import ccuc
from ccuc.solving.program import Program, UnboundedError
from ccuc.solving.working_set import WorkingSet
from tests.systems import fleet, meshed


def random_program(seed, rows=60, columns=25):
    """Feasible at a known point, with one equation, and some columns that only rows limit."""
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(rows, columns)) * (random.random((rows, columns)) < 0.2)
    matrix[0], matrix[1] = random.normal(size=columns), 1
    upper = matrix @ random.random(columns) + random.random(rows) * (np.arange(rows) > 0)
    return Program(
        random.integers(-2, 2, columns).astype(float),
        0.0,
        sparse.csr_array(matrix),
        np.where(np.arange(rows) == 0, upper, -np.inf),
        upper,
        np.zeros(columns),
        np.where(random.random(columns) < 0.5, 1.0, np.inf),
        np.zeros(columns, bool),
    )


@settings(max_examples=30)
@given(seed=st.integers(0, 9999), name=st.sampled_from(["highs", "gurobi"]))
def test_the_optimum_and_the_duals_are_those_of_all_the_rows(seed, name):
    whole = random_program(seed)
    program = whole.only(np.arange(30))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ccuc.solving.working_set.LONG_ROW", 5)
        patch.setattr("ccuc.solving.sifting.LONG_ROW", 5)
        patch.setattr("ccuc.solving.working_set._IDLE_STEPS", 1)
        working = WorkingSet(program, ccuc.Solver(name=name))
        working.solve_linear(np.inf)
        program.add_rows(whole.matrix[30:], whole.row_upper[30:])
        found = working.solve_linear(np.inf)
    matrix, upper, bounds = whole.matrix, whole.row_upper, np.c_[whole.lower, whole.upper]
    expected = linprog(whole.cost, matrix[1:], upper[1:], matrix[:1], upper[:1], bounds)
    assert found.objective == pytest.approx(expected.fun, abs=1e-6)
    assert (matrix @ found.x <= upper + 1e-6).all()
    reduced = whole.cost - found.row_duals @ matrix
    at_upper = reduced < -1e-7
    dual_value = found.row_duals @ upper + reduced[at_upper] @ whole.upper[at_upper]
    assert dual_value == pytest.approx(expected.fun, abs=1e-6)


def test_unbounded_is_said_only_with_every_row_in():
    def program(row):
        free, none = np.full(2, np.inf), np.zeros(2, bool)
        rows = sparse.csr_array([[1.0, -1], row])
        return Program(np.array([-1.0, 0]), 0.0, rows, -free, np.ones(2), -free, free, none)

    assert WorkingSet(program([0, 1]), ccuc.Solver()).solve_linear(np.inf).objective == -2
    with pytest.raises(UnboundedError):
        WorkingSet(program([0, -1]), ccuc.Solver()).solve_linear(np.inf)


@pytest.mark.parametrize(("seed", "gap"), [(0, 0.05), (2, 0.0)])
def test_the_large_path_encloses_the_optimum(monkeypatch, seed, gap):
    system, wind = meshed(seed, quadratic=0.02)

    def solved(gap):
        solver = ccuc.Solver(gap=gap)
        return ccuc.solve_chance_constrained(system, wind, risk=ccuc.Robust(), solver=solver)

    best = solved(0).cost
    monkeypatch.setattr("ccuc.solving.program.LARGE", 0)
    schedule = solved(gap)
    assert schedule.bound <= best * (1 + 1e-6) <= schedule.cost * (1 + 2e-6)
    assert schedule.gap <= gap + 1e-6
    assert ccuc.check(schedule).passed


@pytest.mark.parametrize(("seed", "gap"), [(0, 0.05), (1, 0.05), (2, 0.001)])
def test_the_bound_from_units_at_given_prices_is_valid(monkeypatch, caplog, seed, gap):
    system = fleet(8, 8, seed)
    system = system.replace(units=system.units.replace(quadratic_price=0.01))
    best = ccuc.solve_deterministic(system, solver=ccuc.Solver(gap=0)).cost
    for name, value in (("program.LARGE", 0), ("search._HUGE", 0), ("self_scheduling.LONG_ROW", 8)):
        monkeypatch.setattr(f"ccuc.solving.{name}", value)
    with caplog.at_level(logging.INFO, "ccuc"):
        schedule = ccuc.solve_deterministic(system, solver=ccuc.Solver(gap=gap))
    bound = re.search(r"units apart.*bound ([\d,.]+)", caplog.text)[1]
    assert 0.9 * best < float(bound.replace(",", "")) <= best
    assert best * (1 - 1e-6) <= schedule.cost <= best / (1 - gap)
    assert ccuc.check(schedule).passed


def test_rounding_alone_commits_a_fleet(monkeypatch, caplog):
    system = fleet(20, 12)
    system = system.replace(units=system.units.replace(quadratic_price=0.01))
    monkeypatch.setattr("ccuc.solving.program.LARGE", 0)
    with caplog.at_level(logging.INFO, "ccuc"):
        schedule = ccuc.solve_deterministic(system, solver=ccuc.Solver(gap=0.03))
    assert "rounded" in caplog.text
    assert "left free" not in caplog.text
    assert f"best cost {schedule.cost:,.2f}, bound {schedule.bound:,.2f}, gap" in caplog.text
    assert ccuc.check(schedule).passed


def test_a_solve_with_no_rows_loaded_and_none_missing_is_done():
    one, row = np.ones(1), sparse.csr_array([[1.0]])
    program = Program(one, 0.0, row, -np.inf * one, one, 0 * one, one, one < 0)
    working = WorkingSet(program, ccuc.Solver())
    assert working.step(np.inf).objective == 0
    assert working.nearly_done
