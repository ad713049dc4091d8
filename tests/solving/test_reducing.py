"""A reduced program must have the optimum of the whole, and duals that prove it there."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

import ccuc
from ccuc.formulations.model import Assembled
from ccuc.solving.highs import Highs
from ccuc.solving.program import Program
from ccuc.solving.reducing import Reduction
from tests.systems import fleet, meshed


def tight_program(seed, rows=14, columns=10):
    """Short rows with little room at a known point, and a few that rule that point out."""
    random = np.random.default_rng(seed)
    matrix = random.integers(-2, 3, (rows, columns)) * (random.random((rows, columns)) < 0.25)
    point = random.integers(0, 3, columns).astype(float)
    lower, upper = point - random.integers(0, 2, columns), point + random.integers(0, 3, columns)
    equal = random.random(rows) < 0.15
    limit = matrix @ point + ~equal * random.choice([-1, 0, 1], rows, p=[0.02, 0.58, 0.4])
    cost, whole = random.normal(size=columns), np.zeros(columns, bool)
    matrix, least = sparse.csr_array(matrix.astype(float)), np.where(equal, limit, -np.inf)
    return Program(cost, 3.0, matrix, least, limit, lower, upper, whole)


@settings(max_examples=300)
@given(seed=st.integers(0, 99_999))
def test_the_optimum_and_its_duals_hold_for_the_whole_program(seed):
    whole = tight_program(seed)
    reduction = Reduction(whole)
    found = reduction.restored(Highs(reduction.program, 1).solve_linear(np.inf))
    matrix, limit, equal = whole.matrix, whole.row_upper, np.isfinite(whole.row_lower)
    bounds = np.c_[whole.lower, whole.upper]
    expected = linprog(whole.cost, matrix, limit, matrix[equal], limit[equal], bounds)
    if not expected.success:
        assert found.status == "infeasible"
        return
    assert found.objective == pytest.approx(expected.fun + 3)
    assert whole.cost @ found.x == pytest.approx(expected.fun)
    assert (matrix @ found.x <= limit + 1e-7).all()
    assert (found.row_duals[~equal] <= 1e-9).all()
    reduced = whole.cost - found.row_duals @ matrix
    dual_value = found.row_duals @ limit + reduced @ np.where(reduced > 0, *bounds.T)
    assert dual_value == pytest.approx(expected.fun, abs=1e-6)


def test_units_that_must_run_leave_only_their_output_and_the_balance():
    units = [ccuc.Unit(name=f"G{i}", max_mw=9, min_mw=1, must_run=True) for i in range(3)]
    system = ccuc.System(units=units, loads=[ccuc.Load(name="town", mw=[5, 20, 12, 9])])
    program = Assembled(ccuc.build_deterministic(system)).problem.program
    assert Reduction(program).program.matrix.shape == (4, 3 * 4)


def test_a_price_that_one_unit_sets_alone_survives(monkeypatch):
    monkeypatch.setattr("ccuc.solving.program.LARGE", 0)
    unit = ccuc.Unit(name="only", max_mw=90, energy_price=31, must_run=True)
    system = ccuc.System(units=[unit], loads=[ccuc.Load(name="town", mw=[50, 70])])
    schedule = ccuc.solve_deterministic(system)
    assert schedule.cost == pytest.approx(120 * 31)
    assert schedule.prices.to_numpy() == pytest.approx(31)


@pytest.mark.parametrize("system", [fleet(8, 6), meshed(quadratic=0.02, rating=60)[0]])
def test_a_fixed_commitment_has_the_same_cost_and_prices(monkeypatch, system):
    plain = ccuc.solve_deterministic(system)
    monkeypatch.setattr("ccuc.solving.program.LARGE", 0)
    reduced = ccuc.solve_deterministic(system, commitment=plain.commitment)
    assert reduced.cost == pytest.approx(plain.cost, rel=1e-6)
    assert reduced.prices.to_numpy() == pytest.approx(plain.prices.to_numpy(), abs=0.05)
    assert ccuc.check(reduced).passed
