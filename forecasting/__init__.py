"""Forecasts and sampled trajectories from history."""

from forecasting.autoregression import Autoregression
from forecasting.baselines import GaussianErrors, PooledErrors
from forecasting.clusters import TrajectoryClusters
from forecasting.conditional import ConditionalErrors
from forecasting.diagnostics import crps, energy_score, rank_histogram, reliability, variogram_score
from forecasting.errors import HistoryError
from forecasting.importance import select_by_importance
from forecasting.lattice import PriceWindLattice
from forecasting.monte_carlo import relative_error
from forecasting.outages import sample_outages
from forecasting.power_curve import PowerCurve
from forecasting.reduction import reduce_scenarios
from forecasting.seasons import DAY_TYPES, day_types
from forecasting.tree import StagedScenarios

__all__ = [
    "DAY_TYPES",
    "Autoregression",
    "ConditionalErrors",
    "GaussianErrors",
    "HistoryError",
    "PooledErrors",
    "PowerCurve",
    "PriceWindLattice",
    "StagedScenarios",
    "TrajectoryClusters",
    "crps",
    "day_types",
    "energy_score",
    "rank_histogram",
    "reduce_scenarios",
    "relative_error",
    "reliability",
    "sample_outages",
    "select_by_importance",
    "variogram_score",
]
