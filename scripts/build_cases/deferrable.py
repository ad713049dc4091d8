"""RTS-GMLC on one bus, with wind and deferrable load in Papavasiliou and Oren's proportions."""

from __future__ import annotations

from pathlib import Path

from ccuc.io.grids import read_grid
from ccuc.system import DeferrableLoad, Load, Site, System
from scripts.build_cases import sources

PAPER_LOAD_MW, PAPER_WIND_MW, PAPER_DEEP_WIND_MW, PAPER_RATE_MW = 27_298, 6_688, 14_143, 5_000
ENERGY_SHARE, PRICE_OF_LOSS = 0.061, 5_000


def build(folder: Path) -> None:
    case = read_grid(sources.rts_gmlc())
    demand = sources.rts_hourly("Load/DAY_AHEAD_regional_Load").add_prefix("area ")
    mean_mw = demand.sum(axis=1).mean()
    hydro = sources.rts_hourly("Hydro/DAY_AHEAD_hydro").sum(axis=1)
    hydro = hydro.groupby(hydro.index.hour).mean().round(1)
    wind_mw, deep_mw, rate_mw = (
        round(mw * mean_mw / PAPER_LOAD_MW)
        for mw in (PAPER_WIND_MW, PAPER_DEEP_WIND_MW, PAPER_RATE_MW)
    )
    waiting = DeferrableLoad(
        name="deferrable",
        energy_mwh=round(ENERGY_SHARE * 24 * mean_mw),
        max_mw=rate_mw,
        unserved_price=PRICE_OF_LOSS,
    )
    system = System(
        units=case.units.replace(bus="1"),
        loads=[Load(name=area, mw=round(mw, 1)) for area, mw in demand.mean().items()],
        sites=[
            *(Site(name=name, capacity_mw=mw) for name, mw in sources.WIND_FARMS_MW.items()),
            Site(name="hydro", kind="hydro", forecast_mw=hydro),
        ],
        deferrable=[waiting],
        curtailment_price=0,
        lost_load_price=PRICE_OF_LOSS,
    )
    model = {"model": "autoregression"}
    settings = {
        "title": "Deferrable demand on RTS-GMLC's units",
        "formulation": "stochastic",
        "wind": {"history": "../rts-gmlc/series/wind.csv", "fleet_mw": wind_mw} | model,
        "load": {"history": "../rts-gmlc/series/load.csv"} | model,
        "scenarios": {"day_type": "spring weekday", "count": 48, "held_out": 30},
        "solver": {"gap": 0.01},
        "stochastic": {"keep": 12, "reduction": "importance"},
        "deferrable": {"policies": ["central", "bids", "coupled"], "retail_price": 130},
    }
    readme = sources.readme(
        __file__,
        mean_mw=mean_mw,
        wind_mw=wind_mw,
        deep_mw=deep_mw,
        rates=(rate_mw, 2 * rate_mw),
        energies=(waiting.energy_mwh, 2 * waiting.energy_mwh),
        units=len(case.units),
        fast=sum(unit.fast for unit in case.units),
    )
    sources.write_case(folder, system, settings, readme + sources.notices("rts-gmlc"))
