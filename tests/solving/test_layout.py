"""The direct layout of a problem, against the one that cvxpy's own compiler gives."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import ccuc
from ccuc.formulations.model import Assembled
from ccuc.solving import compiling
from ccuc.solving.affine import AffineReader, NotPlainError
from ccuc.solving.layout import lay_out, lay_out_by_cvxpy, lay_out_directly
from tests.systems import fleet, meshed

# Each takes a 3 × 3 expression and a random 3 × 3 array, and gives another such expression.
STEPS = [
    lambda x, a: -x + a,
    lambda x, a: x.T - x,
    lambda x, a: cp.multiply(a, x),
    lambda x, a: cp.multiply(x, a[:1]),
    lambda x, a: 2.5 * x / (1 + a**2),
    lambda x, a: a @ x,
    lambda x, a: x @ sparse.csr_array(np.triu(a)),
    lambda x, a: x + a[0] @ x,
    lambda x, a: x + x @ a[0],
    lambda x, a: x + a[0] @ x[:, 1],
    lambda x, a: x + cp.sum(x),
    lambda x, a: x + cp.sum(x, axis=0),
    lambda x, a: x + cp.sum(x, axis=1, keepdims=True),
    lambda x, a: cp.reshape(cp.vec(x, order="F"), (3, 3), order="C"),
    lambda x, a: x[::-1, [2, 0, 0]],
    lambda x, a: cp.hstack([a[:, :1], x[:, :2]]),
    lambda x, a: cp.vstack([x[2], a[0], x[0]]),
    lambda x, a: cp.Parameter((3, 3), value=a) @ x,
]


def assert_same_layout(problem):
    ours, theirs = lay_out_directly(problem), lay_out_by_cvxpy(problem)
    assert ours.first_column == theirs.first_column
    assert ours.rows.items() <= theirs.rows.items()
    for name, value in vars(ours.program).items():
        expected = getattr(theirs.program, name)
        if name == "matrix":
            assert abs(value - expected).max() < 1e-9
        else:
            np.testing.assert_allclose(value, expected, atol=1e-9, err_msg=name)


@settings(max_examples=60)
@given(steps=st.lists(st.sampled_from(STEPS), max_size=4), seed=st.integers(0, 99))
def test_any_chain_of_affine_steps_gives_cvxpys_arrays(steps, seed):
    random = np.random.default_rng(seed)
    whole = cp.Variable((3, 3), integer=True, bounds=[-1.5, 3 * random.random((3, 3))])
    free = cp.Variable(3)
    expression = whole + free
    for step in steps:
        expression = step(expression, random.normal(size=(3, 3)))
    constraints = [expression >= 1, expression[0] == free, cp.sum(whole) <= 4]
    assert_same_layout(cp.Problem(cp.Minimize(expression[1, 2] + 7), constraints))


def test_ccucs_own_models_are_laid_out_directly(monkeypatch):
    problems = []
    monkeypatch.setattr(compiling, "lay_out", lambda p: problems.append(p) or lay_out(p))
    system, wind = meshed(quadratic=0.02, scenarios=5)
    Assembled(ccuc.build_chance_constrained(system, wind, risk=ccuc.Robust()))
    Assembled(ccuc.build_stochastic(meshed(tcls=False)[0], wind))
    Assembled(ccuc.build_deterministic(fleet(8, 8)))
    assert len(problems) == 3
    for problem in problems:
        assert_same_layout(problem)


@pytest.mark.parametrize(
    "constraint",
    [
        lambda x: cp.abs(x) <= 1,
        lambda x: cp.cumsum(x) <= 1,
        lambda x: cp.multiply(x, x) <= 1,
        lambda x: 1 / x <= 1,
        lambda x: x <= cp.Parameter(),
        lambda x: x <= cp.Variable(2, boolean=True),
        lambda x: x <= cp.Variable(2, nonneg=True),
        lambda x: x <= cp.Variable(2, integer=[(0,)]),
        lambda x: x <= cp.Variable(2, bounds=[cp.Parameter(value=1.0), 2]),
        lambda x: cp.NonNeg(x),
    ],
)
def test_all_else_is_left_to_cvxpy(constraint):
    x = cp.Variable(2)
    with pytest.raises(NotPlainError):
        lay_out_directly(cp.Problem(cp.Minimize(cp.sum(x)), [constraint(x)]))


def test_a_tree_too_deep_to_read_is_left_to_cvxpy():
    x = level = cp.Variable()
    for _ in range(300):
        level = 0.5 * level + x
    with pytest.raises(NotPlainError):
        AffineReader({x.id: 0}, 1).read(level)
