from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccuc.policies.aggregator import Aggregator


def small(seed, energy, periods=3, nodes=2):
    random = np.random.default_rng(seed)
    return Aggregator(
        energy=energy,
        max_mw=10,
        is_open=random.random(periods) < 0.85,
        unserved_price=100,
        hours=0.5,
        levels=3,
        price=random.uniform(-10, 120, (periods, nodes)),
        wind=random.uniform(0, 8, (periods, nodes)),
        transition=random.dirichlet(np.ones(nodes), nodes),
        margin=random.uniform(0, 8, periods),
    )


def paths(problem):
    """Every path from node 0, with its probability."""
    periods, nodes = problem.price.shape
    for rest in product(range(nodes), repeat=periods - 1):
        path = np.array([0, *rest])
        yield path, problem.transition[path[:-1], path[1:]].prod()


def cost_of(problem, path, power):
    periods = np.arange(len(path))
    bought = np.maximum(power - problem.wind[periods, path], 0)
    if (bought > problem.margin + 1e-9).any() or power[~problem.is_open].any():
        return np.inf
    unserved = problem.energy - problem.hours * power.sum()
    return problem.hours * problem.price[periods, path] @ bought + 100 * unserved


def brute_force(problem):
    """The best of all ways to give each history of nodes a rate."""
    every = list(paths(problem))
    histories = sorted({tuple(path[: t + 1]) for path, _ in every for t in range(len(path))})
    best = np.inf
    for rates in product((0, 5, 10), repeat=len(histories)):
        rule, total = dict(zip(histories, rates, strict=True)), 0
        for path, chance in every:
            wanted = np.cumsum([rule[tuple(path[: t + 1])] for t in range(len(path))])
            power = np.diff(np.minimum(wanted, problem.energy / problem.hours), prepend=0)
            total += chance * cost_of(problem, path, power)
            if total == np.inf:
                break
        best = min(best, total)
    return best


@pytest.mark.parametrize(("seed", "energy"), list(enumerate([5, 7.5, 6.1, 11, 40, 0])))
def test_the_dynamic_program_equals_brute_force(seed, energy):
    problem = small(seed, energy)
    assert problem.values[0][0] == pytest.approx(brute_force(problem))


@given(st.integers(0, 1000), st.floats(0, 25))
def test_following_the_policy_costs_what_it_expects(seed, energy):
    problem, periods = small(seed, energy, periods=4, nodes=3), np.arange(4)
    total = 0
    for path, chance in paths(problem):
        seen = problem.price[periods, path], problem.wind[periods, path], problem.margin
        total += chance * cost_of(problem, path, problem.supply(path, *seen))
    assert total == pytest.approx(problem.values[0][0], abs=1e-5)
