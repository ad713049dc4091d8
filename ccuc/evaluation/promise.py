"""A chance-constrained schedule against the scenarios that it was solved for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ccuc.errors import InputError
from ccuc.evaluation.deviations import Deviations
from ccuc.evaluation.findings import SYSTEM, TOLERANCE, Findings, Limit
from ccuc.evaluation.grid import Grid
from ccuc.evaluation.overloads import Overloads
from ccuc.evaluation.plan import Plan
from ccuc.evaluation.replaying import LINES, Replay
from ccuc.evaluation.reserves import audit_error_scale, audit_reserves, audit_shortfall_cost
from ccuc.evaluation.response import Response
from ccuc.evaluation.set_points import Ledger
from ccuc.risk import Box
from ccuc.risk.certificate import box_sample_size
from ccuc.system.phases import DIRECTIONS
from ccuc.system.uncertainty import Uncertainty


def audit_promise(plan: Plan, ledger: Ledger) -> Findings:
    """The reserves are sound, and fail in no more training scenarios than the profile allows.

    A period with a priced shortfall promises nothing, so its scenarios are not counted.
    """
    risk, scenarios = plan.schedule.risk, plan.schedule.scenarios
    if risk is None or scenarios is None:
        raise InputError("a chance-constrained schedule is checked against its scenarios and risk")
    deviations, grid = Deviations(plan, scenarios), Grid(plan.system)
    responses = [Response(plan, way) for way in DIRECTIONS]
    connected = np.isin(grid.island, grid.island[deviations.buses])
    for response in responses:
        yield from audit_reserves(plan, response, connected)
    yield from audit_error_scale(plan)
    yield from audit_shortfall_cost(plan, ledger.costs["reserve_shortfall"])

    lines = Overloads(plan, grid, ledger.injection, deviations, responses)
    binding = plan.table("coverage", ["shortfall_up", "shortfall_down"])[0].max(axis=1) <= 1e-7
    epsilons = risk.promised(Uncertainty(plan.system, scenarios))
    if isinstance(risk, Box):
        dimensions = len(deviations.names) * (plan.system.periods if risk.scope == "day" else 1)
        sizes = [box_sample_size(epsilon, risk.beta, dimensions) for epsilon in epsilons[0]]
        yield from _whole_box(deviations, responses, lines, sizes, binding)
        return
    passed = dict(Replay(plan, deviations, responses, lines).by_constraint)
    overloaded = passed.pop(LINES) & _has_shares(deviations, responses)
    short = np.any(list(passed.values()), axis=0)
    for name, flags, epsilon in (
        ("reserve risk", short, epsilons[0]),
        ("line risk", overloaded, epsilons[1]),
        ("joint risk", short | overloaded, np.maximum(*epsilons)),
    ):
        allowed = np.floor(epsilon * len(scenarios) + 1e-9)
        yield from _counted(name, flags & binding, allowed, risk.scope)


def _counted(name: str, flags: np.ndarray, allowed: np.ndarray, scope: str) -> Iterator[Limit]:
    yield Limit(name, SYSTEM, (flags.sum(axis=0) - allowed)[None, :, None], unit="scenarios")
    if scope == "day":
        extra = np.full((1, 1, 1), flags.any(axis=1).sum() - allowed.max())
        yield Limit(name, SYSTEM, extra, unit="scenarios", by_period=False)


def _has_shares(deviations: Deviations, responses: Sequence[Response]) -> np.ndarray:
    """False where no reserve is held in the error's direction, so that its flows are no one's."""
    shared = np.ones((len(deviations), len(responses[0].answered)), bool)
    for response in responses:
        for period in np.flatnonzero(response.answered <= TOLERANCE):
            error = -response.sign * deviations.totals(int(period))
            shared[:, period] &= error.max(axis=1) <= TOLERANCE
    return shared


def _whole_box(
    deviations: Deviations,
    responses: Sequence[Response],
    lines: Overloads,
    sizes: Sequence[int],
    binding: np.ndarray,
) -> Iterator[Limit]:
    largest = np.zeros((1, len(sizes), 2))
    for period in map(int, np.flatnonzero(binding)):
        sample = deviations.in_period(period, slice(sizes[period]))
        lower, upper = sample.min(axis=(0, 1)), sample.max(axis=(0, 1))
        largest[0, period] = -lower.sum(), upper.sum()
        yield from lines.in_box(period, lower, upper)
    answered = np.hstack([response.answered for response in responses])
    yield Limit("reserve risk", ["the box's deficit", "the box's surplus"], largest - answered)
