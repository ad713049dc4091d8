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
from ccuc.evaluation.reserves import audit_error_scale, audit_reserves, audit_shortfall
from ccuc.evaluation.response import Response
from ccuc.risk import Box, Risk
from ccuc.risk.certificate import box_sample_size
from ccuc.system.phases import DIRECTIONS
from ccuc.system.uncertainty import Uncertainty


def audit_promise(plan: Plan, injection: np.ndarray) -> Findings:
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
    sample = Uncertainty(plan.system, scenarios)
    epsilons, sizes = risk.promised(sample), _box_sizes(risk, sample)
    yield from audit_error_scale(plan, sample, sizes)
    yield from audit_shortfall(plan)

    lines = Overloads(plan, grid, injection, deviations, responses)
    shortfall = plan.table("coverage", ["shortfall_up", "shortfall_down"])[0].max(axis=1)
    binding = (shortfall <= 1e-7) | (plan.schedule.shortfall_price is None)
    if sizes is not None:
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


def _box_sizes(risk: Risk, sample: Uncertainty) -> list[int] | None:
    """How many scenarios span each period's box, if the profile is a box."""
    if not isinstance(risk, Box):
        return None
    dimensions = len(sample.names) * (sample.system.periods if risk.scope == "day" else 1)
    return [box_sample_size(e, risk.beta, dimensions) for e in risk.promised(sample)[0]]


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
