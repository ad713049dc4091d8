"""A forecast and its errors from a cluster of similar days."""

from numbers import Real
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.errors import HistoryError, whole_number
from forecasting.history import (
    FEWEST_DAYS,
    Array,
    Capacity,
    as_share,
    checked_power,
    complete_days,
    daily_trajectories,
    site_capacities,
    with_total,
)
from forecasting.models.copula import Copula, at_scores, sample_quantiles
from forecasting.models.days import Days
from forecasting.models.error_model import ErrorModel
from forecasting.models.kmeans import cluster_labels


class TrajectoryClusters(ErrorModel):
    """Cluster the days that start alike, and take one cluster as the ways a day may go.

    The candidates are the days whose total output in the first period is within `start_tolerance`
    of `initial_state`. Both are shares of capacity. The state defaults to the median, and with no
    tolerance the candidates are the nearest third of the days (at least `cluster_days`).

    k-means splits them into clusters of `cluster_days` days on average. The largest one whose
    mean output is at least `min_mean_output`, a share of capacity too, is kept. Its day nearest
    the centre is the forecast, and its spread around that day gives the errors.

    After `fit`, `members_` holds the cluster's days and `central_day_` the forecast's.
    """

    def __init__(
        self,
        *,
        seed: int = 0,
        capacity: Capacity = None,
        periods: int = 24,
        period_minutes: int = 60,
        initial_state: float | None = None,
        min_mean_output: float = 0.0,
        cluster_days: int = 50,
        start_tolerance: float | None = None,
    ) -> None:
        super().__init__(
            seed=seed, capacity=capacity, periods=periods, period_minutes=period_minutes
        )
        self.initial_state = (
            None if initial_state is None else _share(initial_state, "initial_state")
        )
        self.min_mean_output = _share(min_mean_output, "min_mean_output")
        self.cluster_days = whole_number(cluster_days, "cluster_days", least=FEWEST_DAYS)
        self.start_tolerance = (
            None if start_tolerance is None else _share(start_tolerance, "start_tolerance")
        )

    def fit(self, history: pd.DataFrame) -> Self:
        """Fit on past output in MW, one column a site."""
        history = checked_power(history, "history")
        self._history_step(history)
        dates, days = daily_trajectories(history, periods=self.periods, minutes=self.period_minutes)
        complete = complete_days(days)
        capacity = site_capacities(self.capacity, {"history": history})
        limits = with_total(capacity.to_numpy())
        dates, days = dates[complete], np.minimum(days[complete], limits[:-1])
        shares = as_share(with_total(days), limits)

        members = self._members(days, shares[..., -1], self.initial_state)
        distances = np.square(days[members] - days[members].mean(axis=0)).sum(axis=(1, 2))
        central = members[distances.argmin()]

        law = Copula.fit(sample_quantiles(shares[members]) * limits[:, None], shares[members])
        self.members_, self.central_day_ = dates[members], dates[central]
        self._set_fit(law, days[central], capacity, complete)
        return self

    def _hindcast(self, days: Days, wanted: np.ndarray, scores: Array) -> Array:
        """Each day's initial state is the last step before its gate closure."""
        shares, quantiles = days.actual.day, []
        for day in wanted:
            past = shares[days.known_before(day)]
            state = days.actual.before[day, -1, -1]
            members = self._members(past[..., :-1] * days.limits[:-1], past[..., -1], state)
            quantiles.append(at_scores(sample_quantiles(past[members, :, -1:])[:, 0], scores))
        return np.array(quantiles)

    def _members(self, days: Array, output: Array, state: float | None) -> NDArray[np.intp]:
        """Pick the cluster, from MW by site and from the total `output` as a share of capacity."""
        starts = output[:, 0]
        candidates = self._starting_alike(starts, np.median(starts) if state is None else state)
        return candidates[self._cluster(days[candidates], output[candidates])]

    def _starting_alike(self, starts: Array, state: float) -> NDArray[np.intp]:
        distances = np.abs(starts - state)
        nearest = np.argsort(distances, kind="stable")
        if self.start_tolerance is None:
            return np.sort(nearest[: max(len(starts) // 3, self.cluster_days)])
        within = np.flatnonzero(distances <= self.start_tolerance)
        if len(within) < FEWEST_DAYS:
            enough = np.ceil(1000 * distances[nearest[FEWEST_DAYS - 1]]) / 1000
            raise HistoryError(
                f"{len(within)} days start within {self.start_tolerance:.1%} of {state:.1%} of "
                f"capacity, but at least {FEWEST_DAYS} are needed. Raise start_tolerance to "
                f"{enough:g} or more"
            )
        return within

    def _cluster(self, days: Array, output: Array) -> NDArray[np.bool_]:
        """Mark the days of the largest cluster with enough mean `output`."""
        labels = self._labels(days.reshape(len(days), -1))
        clusters = [labels == label for label in np.unique(labels)]
        clusters = [cluster for cluster in clusters if cluster.sum() >= FEWEST_DAYS]
        eligible = [c for c in clusters if output[c].mean() >= self.min_mean_output]
        if not eligible:
            best = max(output[cluster].mean() for cluster in clusters)
            raise HistoryError(
                f"no cluster has a mean output of {self.min_mean_output:.1%} of capacity; the "
                f"highest is {best:.1%}. Lower min_mean_output or raise initial_state"
            )
        return max(eligible, key=np.count_nonzero)

    def _labels(self, points: Array) -> NDArray[np.intp]:
        count = min(len(points) // self.cluster_days, len(np.unique(points, axis=0)))
        if count <= 1:
            return np.zeros(len(points), dtype=np.intp)
        return cluster_labels(points, count, seed=self.seed)


def _share(value: float, name: str) -> float:
    if not isinstance(value, Real) or not 0 <= value <= 1:
        raise HistoryError(f"{name} is a share of capacity from 0 to 1, not {value!r}")
    return float(value)
