"""Forecasts and sampled trajectories from history."""

from forecasting.baselines import GaussianErrors, PooledErrors
from forecasting.clusters import TrajectoryClusters
from forecasting.conditional import ConditionalErrors
from forecasting.diagnostics import crps, energy_score, rank_histogram, reliability, variogram_score
from forecasting.errors import HistoryError

__all__ = [
    "ConditionalErrors",
    "GaussianErrors",
    "HistoryError",
    "PooledErrors",
    "TrajectoryClusters",
    "crps",
    "energy_score",
    "rank_histogram",
    "reliability",
    "variogram_score",
]
