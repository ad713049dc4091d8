"""Small random systems that hold every kind of component."""

import numpy as np

import ccuc

PERIODS = 4
LINES = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 3), (4, 5)]
"""A meshed core, and bus 5 at the end of a spur."""


def random_system(seed, *, minutes=60, whole_day=True, **settings):
    """Load may be shed, so nearly every one is feasible. Bus 6 is an island of its own."""
    random = np.random.default_rng(seed)
    loads = [
        ccuc.Load(name=f"L{bus}", bus=bus, mw=mw * random.uniform(0.6, 1.3, PERIODS))
        for bus, mw in [(2, 60), (3, 80), (5, 25), (6, 20)]
    ]
    loads[2] = loads[2].replace(lost_load_price=random.uniform(30, 90), max_shed_share=0.3)
    units = [_unit(random, number, bus) for number, bus in enumerate([1, 2, 3, 4, 5, 6])]
    return ccuc.System(
        buses=[ccuc.Bus(name=bus) for bus in random.permutation(np.arange(1, 7)).tolist()],
        lines=[_line(random, *ends) for ends in LINES],
        units=units,
        loads=loads,
        sites=[
            ccuc.Site(name="north", bus=1, forecast_mw=random.uniform(20, 70, PERIODS), min_mw=3),
            ccuc.Site(name="south", bus=4, forecast_mw=random.uniform(20, 50, PERIODS)),
        ],
        bids=[ccuc.DemandBid(name="pump", bus=4, mw=8, price=random.uniform(10, 50, PERIODS))],
        **(_flexible(random, minutes / 60) if whole_day else {}),
        **{"period_minutes": minutes, "emission_price": 5, "lost_load_price": 400} | settings,
    )


def random_scenarios(system, seed, count, *, steps=1, load=False, spread=5.0, **options):
    """Errors at both sites, which leave their output positive, and at one load if asked."""
    random = np.random.default_rng(seed)
    forecast = system.forecast.join(system.demand[["L3"]]) if load else system.forecast
    centre = np.repeat(forecast.to_numpy(), steps, axis=0)
    actual = centre + random.normal(0, spread, (count, *centre.shape))
    return ccuc.Scenarios(forecast, actual.clip(0), **options)


def _unit(random, number, bus):
    least, on = random.choice([0, 10, 20]), random.random() < 0.7
    most = least + random.uniform(40, 90)

    def maybe(value):
        return value if random.random() < 0.7 else np.inf

    return ccuc.Unit(
        name=f"G{number}",
        bus=bus,
        min_mw=least,
        max_mw=most,
        ramp_up_mw_per_hour=maybe(random.uniform(20, 90)),
        ramp_down_mw_per_hour=maybe(random.uniform(20, 90)),
        startup_ramp_mw=maybe(least + random.uniform(0, 40)),
        shutdown_ramp_mw=maybe(least + random.uniform(0, 40)),
        min_up_hours=random.choice([0, 1, 1.5, 3]),
        min_down_hours=random.choice([0, 1, 2]),
        must_run=on and random.random() < 0.2,
        fast=random.random() < 0.4,
        initially_on=on,
        initial_hours=maybe(random.choice([1, 2])),
        initial_mw=random.uniform(least, most) if on and random.random() < 0.6 else None,
        no_load_cost=random.uniform(0, 200),
        energy_price=random.uniform(10, 40),
        quadratic_price=random.choice([0, 0, 0.03]),
        cost_curve=[(10, 20), (30, 60), (50, 260)] if random.random() < 0.4 else (),
        startup_cost=random.uniform(0, 60),
        startup_curve=[(1, 10), (2, 40), (3, 90)] if random.random() < 0.6 else (),
        pglib_startup_rule=random.random() < 0.3,
        shutdown_cost=random.uniform(0, 20),
        offers_reserve=number != 3,
        secondary_price=random.uniform(2, 9),
        redispatch_price=random.uniform(1, 5),
        emissions_t_per_mwh=random.uniform(0, 1),
    )


def _line(random, start, end):
    rating = random.uniform(35, 70)
    return ccuc.Line(
        name=f"{start}-{end}",
        from_bus=start,
        to_bus=end,
        reactance_pu=random.uniform(0.05, 0.2),
        rating_mw=rating,
        emergency_rating_mw=rating * 1.3 if random.random() < 0.7 else None,
        tap_ratio=random.choice([1, 0.95]),
        phase_shift_degrees=random.choice([0, 0, 0.5]),
        min_angle_degrees=random.choice([None, -2.5]),
        max_angle_degrees=random.choice([None, 2.5]),
    )


def _flexible(random, hours):
    cooling = ccuc.Tcl(
        name="cooling",
        bus=3,
        baseline_mw=random.uniform(5, 9, PERIODS),
        min_mw=1,
        max_mw=13,
        capacity_mwh=random.uniform(1, 5, PERIODS),
        reserve_price=random.uniform(0, 2, PERIODS),
    )
    battery = ccuc.Storage(
        name="battery",
        bus=2,
        capacity_mwh=25,
        min_mwh=2,
        initial_mwh=12,
        final_mwh=random.choice([None, 15]),
        max_charge_mw=10,
        max_discharge_mw=12,
        min_charge_mw=random.choice([0, 0, 2]),
        min_discharge_mw=random.choice([0, 0, 3]),
        charge_efficiency=0.9,
        discharge_efficiency=0.85,
        reserve_price=random.uniform(0, 3),
    )
    factory = ccuc.ShiftableLoad(
        name="factory",
        load="L2",
        participation=0.2,
        min_curtail_mw=random.choice([0, 2]),
        max_curtail_mw=random.choice([None, 9]),
        ramp_mw_per_hour=random.choice([np.inf, 45 / hours]),
        min_curtailed_hours=random.choice([0, 2 * hours]),
        min_served_hours=random.choice([0, 2 * hours]),
        max_forgone_mwh=random.choice([0, 6]),
        bids=[(0, 45), (0.9, 30), (1.05, 20)] if random.random() < 0.6 else (),
    )
    fleet = ccuc.DeferrableLoad(
        name="fleet",
        bus=3,
        energy_mwh=12 * hours,
        max_mw=8,
        first_period=1,
        last_period=random.choice([None, 2]),
        unserved_price=random.choice([None, 30]),
    )
    return {"tcls": [cooling], "storage": [battery], "shiftable": [factory], "deferrable": [fleet]}
