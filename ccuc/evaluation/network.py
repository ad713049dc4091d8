"""Balance and flows at the set points."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ccuc.evaluation.findings import TOLERANCE, Limit
from ccuc.evaluation.grid import Grid, by_bus
from ccuc.evaluation.plan import Plan


def audit_network(plan: Plan, injection: np.ndarray) -> Iterator[Limit]:
    """Each island balances, and the flows that ``injection`` drives keep the lines' limits."""
    system, lines, out = plan.system, plan.system.lines, plan.out(plan.system.lines)
    imbalance = np.zeros(injection.shape)
    flows, angles = np.zeros(out.shape), np.zeros(out.shape)
    split = False
    for state in {row.tobytes(): row for rows in out for row in rows}.values():
        grid, here = Grid(system, state), (out == state).all(axis=2)
        imbalance[here] = by_bus(system, grid.grounded[grid.island], injection[here])
        flows[here], angles[here] = (values.T for values in grid.flows(injection[here].T))
        split |= len(grid.grounded) > 1
        if plan.settings.line_security and lines:
            yield from _after_outages(grid, flows, here)

    islands = [f"the island of bus {bus}" if split else "the system" for bus in system.buses.names]
    yield Limit("power balance", islands, np.abs(imbalance))
    if not lines:
        return
    names = [f"line {name}" for name in lines.names]
    yield Limit("line rating", names, np.abs(flows) - lines.values("rating_mw"))
    low, high = lines.values("min_angle_degrees"), lines.values("max_angle_degrees")
    beyond = np.fmax(np.fmax(low - angles, angles - high), 0)
    yield Limit("angle limit", names, beyond * ~out, unit="degrees")
    yield Limit("reported flows", names, np.abs(plan.table("flows", lines) - flows))


def _after_outages(grid: Grid, flows: np.ndarray, here: np.ndarray) -> Iterator[Limit]:
    """For each line, the outage that overloads it the most."""
    present = flows[here].T
    worst: dict[int, tuple[str, np.ndarray]] = {}
    for monitored in grid.after_outages(np.abs(present).max(axis=1)):
        excess = np.abs(monitored.weights @ present) - monitored.most[:, None]
        rows = np.flatnonzero(excess.max(axis=1) > TOLERANCE)
        for row, name in zip(rows, grid.names(monitored, rows), strict=True):
            line = monitored.line[row]
            if line not in worst or excess[row].max() > worst[line][1].max():
                worst[line] = name, excess[row].copy()
    overloads = np.zeros((*here.shape, len(worst)))
    for column, (_, values) in enumerate(worst.values()):
        overloads[here, column] = values
    yield Limit("line security", [name for name, _ in worst.values()], overloads)
