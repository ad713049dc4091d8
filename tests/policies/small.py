"""A day of six hours with a cheap night, and a deferrable load."""

import numpy as np
import pandas as pd

import ccuc

FIRM = np.array([60.0, 60, 100, 140, 140, 100])
ALL_ON = pd.DataFrame(1, range(6), ["base", "mid"])


def system(**load):
    fields = {"name": "cars", "energy_mwh": 100, "max_mw": 50, "unserved_price": 1000} | load
    return ccuc.System(
        units=[
            ccuc.Unit(name="base", max_mw=90, energy_price=10),
            ccuc.Unit(name="mid", min_mw=5, max_mw=60, energy_price=30, no_load_cost=20),
            ccuc.Unit(
                name="peak", min_mw=5, max_mw=80, energy_price=90, startup_cost=50, fast=True
            ),
        ],
        loads=[ccuc.Load(name="town", mw=FIRM)],
        sites=[ccuc.Site(name="farm", forecast_mw=20)],
        deferrable=[ccuc.DeferrableLoad(**fields)],
        curtailment_price=0,
        lost_load_price=1000,
    )


def days(count, seed):
    random = np.random.default_rng(seed)
    level = random.normal(size=(count, 1)) + 0.5 * random.normal(size=(count, 6)).cumsum(axis=1)
    wind = np.clip(20 + 12 * level, 0, 60)
    firm = FIRM * (1 + 0.05 * random.normal(size=(count, 1)))
    return ccuc.Scenarios(pd.DataFrame({"farm": 20, "town": FIRM}), np.stack([wind, firm], axis=2))
