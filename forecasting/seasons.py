"""Eight day types: a weekday and a weekend day for each season."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
import pandas as pd

_SEASONS = ("winter", "spring", "summer", "autumn")

DAY_TYPES: Mapping[str, float] = MappingProxyType(
    {
        f"{season} {kind}": days / 7 / len(_SEASONS)
        for kind, days in (("weekday", 5), ("weekend", 2))
        for season in _SEASONS
    }
)
"""Each day type's share of the year, with a quarter of the year for each season."""


def day_types(times: pd.DatetimeIndex) -> pd.CategoricalIndex:
    """The day type of each time. Winter is December to February; weekends, Saturday and Sunday."""
    codes = np.asarray(times.month % 12 // 3 + len(_SEASONS) * (times.day_of_week >= 5))
    return pd.CategoricalIndex(pd.Categorical.from_codes(codes, list(DAY_TYPES)), name="day_type")
