"""The tariff through which the demand curves are drawn."""

from __future__ import annotations

import numpy as np

from ccuc.errors import InputError
from ccuc.schedule import Schedule
from ccuc.system.elasticity import Elasticity


def tariff_of(elasticity: Elasticity, reference: Schedule, demand: np.ndarray) -> np.ndarray:
    """$/MWh in each period. ``demand`` is loads × nodes.

    A flat or peak tariff raises what the responding loads are expected to pay at their buses'
    prices in the ``reference`` run.
    """
    system = reference.system
    if not isinstance(elasticity.tariff, str):
        return np.full(system.periods, elasticity.tariff)
    rows = elasticity.responders(system)
    prices = reference.prices.to_numpy().T[system.buses_of(system.loads)[rows]]
    load = np.maximum(demand[rows], 0)
    bill, energy = (
        reference.probabilities @ values.sum(axis=0).reshape(-1, system.periods)
        for values in (prices * load, load)
    )
    bands = {"flat": np.ones(system.periods, bool)}
    if elasticity.tariff == "peak":
        bands = {"peak": elasticity.is_peak(system), "off-peak": ~elasticity.is_peak(system)}
    tariff = np.empty(system.periods)
    for name, periods in bands.items():
        tariff[periods] = mean = bill[periods].sum() / (energy[periods].sum() or 1)
        if periods.any() and mean <= 0:
            raise InputError(
                f"the {name} tariff comes to {mean + 0:.4g} $/MWh, but an elasticity needs a "
                "positive price; give `tariff` in $/MWh"
            )
    return tariff
