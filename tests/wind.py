"""Made-up wind whose true law is known."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtr

CAPACITY = pd.Series({"north": 100.0, "south": 60.0})


def persistent_noise(rng, hours, memory, sites=2):
    """Standard normal series with this hourly autocorrelation, and 0.5 between sites."""
    shocks = (rng.standard_normal((hours, sites)) + rng.standard_normal((hours, 1))) / np.sqrt(2)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks, axis=0)


def wind(days, *, seed=0, noise=0.4):
    """Actual and forecast MW. Errors are widest at middling output, as on a power curve."""
    rng = np.random.default_rng(seed)
    index = pd.date_range("2021-01-01", periods=24 * days, freq="h")
    weather = persistent_noise(rng, len(index), 0.97) - 0.5
    surprise = np.reshape(noise, (-1, 1)) * persistent_noise(rng, len(index), 0.7)
    return tuple(
        pd.DataFrame(ndtr(speed), index, CAPACITY.index) * CAPACITY
        for speed in (weather + surprise, weather)
    )
