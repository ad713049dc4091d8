"""k-means: the greedy k-means++ seeding of Arthur and Vassilvitskii, then Lloyd's algorithm.

Importing scikit-learn for this would take a fifth of a whole run. The random draws and the rule for
stopping follow its ``KMeans(n_init=10)``, so that a stored study's seed gives the same clusters.
"""

import math

import numpy as np
from numpy.typing import NDArray

from forecasting.history import Array

_STARTS, _MOST_STEPS = 10, 300
_SETTLED = 1e-4
"""Centres have settled once their squared moves sum to this share of the mean variance."""


def cluster_labels(points: Array, count: int, *, seed: int) -> NDArray[np.intp]:
    """The cluster of each row of `points`, of which at least `count` must be distinct."""
    points = points - points.mean(axis=0)  # Smaller squares lose less to rounding.
    random = np.random.RandomState(seed % 2**32)
    least_spread, labels = math.inf, np.zeros(len(points), np.intp)
    for _ in range(_STARTS):
        distances = _squared_distances(_settled(_seeds(points, count, random), points), points)
        if (spread := distances.min(axis=0).sum()) < least_spread * (1 - 1e-12):
            least_spread, labels = spread, distances.argmin(axis=0)
    return labels


def _seeds(points: Array, count: int, random: np.random.RandomState) -> Array:
    """Each is the best of a few points, drawn by their squared distance from the seeds so far."""
    chosen = [int(random.uniform() * len(points))]
    nearest = _squared_distances(points[chosen], points)[0]
    while len(chosen) < count:
        draws = random.uniform(size=2 + int(math.log(count))) * nearest.sum()
        tried = np.searchsorted(np.cumsum(nearest)[:-1], draws)
        left = np.minimum(nearest, _squared_distances(points[tried], points))
        best = left.sum(axis=1).argmin()
        chosen, nearest = [*chosen, tried[best]], left[best]
    return points[chosen]


def _settled(centres: Array, points: Array) -> Array:
    """Move each centre to the mean of its points, and one that has none to the loneliest point."""
    clusters, tolerance = np.arange(len(centres)), _SETTLED * points.var(axis=0).mean()
    for _ in range(_MOST_STEPS):
        distances = _squared_distances(centres, points)
        labels = distances.argmin(axis=0)
        if len(empty := np.flatnonzero(np.bincount(labels, minlength=len(centres)) == 0)):
            labels[np.argsort(-distances.min(axis=0))[: len(empty)]] = empty
        members = labels == clusters[:, None]
        means = members @ points / np.maximum(members.sum(axis=1, keepdims=True), 1)
        moved, centres = np.square(means - centres).sum(), means
        if moved <= tolerance:
            break
    return centres


def _squared_distances(centres: Array, points: Array) -> Array:
    """Centres × points."""
    own, theirs = (np.einsum("ij,ij->i", rows, rows) for rows in (centres, points))
    return np.maximum(own[:, None] - 2 * centres @ points.T + theirs, 0)
