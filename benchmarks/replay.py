"""CPU seconds and peak memory of the check and the replay, on a synthetic grid.

python benchmarks/replay.py BUSES SITES SCENARIOS [--secure]
"""

from __future__ import annotations

import argparse
import resource
import time
from dataclasses import replace

import numpy as np

import ccuc

HOURS = 24
random = np.random.default_rng(0)


def grid(buses: int, sites: int) -> ccuc.System:
    """A ring with short chords, 1.5 lines a bus, and no ratings."""
    ends = [(bus, (bus + 1) % buses) for bus in range(buses)]
    ends += [(bus, (bus + random.integers(2, 40)) % buses) for bus in range(0, buses, 2)]
    shape = 1 + 0.2 * np.sin(np.arange(HOURS) / 4)
    return ccuc.System(
        lines=[
            ccuc.Line(
                name=number, from_bus=a, to_bus=int(b), reactance_pu=random.uniform(0.05, 0.2)
            )
            for number, (a, b) in enumerate(ends)
        ],
        units=[
            ccuc.Unit(
                name=f"G{bus}",
                bus=bus,
                max_mw=300,
                must_run=True,
                ramp_up_mw_per_hour=200,
                ramp_down_mw_per_hour=200,
                energy_price=random.uniform(10, 50),
                secondary_price=random.uniform(2, 8),
            )
            for bus in range(0, buses, 8)
        ],
        loads=[ccuc.Load(name=f"L{bus}", bus=bus, mw=20 * shape) for bus in range(buses)],
        sites=[
            ccuc.Site(name=f"W{bus}", bus=bus, forecast_mw=60)
            for bus in random.choice(buses, sites, replace=False).tolist()
        ],
    )


def draw(system: ccuc.System, count: int) -> ccuc.Scenarios:
    errors = random.normal(0, 10, (count, HOURS, len(system.sites)))
    return ccuc.Scenarios.from_errors(system.forecast, errors)


def rated(schedule: ccuc.Schedule, secure: bool) -> ccuc.Schedule:
    """Ratings just above the scheduled flows, so that many lines need replaying."""
    peaks = schedule.flows.abs().max()
    lines = [
        line.replace(
            rating_mw=peaks[line.name] + 25, emergency_rating_mw=2 * peaks[line.name] + 400
        )
        for line in schedule.system.lines
    ]
    return replace(schedule, system=schedule.system.replace(lines=lines, line_security=secure))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("buses", "sites", "scenarios"):
        parser.add_argument(name, type=int)
    parser.add_argument("--secure", action="store_true", help="also after any one line's outage")
    given = parser.parse_args()
    system = grid(given.buses, given.sites)
    solved = ccuc.solve_chance_constrained(system, draw(system, 10_000), risk=ccuc.Percentile(0.05))
    schedule, fresh = rated(solved, given.secure), draw(system, given.scenarios)
    check, evaluate = ccuc.check, ccuc.evaluate

    start = time.process_time()
    check(schedule)
    checked = time.process_time()
    overloaded = evaluate(schedule, fresh).overloaded_lines
    print(
        f"check {checked - start:.2f} s, evaluate {time.process_time() - checked:.2f} s, "
        f"{len(overloaded)} of {len(system.lines)} lines overloaded, "
        f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB"
    )


if __name__ == "__main__":
    main()
