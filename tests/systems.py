"""Small systems that many tests share."""

import numpy as np

import ccuc


def hand_case(**changes):
    """One bus and one hour, whose costs can be worked out on paper."""
    system = ccuc.System(
        units=[
            ccuc.Unit(name="A", max_mw=100, energy_price=20, secondary_price=5, redispatch_price=3),
            ccuc.Unit(name="B", max_mw=100, energy_price=40, secondary_price=8, redispatch_price=4),
        ],
        loads=[ccuc.Load(name="town", mw=120)],
        sites=[ccuc.Site(name="farm", forecast_mw=30)],
    )
    errors = np.array([[-20], [-10], [0], [10], [15]])
    return system.replace(**changes), ccuc.Scenarios.from_errors([30], errors)


def meshed(seed=0, *, periods=4, scenarios=40, rating=75.0, quadratic=0.0, tcls=True):
    """Five buses with two farms. At the default rating, lines bind in some scenarios."""
    random = np.random.default_rng(seed)
    ends = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 1), (2, 4)]
    shape = 1 + 0.2 * np.sin(np.arange(periods) + seed)
    units = [
        ccuc.Unit(
            name=f"G{bus}",
            bus=bus,
            min_mw=10,
            max_mw=most,
            ramp_up_mw_per_hour=160,
            ramp_down_mw_per_hour=140,
            energy_price=price,
            quadratic_price=quadratic,
            no_load_cost=60,
            startup_cost=100,
            secondary_price=random.uniform(3, 9),
            redispatch_price=random.uniform(1, 4),
        )
        for bus, most, price in [(1, 200, 15), (2, 90, 28), (3, 120, 41), (4, 120, 33)]
    ]
    cooling = ccuc.Tcl(
        name="cooling", bus=3, baseline_mw=8, max_mw=14, capacity_mwh=4, reserve_price=1
    )
    system = ccuc.System(
        units=units,
        lines=[
            ccuc.Line(
                name=f"{a}-{b}",
                from_bus=a,
                to_bus=b,
                reactance_pu=random.uniform(0.08, 0.14),
                rating_mw=rating,
            )
            for a, b in ends
        ],
        loads=[
            ccuc.Load(name=f"L{bus}", bus=bus, mw=mw * shape)
            for bus, mw in [(2, 60), (3, 110), (4, 90)]
        ],
        sites=[ccuc.Site(name="north", bus=1), ccuc.Site(name="south", bus=5)],
        tcls=[cooling] if tcls else [],
    )
    errors = np.clip(random.normal(0, 7, (scenarios, periods, 2)), -30, 30)
    return system, ccuc.Scenarios.from_errors(np.full((periods, 2), 30.0), errors)


def fleet(units, periods, seed=0):
    """One bus with many units, enough for the search to use its neighbourhoods."""
    random = np.random.default_rng(seed)
    sizes = random.uniform(30, 200, units)
    shape = 0.55 + 0.25 * np.sin(np.linspace(0, 6, periods))
    return ccuc.System(
        units=[
            ccuc.Unit(
                name=f"G{number}",
                min_mw=0.4 * size,
                max_mw=size,
                ramp_up_mw_per_hour=0.4 * size,
                ramp_down_mw_per_hour=0.4 * size,
                min_up_hours=random.integers(1, 6),
                min_down_hours=random.integers(1, 6),
                no_load_cost=random.uniform(2, 8) * size,
                energy_price=random.uniform(15, 40),
                startup_cost=random.uniform(5, 20) * size,
            )
            for number, size in enumerate(sizes)
        ],
        loads=[ccuc.Load(name="town", mw=sizes.sum() * shape)],
        spinning_reserve_mw=0.05 * sizes.sum(),
    )
