import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.cluster import KMeans

from forecasting.models.kmeans import _settled, cluster_labels


@settings(max_examples=25, deadline=None)
@given(seed=st.integers(0, 2**32 - 1), count=st.integers(2, 12))
def test_a_seed_gives_scikit_learns_clusters(seed, count):
    days = np.random.default_rng(seed).normal(size=(150, 24)).cumsum(axis=1).clip(0)
    expected = KMeans(count, n_init=10, random_state=seed).fit_predict(days)
    assert list(cluster_labels(days, count, seed=seed)) == list(expected)


def test_a_centre_with_no_points_moves_to_the_loneliest():
    points = np.array([[0.0], [1], [2], [10]])
    assert _settled(np.array([[2.0], [99]]), points).tolist() == [[1], [10]]
