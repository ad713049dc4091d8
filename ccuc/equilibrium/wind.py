"""Three outcomes of the wind in each period."""

from __future__ import annotations

import numpy as np

from ccuc.errors import InputError
from ccuc.system import Scenarios, System

CENTRAL = 1
"""The scenario in which the wind is as forecast: the anchor."""


def low_central_high(system: System, error: float) -> Scenarios:
    """Equally likely scenarios with all wind at 1 − ``error``, 1 and 1 + ``error`` of its forecast.

    Output stays within each site's capacity. Solve them with ``anchor=1``.
    """
    if not 0 <= error <= 1:
        raise InputError(f"the forecast error is a share from 0 to 1, not {error!r}")
    wind = system.sites.where(site.kind == "wind" for site in system.sites)
    if not wind:
        raise InputError("a forecast error needs a wind site, but the system has none")
    forecast = system.forecast[wind.names]
    outputs = np.multiply.outer([1 - error, 1, 1 + error], forecast.to_numpy())
    return Scenarios(forecast, np.minimum(outputs, wind.values("capacity_mw")))
