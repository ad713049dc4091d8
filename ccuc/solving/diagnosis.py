"""Why a problem is infeasible, in the user's terms.

Requirements are allowed to fall short, and the least total shortfall is found. What still falls
short is the cause, and the limits whose duals are not zero are what stands in its way.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ccuc.blocks.terms import Rule
from ccuc.errors import Cause
from ccuc.solving.engines import open_engine
from ccuc.solving.options import Clock, Solver
from ccuc.solving.problem import Problem
from ccuc.solving.program import Outcome, Program
from ccuc.solving.working_set import WorkingSet

_TOLERANCE_MW = 1e-6
_LINE_PENALTY = 3.0
_LIMIT_PENALTY = 100.0
_INTEGER_SECONDS = 60.0


def diagnose(problem: Problem, solver: Solver, clock: Clock | None = None) -> list[Cause]:
    """The shortfalls of an infeasible problem, largest first. Each is a lower estimate."""
    rows, clock = _named_rows(problem), clock or Clock()
    for penalty in (rows.penalty, rows.penalty.fillna(_LIMIT_PENALTY)):
        soft = rows.assign(penalty=penalty).dropna(subset="penalty")
        outcome = _least_shortfall(_elastic(problem.program, soft), solver, clock)
        if outcome.x is not None:
            slack = outcome.x[len(problem.program.cost) :].reshape(2, -1)
            short = soft.assign(mw=slack.sum(axis=0), over=slack[0] > slack[1])
            limits = rows.drop(soft.index)
            limits = limits.assign(dual=np.abs(outcome.row_duals[limits.row]))
            if causes := _causes(short[short.mw > _TOLERANCE_MW], limits[limits.dual > 1e-7]):
                units = {rule.name: rule.unit for rule in problem.rules}
                return [replace(c, unit=units.get(c.constraint, "MW")) for c in causes]
    if not clock.left:
        return [Cause("constraints that the time limit left unnamed", "the system", None, 0.0)]
    return [Cause("constraints that contradict each other", "the system", None, 0.0)]


def _named_rows(problem: Problem) -> pd.DataFrame:
    """Every row that has a name, with its place, period and penalty."""
    frames = []
    for rule in problem.rules:
        rows = problem.rows(rule.constraint)
        periods = _periods(rule, rows.shape, problem.periods)
        places = {"row": rows, "where": _places(rule, rows.shape), "period": periods}
        columns = {key: np.broadcast_to(value, rows.shape).ravel() for key, value in places.items()}
        frames.append(pd.DataFrame(columns).assign(name=rule.name, penalty=rule.penalty or np.nan))
    for cuts, rows in problem.added.items():
        if cuts.labels:
            labels = pd.DataFrame(cuts.labels, columns=["name", "where", "period"])
            frames.append(labels.assign(row=rows, penalty=_LINE_PENALTY))
    return pd.concat(frames, ignore_index=True)


def _places(rule: Rule, shape: tuple[int, ...]) -> np.ndarray:
    """The labels down a rule's first axis, or all of them as one where they do not fit it."""
    labels = [rule.where] if isinstance(rule.where, str) else list(rule.where)
    if shape and len(labels) == shape[0]:
        return np.array(labels, object).reshape(-1, *[1] * (len(shape) - 1))
    return np.array(", ".join(map(str, labels)), object)


def _periods(rule: Rule, shape: tuple[int, ...], by_node: np.ndarray) -> np.ndarray:
    """The periods along a rule's last axis, or −1 where that does not run over time."""
    if rule.periods is not None and shape == rule.constraint.shape:
        return rule.periods
    if shape and shape[-1] in (len(by_node), by_node.max() + 1):
        return by_node[: shape[-1]]
    return np.array(-1)


def _elastic(program: Program, soft: pd.DataFrame) -> Program:
    """The program with a priced slack each way on the ``soft`` rows, and no other cost."""
    count = len(soft)
    slack = sparse.csr_array(
        (np.ones(count), (soft.row, np.arange(count))), (len(program.row_upper), count)
    )
    return replace(
        program,
        cost=np.concatenate([np.zeros(len(program.cost)), soft.penalty, soft.penalty]),
        offset=0.0,
        matrix=sparse.hstack([program.matrix, -slack, slack], format="csr"),
        lower=np.append(program.lower, np.zeros(2 * count)),
        upper=np.append(program.upper, np.full(2 * count, np.inf)),
        integer=np.append(program.integer, np.zeros(2 * count, bool)),
    )


def _least_shortfall(program: Program, solver: Solver, clock: Clock) -> Outcome:
    """From the relaxation where that already falls short, else with whole commitments."""
    engine = WorkingSet(program, solver) if program.is_large else open_engine(program, solver)
    outcome = engine.solve_linear(clock.left)
    if outcome.x is None or outcome.objective > _TOLERANCE_MW:
        return outcome
    whole = open_engine(program, solver).solve_integer(min(_INTEGER_SECONDS, clock.left), 0.01)
    if whole.x is None:
        return whole
    integers = np.flatnonzero(program.integer)
    engine.set_bounds(integers, *(np.round(whole.x[integers]),) * 2)
    return engine.solve_linear(clock.left)


def _causes(short: pd.DataFrame, limits: pd.DataFrame) -> list[Cause]:
    balance = short.name == "power balance"
    sides = np.where(short.over, "demand to absorb generation", "generation to meet demand")
    short = short.assign(name=short.name.mask(balance, "power balance: " + sides.astype(object)))
    binding: dict[int, Counter[str]] = {}
    for (period, name), dual in limits.groupby(["period", "name"]).dual.sum().items():
        binding.setdefault(period, Counter())[name] = dual
    largest = short.groupby(["name", "where", "period"]).mw.max().sort_values(ascending=False)
    return [
        Cause(
            name,
            where,
            int(period) if period >= 0 else None,
            float(mw),
            tuple(limit for limit, _ in binding.get(period, Counter()).most_common(3)),
        )
        for (name, where, period), mw in largest.items()
    ]
