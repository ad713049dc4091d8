"""A small study with made-up histories, for the tests of studies and of the command line."""

import numpy as np
import pandas as pd

DAYS = 40
STUDY = """\
format_version = 1

[wind]
history = "wind.csv"

[scenarios]
count = 400
held_out = 400
"""
TABLES = {
    "lines.csv": "name,from_bus,to_bus,reactance_pu,rating_mw\nL,a,b,0.1,400\n",
    "units.csv": "name,bus,max_mw,energy_price,secondary_price,redispatch_price\n"
    "cheap,a,200,20,5,3\ndear,b,200,40,8,4\n",
    "loads.csv": "name,bus,mw\ntown,a,50\ncity,b,150\n",
    "sites.csv": "name,bus,capacity_mw\nnorth,a,40\nsouth,b,60\n",
}


def wind(seed=0):
    """Actual and forecast MW of the two farms, hourly from 1 March 2021."""
    rng = np.random.default_rng(seed)
    times = pd.date_range("2021-03-01", periods=DAYS * 24, freq="h", name="time")
    level = np.repeat(rng.uniform(0.25, 0.75, (DAYS, 2)), 24, axis=0)
    actual = (level + rng.normal(0, 0.08, level.shape)).clip(0, 1)
    return [pd.DataFrame(x * [40, 60], times, ["north", "south"]).round(2) for x in (actual, level)]


def write_small_study(folder):
    """Two buses, two units, two farms. Forecasts and a load history lie there, not yet used."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in {"study.toml": STUDY, **TABLES}.items():
        (folder / name).write_text(text)
    actual, forecast = wind()
    actual.to_csv(folder / "wind.csv")
    forecast.to_csv(folder / "ahead.csv")
    demand = 800 + 5 * actual.index.hour + np.repeat(np.arange(DAYS), 24)
    pd.DataFrame({"total": demand}, actual.index).to_csv(folder / "demand.csv")
    return folder
