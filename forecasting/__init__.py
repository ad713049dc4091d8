"""Forecasts and sampled trajectories from history."""

from forecasting.clusters import TrajectoryClusters
from forecasting.errors import HistoryError

__all__ = [
    "HistoryError",
    "TrajectoryClusters",
]
